"""The studio's routes, without a browser."""

import errno
import os
import shutil
from unittest.mock import Mock

import pytest
import torch

from tests.helpers import ROOT, contents, embedded_takes
from tests.studio.helpers import as_wav, open_studio
from torchtts.corpus.layouts import read_corpus

BATCH = "0123abcd"


@pytest.fixture
def client(tmp_path):
    return open_studio(tmp_path / "project")


def send(client, text, wave):
    return client.post("/api/takes", params={"text": text}, content=as_wav(wave))


def test_a_bad_retake_does_not_push_out_a_good_take_unless_it_is_chosen(client, tmp_path):
    (take, wave), (_, other) = embedded_takes()[:2]
    assert send(client, take.text, wave).json() == {"id": "takes/take_0001", "faults": [], "used": True}
    wrong, noisy = (
        send(client, take.text, own).json() for own in (other, wave + wave.std() / 3 * torch.randn_like(wave))
    )
    assert "does not sound like this sentence" in wrong["faults"][0] and "noise" in noisy["faults"][0]
    assert [recording.id for recording in read_corpus(tmp_path / "project").recordings] == ["takes/take_0001"]
    client.post("/api/takes/choose", json={"id": noisy["id"]}).raise_for_status()
    [prompt] = [row for row in open_studio(tmp_path / "project").get("/api/script").json() if row["takes"]]
    assert prompt["take"] == noisy["id"] and [bool(row["faults"]) for row in prompt["takes"]] == [False, True, True]


def test_a_missed_word_is_flagged(client):
    for take, wave in embedded_takes()[1:4]:
        send(client, take.text, wave)
    take, wave = embedded_takes()[0]
    first, rest = take.text.split(" ", 1)
    assert send(client, f"{first} magnificent {rest}", wave).json()["faults"]


def test_a_full_disk_loses_no_take_and_leaves_no_half_one(client, tmp_path, monkeypatch):
    (first, wave), (second, other) = embedded_takes()[:2]
    send(client, first.text, wave)
    before, real = contents(tmp_path / "project"), os.fsync
    for failing in range(3):
        calls = iter(range(100))

        def fsync(handle, failing=failing, calls=calls):
            if os.fstat(handle).st_mode & 0o100000 and next(calls) >= failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            real(handle)

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            assert send(client, second.text, other).status_code == 507
        assert contents(tmp_path / "project") == before
    assert [send(client, second.text, other).json()["id"] for _ in range(2)] == ["takes/take_0002"] * 2


def test_the_room_is_compared_with_earlier_takes(client):
    (take, wave), (_, trial) = embedded_takes()[:2]
    send(client, take.text, wave)
    assert client.post("/api/room", content=as_wav(trial)).json() == {"faults": [], "compared": True}
    assert "quieter than in your earlier" in " ".join(
        client.post("/api/room", content=as_wav(trial / 4)).json()["faults"]
    )


def test_own_phrases_come_first_and_every_goal_can_be_reached(client):
    built_in = len(client.get("/api/script").json())
    client.post("/api/phrases", json={"text": "Good night, Siobhan."})
    script, progress = client.get("/api/script").json(), client.get("/api/progress").json()
    assert script[0]["text"] == "Good night, Siobhan." and len(script) == built_in + 1
    assert progress["goal"]["minutes"] == 5 and progress["minutes_left"] > 55


def test_another_language_takes_its_script_from_a_text(tmp_path):
    client = open_studio(tmp_path, "de")
    assert client.get("/api/script").json() == []
    text = "Der Zug fährt heute später ab. Wir warten am Bahnhof auf dich. Es kostet 5 Euro."
    assert client.post("/api/script", json={"text": text, "minutes": 5}).json() == {"added": 2}


def test_recordings_are_brought_in_once(client, small_corpus):
    for expected in ({"added": 1, "without_text": 1}, {"already_here": 2}):
        for name in ("a01.wav", "a01.txt", "a02.wav"):
            client.post(f"/api/uploads/{BATCH}", params={"name": name}, content=(small_corpus / name).read_bytes())
        assert {name: count for name, count in client.post(f"/api/import/{BATCH}").json().items() if count} == expected
    assert client.post(f"/api/uploads/{BATCH}", params={"name": "../out.wav"}, content=b"").status_code == 400


def test_a_backup_restores_the_project_elsewhere(client, tmp_path):
    take, wave = embedded_takes()[0]
    send(client, take.text, wave)
    client.post("/api/pronunciation", json={"word": "zork", "phones": "Z AO1 R K"})
    other = open_studio(tmp_path / "other")
    other.post(f"/api/uploads/{BATCH}", params={"name": "backup.zip"}, content=client.get("/api/backup").content)
    other.post(f"/api/restore/{BATCH}").raise_for_status()
    assert contents(tmp_path / "other") == contents(tmp_path / "project")


@pytest.mark.parametrize("voice_format", [1, 2])
def test_a_folder_of_an_earlier_release_opens_whole(tmp_path, voice_format):
    stored = ROOT / "tests/formats/1"
    shutil.copytree(stored / "studio", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / f"tests/formats/{voice_format}/voice", tmp_path / "studio/voices/mine")
    shutil.copytree(stored / "test", tmp_path / "studio/tests/first")
    before, client = contents(tmp_path), open_studio(tmp_path)
    script = client.get("/api/script").json()
    assert [(len(row["takes"]), row["take"]) for row in script[:2]] == [(2, "takes/take_0002"), (0, None)]
    assert script[1]["text"] == "A line of my own." and client.get("/api/tests").json()[0]["ratings"]
    assert client.post("/api/speak", json={"text": "Hello.", "voice": "mine"}).json()["words"]
    assert contents(tmp_path) == before
    assert client.post("/api/undo").status_code == 200


def test_a_phrase_in_capitals_counts_as_recorded(client):
    take, wave = embedded_takes()[0]
    client.post("/api/phrases", json={"text": take.text.upper()})
    send(client, take.text.upper(), wave)
    assert [row["text"] for row in client.get("/api/script").json() if row["take"]] == [take.text.upper()]


def test_undo_does_not_lose_a_later_edit(client, tmp_path):
    for word in ("zork", "zorp"):
        client.post("/api/pronunciation", json={"word": word, "phones": "Z AO1 R K"})
    assert client.post("/api/undo").status_code == 200
    with (tmp_path / "project/lexicon.txt").open("a") as file:
        file.write("nginx = engine x\n")
    assert "edited since" in client.post("/api/undo").text and "nginx" in (tmp_path / "project/lexicon.txt").read_text()


def test_a_corrected_text_is_brought_in_again_whatever_its_name(client, small_corpus, tmp_path):
    for text in ("Some tee.", "Some tea."):
        for name, content in (("lexicon.wav", (small_corpus / "a01.wav").read_bytes()), ("lexicon.txt", text)):
            client.post(f"/api/uploads/{BATCH}", params={"name": name}, content=content)
        client.post(f"/api/import/{BATCH}").raise_for_status()
    assert [recording.text for recording in read_corpus(tmp_path / "project").recordings] == ["Some tea."]


def test_a_backup_that_would_lack_a_linked_recording_is_refused(corpus, tmp_path):
    (corpus / "a01.wav").rename(tmp_path / "elsewhere.wav")
    (corpus / "a01.wav").symlink_to(tmp_path / "elsewhere.wav")
    assert "a01.wav lies outside" in open_studio(corpus).get("/api/backup").json()["message"]


def test_a_named_voice_is_replaced_only_by_a_whole_one(client, tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    shutil.copytree(ROOT / "tests/formats/1/voice", tmp_path / "project/studio/voices/mine")
    for replace in (False, True):
        client.post("/api/library", json={"name": "keep", "replace": replace}).raise_for_status()
    kept = contents(tmp_path / "home")
    monkeypatch.setattr(shutil, "copyfile", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    assert client.post("/api/library", json={"name": "keep", "replace": True}).status_code == 400
    assert contents(tmp_path / "home") == kept
