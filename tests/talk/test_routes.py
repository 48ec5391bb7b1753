"""Speaking, phrases and history, without a browser."""

import base64
import errno
import io
import json
import os
import shutil
from unittest.mock import Mock

import pytest
import soundfile

from tests.helpers import ROOT, contents
from torchtts.talk import history
from torchtts.talk.phrases import LONGEST_TEXT, MOST_QUICK_REPLIES
from torchtts.talk.usual_voice import remember_studio_voice, usual_voice
from torchtts.talk.web import without_shell_talk
from torchtts.voice import library

FORMAT_1 = ROOT / "tests/formats/talk-1"
EXAMPLE = (FORMAT_1 / "phrases.json").read_text("utf-8")


def spoken(client, text, **more):
    reply = client.post("/api/speak", json={"text": text, **more}).raise_for_status()
    return [soundfile.read(io.BytesIO(base64.b64decode(line)))[0] for line in reply.text.split()]


def phrases(client):
    return client.get("/api/phrases").json()["phrases"]


def change(client, **parts):
    current = client.get("/api/phrases").json()
    return client.post("/api/phrases", json={**current, "phrases": current["phrases"] | parts})


def test_each_sentence_comes_by_itself_and_the_first_without_its_pause(client, voice):
    whole = voice.synthesize("All is well. Come in.")
    first, second = spoken(client, "All is well. Come in.")
    dropped = whole.audio[: len(whole.audio) - len(first) - len(second)]
    assert abs(first[: voice.sample_rate // 100]).max() > 0.004
    assert dropped.square().sum() < 1e-3 * whole.audio.square().sum()


@pytest.mark.parametrize(
    ("text", "cause"), [(" ", "no words"), ("a " * LONGEST_TEXT, "too long")], ids=["empty", "long"]
)
def test_what_cannot_be_said_is_refused_before_any_sound(client, text, cause):
    assert cause in client.post("/api/speak", json={"text": text}).json()["message"]


def test_a_fixed_name_is_said_as_it_was_tried(client):
    [choice] = client.post("/api/pronunciation/choices", json={"word": "Zork", "respelling": "banana cake"}).json()
    entry = {"word": "Zork", "phones": choice["phones"]}
    [before] = spoken(client, "Hello, zork.")
    [tried] = spoken(client, "Hello, zork.", trying=entry)
    of_another_voice = {"word": "hello", "phones": "QQ9", "language": "en"}
    change(client, pronunciations=[entry | {"language": "en-GB"}, of_another_voice]).raise_for_status()
    [after] = spoken(client, "Hello, zork.")
    assert len(after) > len(before) and after == pytest.approx(tried, abs=1e-3)


def test_files_of_format_1_open_whole(client, home):
    shutil.copytree(FORMAT_1, home, dirs_exist_ok=True)
    assert phrases(client) == json.loads(EXAMPLE)
    assert client.get("/api/history").json() == json.loads((FORMAT_1 / "history.json").read_bytes())


def test_a_change_to_phrases_that_are_out_of_date_is_refused(client):
    stale = client.get("/api/phrases").json()
    change(client, quick=["From the tablet"]).raise_for_status()
    assert "another device" in client.post("/api/phrases", json=stale).json()["message"]
    assert phrases(client)["quick"] == ["From the tablet"]


def test_a_full_disk_loses_no_phrase(client, home, monkeypatch):
    change(client, quick=["Kept"]).raise_for_status()
    before = contents(home)
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    assert "No space" in change(client, quick=["Lost"]).json()["message"]
    assert contents(home) == before


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        ('{"format": 1, "quick": ["Cut', "line 1"),
        ('{"format": 1, "group": []}', "fault at group"),
        ('{"format": 2}', "newer"),
        ("[" * 100_000, "state its format"),
        ("\0\0\0\0\0", "phrases.json"),
    ],
    ids=["cut", "misspelt", "newer", "nested", "zeros"],
)
def test_with_an_unreadable_file_one_can_talk_and_then_recover(client, home, damaged, cause):
    change(client, quick=["Mine"]).raise_for_status()
    (home / "phrases.json").write_text(damaged)
    current = client.get("/api/phrases").json()
    assert cause in current["problem"] and "Help!" in current["phrases"]["quick"] and spoken(client, "Help!")
    assert client.post("/api/phrases", json={**current, "revision": ""}).status_code == 400
    [aside] = client.post("/api/recover").json()
    assert (home / aside).read_text() == damaged and phrases(client)["quick"] == ["Mine"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_copy_comes_in_however_it_was_saved(client, encoding):
    client.post("/api/phrases/import", content=EXAMPLE.replace("\n", "\r\n").encode(encoding)).raise_for_status()
    assert client.get("/api/phrases/export").text == EXAMPLE


def test_a_copy_adds_to_the_phrases_and_takes_none_away(client):
    quick = [f"Reply {number}" for number in range(MOST_QUICK_REPLIES - 1)]
    change(client, quick=quick, groups=[{"name": "CAFÉ", "phrases": ["Mine.", "That’s all, thank you."]}])
    for _ in range(2):
        client.post("/api/phrases/import", content=EXAMPLE.encode()).raise_for_status()
    merged = phrases(client)
    assert merged["quick"] == [*quick, "Yes"] and len(merged["pronunciations"]) == 1
    assert {group["name"]: group["phrases"] for group in merged["groups"]} == {
        "CAFÉ": ["Mine.", "That’s all, thank you.", "A tea for Siobhan, please."],
        "Later": [],
        "More quick replies": ["No"],
    }


def test_the_history_counts_forgets_and_can_be_turned_off(client, monkeypatch):
    monkeypatch.setattr(history, "MOST_REMEMBERED", 3)
    for text in ("oldest", "twice", "secret", "twice", "latest"):
        client.post("/api/history/add", json={"text": text})
    client.post("/api/history/forget", json={"text": "secret"})
    client.post("/api/history/keep", json={"is_kept": False})
    client.post("/api/history/add", json={"text": "private"})
    assert client.get("/api/history").json()["said"] == [{"text": "latest", "count": 1}, {"text": "twice", "count": 2}]


def test_other_sites_cannot_speak_or_read(client):
    assert client.get("/api/history", headers={"Host": "elsewhere.invalid"}).status_code == 403
    assert client.post("/api/history/clear", headers={"Origin": "http://elsewhere.invalid"}).status_code == 403


def test_the_studios_voice_is_used_until_there_is_a_default(tmp_path):
    embedded = usual_voice()
    own = shutil.copytree(ROOT / "tests/formats/2/voice", tmp_path / "mine")
    remember_studio_voice(tmp_path / "gone")
    assert usual_voice() == embedded
    remember_studio_voice(own)
    assert usual_voice() == own
    library.set_default(library.add(own, "anna"))
    assert usual_voice().name == "anna"


def test_messages_lose_their_flags_and_commands():
    message = "It is cut -- twice. Add --download to fetch it. Make one with: torchtts voices export"
    assert without_shell_talk(message) == "It is cut -- twice."
