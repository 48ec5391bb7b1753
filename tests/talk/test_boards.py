"""The rules are those of the Open Board Format's specification, and of the validator in OpenAAC's `obf` library."""

import base64
import io
import json
import zipfile

import pytest
import soundfile

from torchtts.talk.phrases import Group, Phrases, import_phrases

GROUPS = [
    Group(name="../<Home>", phrases=["Yes", "Thank you.", "Come in.", "..."]),
    Group(name="Empty"),
]


@pytest.fixture
def reply(client):
    import_phrases(Phrases(quick=["Yes", "No"], groups=GROUPS))
    return client.get("/api/phrases/boards")


def read_package(reply):
    archive = zipfile.ZipFile(io.BytesIO(reply.content))
    manifest = json.loads(archive.read("manifest.json"))
    boards = {name: json.loads(archive.read(path)) for name, path in manifest["paths"]["boards"].items()}
    return archive, manifest, boards


def test_the_package_follows_the_specification(reply):
    archive, manifest, boards = read_package(reply)
    paths = manifest["paths"]
    assert manifest["format"] == "open-board-0.1" and manifest["root"] in paths["boards"].values()
    assert sorted(archive.namelist()) == sorted(["manifest.json", *paths["boards"].values(), *paths["sounds"].values()])
    button_ids = [button["id"] for board in boards.values() for button in board["buttons"]]
    assert len(set(button_ids)) == len(button_ids) and all(isinstance(own, str) for own in button_ids)

    for name, board in boards.items():
        assert (board["format"], board["id"], board["locale"][:2], board["images"]) == (
            "open-board-0.1",
            name,
            "en",
            [],
        )
        grid = board["grid"]
        assert [len(row) for row in grid["order"]] == [grid["columns"]] * grid["rows"]
        assert [cell for row in grid["order"] for cell in row if cell] == [own["id"] for own in board["buttons"]]
        for button in board["buttons"]:
            if link := button.get("load_board"):
                assert paths["boards"][link["id"]] == link["path"]
        assert {own["id"] for own in board["sounds"]} == {own.get("sound_id") for own in board["buttons"]} - {None}
        for sound in board["sounds"]:
            data = archive.read(paths["sounds"][sound["id"]])
            assert sound["path"] == paths["sounds"][sound["id"]] and sound["content_type"] == "audio/mpeg"
            assert sound["data"] == f"data:audio/mpeg;base64,{base64.b64encode(data).decode()}"
            wave, rate = soundfile.read(io.BytesIO(data))
            assert abs(wave).max() > 0.05 and abs(sound["duration"] - len(wave) / rate) < 1
            assert isinstance(sound["duration"], int)


def test_every_phrase_is_there_and_one_without_sound_is_counted(reply):
    _, _, boards = read_package(reply)
    found = {
        board["name"]: [(own["label"], "sound_id" in own) for own in board["buttons"] if "load_board" not in own]
        for board in boards.values()
    }
    assert found == {
        "My phrases": [("Yes", True), ("No", True)],
        "../<Home>": [("Yes", True), ("Thank you.", True), ("Come in.", True), ("...", False)],
        "Empty": [],
    }
    assert reply.headers["X-Without-Sound"] == "1"
