import json
import shutil

import pytest
import torch

import torchtts
from tests.helpers import ROOT
from torchtts.corpus.edits import Edits
from torchtts.studio.listening_ratings import ListeningTest
from torchtts.studio.listening_results import results
from torchtts.voice.folder import VoiceFolder

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
FORMAT_1 = ROOT / "tests" / "formats" / "1"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))
    return shutil.copytree(FORMAT_1 / "voice", tmp_path / "voice")


def edit(folder, **changes):
    (folder / "voice.json").write_text(json.dumps(json.loads((folder / "voice.json").read_text()) | changes))


def test_a_voice_of_format_1_opens_whole(folder):
    voice, takes = torchtts.Voice.load(folder), VoiceFolder(folder).takes
    assert [(take.id, take.held_out) for take in takes] == [("a01", False), ("a02", False), ("a03", True)]
    assert all(voice.synthesize("The baker.", method=method).audio.std() > 0.02 for method in voice.methods)
    assert len(voice.methods) == 7 and voice.sample_rate == 16_000
    assert voice.annotate("Zork").words[0].phones == ("S", "AO1", "R")


@pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
def test_a_voice_of_format_2_opens_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path))
    voice = torchtts.Voice.load(FORMAT_1.with_name("2") / "voice")
    assert [(own.id, own.held_out) for own in voice.recordings] == [("a01", False), ("a02", False), ("a03", True)]
    speech = voice.synthesize("The baker.")
    assert speech.audio.std() > 0.02 and any(unit.mended for unit in speech.units)
    assert voice.synthesizer().lexicon.phones("zork") == ("S", "AO1", "R") and voice.folder.manifest.cleaning


def test_a_voice_of_format_3_opens_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path))
    voice = torchtts.Voice.load(FORMAT_1.with_name("3") / "voice")
    assert [(own.id, own.held_out) for own in voice.recordings] == [("a01", False), ("a02", False), ("a03", True)]
    speech = voice.synthesize("The baker.")
    assert speech.audio.std() > 0.02 and any(unit.mended for unit in speech.units) and voice.models.clarifier
    assert voice.synthesizer().lexicon.phones("zork") == ("S", "AO1", "R")
    assert voice.folder.check_all() == voice.folder.manifest.checksums


def test_corrections_and_ratings_of_format_1_open():
    assert Edits.load(FORMAT_1) == Edits({"a": "New words."}, ["b"], {"c": [[0.5, 0.75]]}, {"d_0001": [1.0, 3.5]})
    assert [(row["system"], row["mean"]) for row in results(ListeningTest(FORMAT_1 / "test"))["systems"]] == [
        ("first", 4),
        ("second", 2),
    ]


def test_the_cache_is_only_a_cache(small_voice, folder):
    copy = shutil.copytree(small_voice, folder.with_name("copy"))
    (copy / "cache" / "audio.wav").write_bytes(b"cut")
    next((copy / "cache").glob("tables*.safetensors")).write_bytes(b"cut")
    assert torch.equal(*(torchtts.Voice.load(path).synthesize("Hello there.").audio for path in (copy, small_voice)))


@pytest.mark.parametrize(
    "name", ["voice.json", "models.safetensors", "labels.safetensors", "recordings.json", "audio.flac"]
)
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: b"\xff" * len(data)], ids=["cut", "garbled"]
)
def test_damage_names_the_file(folder, name, damage):
    (folder / name).write_bytes(damage((folder / name).read_bytes()))
    with pytest.raises(torchtts.Error, match=f"{name} is damaged"):
        torchtts.Voice.load(folder)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"format": 99}, "newer"), ({"audio": "../secret.flac"}, "outside"), ({"files": {"/etc/hosts": 1}}, "outside")],
)
def test_refusals(folder, changes, message):
    edit(folder, **changes)
    with pytest.raises(torchtts.Error, match=message):
        torchtts.Voice.load(folder)


def test_a_link_out_of_the_folder_is_refused(folder):
    (folder / "audio.flac").symlink_to((folder / "audio.flac").rename(folder.with_name("elsewhere.flac")))
    with pytest.raises(torchtts.Error, match="outside"):
        torchtts.Voice.load(folder)
