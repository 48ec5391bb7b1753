import json
import shutil

import pytest
import torch
from safetensors.torch import load_file, save_file

import torchtts
from benchmarks.damaged_voices import REFUSED, SAME, trials
from tests.helpers import ROOT
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.tables import TABLES
from torchtts.voice.writing import write_cache

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def copy(small_voice, tmp_path):
    return shutil.copytree(small_voice, tmp_path / "voice")


def test_a_damaged_cache_is_derived_again_and_any_other_damaged_file_is_named(small_voice, tmp_path):
    results = list(trials(small_voice, 24, tmp_path))
    assert {trial.outcome for trial in results} == {SAME, REFUSED}
    for trial in results:
        assert trial.outcome == (SAME if trial.file.startswith("cache/") else REFUSED), trial


@pytest.mark.parametrize(
    ("file", "name", "place", "value"),
    [
        ("models", "acoustic.symbols", 5, torch.nan),
        ("models", "acoustic.scale", 0, 0.0),
        ("models", "acoustic.convolutions.0.weight", slice(1000, 4000), 0.0),
        ("models", "phrasing.breaks.keys", 3, 2**62),
        ("models", "durations.children", 0, 10**6),
        ("models", "durations.children", -1, 0),
        ("labels", "edges", 2, torch.nan),
        ("labels", "edges", 4, 0.0),
        ("labels", "marks", 7, 1e6),
        ("labels", "misfit", 2, torch.nan),
        ("labels", "marks_counts", 0, 1),
    ],
)
def test_a_voice_without_checksums_is_checked_by_its_values(tmp_path, file, name, place, value):
    version = "1" if name.startswith("durations") else "2"
    folder = shutil.copytree(ROOT / "tests" / "formats" / version / "voice", tmp_path / "voice")
    path = folder / f"{file}.safetensors"
    tensors = {key: tensor.clone() for key, tensor in load_file(path).items()}
    tensors[name].view(-1)[place] = value
    save_file(tensors, path)
    with pytest.raises(torchtts.Error, match=rf"{path.name} is damaged \((?!it is truncated)"):
        torchtts.Voice.load(folder)


@pytest.mark.parametrize(("name", "value"), [("last", 10**8), ("order", -1), ("edges", torch.inf)])
def test_a_wrong_table_with_a_right_checksum_never_reaches_the_kernels(copy, name, value):
    tables = {key: tensor.clone() for key, tensor in load_file(copy / "cache" / TABLES).items()}
    tables[name].view(-1)[3] = value
    audio = VoiceFolder(copy).audio
    shutil.rmtree(copy / "cache")
    write_cache(copy, audio, {TABLES: tables})
    with pytest.raises(torchtts.Error, match=rf"{TABLES} is damaged \({name}"):
        torchtts.Voice.load(copy)


def test_what_may_be_edited_by_hand(copy):
    def edit(stored):
        (copy / "voice.json").write_text(json.dumps(stored, indent=4), "utf-8-sig", newline="\r\n")

    stored = json.loads((copy / "voice.json").read_text())
    edit(stored | {"about": {"speaker": "Anna"}})
    assert VoiceFolder(copy).manifest.about == {"speaker": "Anna"}
    edit(stored | {"tuning": {"select.likelihood": 0.8}})
    with pytest.raises(torchtts.Error, match='delete the field "checksum"'):
        VoiceFolder(copy)
    del stored["checksum"]
    edit(stored | {"tuning": {"select.likelihood": 0.8}})
    assert torchtts.Voice.load(copy).method().select.likelihood == 0.8


def test_damage_is_neither_added_nor_exported(cli, copy, tmp_path):
    data = (copy / "audio.flac").read_bytes()
    (copy / "audio.flac").write_bytes(data[:-100] + bytes(100))
    assert "audio.flac is damaged" in cli("voices", "add", copy, "--name", "damaged")[2]
    assert "audio.flac is damaged" in cli("voices", "export", copy, "-o", tmp_path / "out.voice")[2]
