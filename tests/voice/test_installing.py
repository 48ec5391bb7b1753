"""Replacing a loaded voice under Windows' rule: nothing that is open or mapped may be renamed or deleted."""

import errno
import os
import shutil
from pathlib import Path

import pytest
import torch

import torchtts
from tests.helpers import ROOT, contents
from torchtts.voice import cache, installing, library

pytestmark = [
    pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning"),
    pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="the stand-in reads what is open from /proc"),
]
OTHER_VOICE = ROOT / "tests" / "formats" / "2" / "voice"


def held_paths():
    mapped = [line.split(maxsplit=5)[5:] for line in Path("/proc/self/maps").read_text().splitlines()]
    opened = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir() if link.is_file()]
    return [*(names[0] for names in mapped if names), *opened]


def obeying_the_rule(call):
    def guarded(*paths, **options):
        parent = f"/proc/self/fd/{options['dir_fd']}" if options.get("dir_fd") is not None else ""
        for path in paths:
            target = os.path.realpath(os.path.join(parent, path))
            if any(held == target or held.startswith(f"{target}/") for held in held_paths()):
                raise PermissionError(errno.EACCES, "The file is being used by another process", path)
        return call(*paths, **options)

    return guarded


@pytest.fixture(autouse=True)
def windows(small_voice, tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))
    for name in ("rename", "replace", "unlink", "remove"):
        monkeypatch.setattr(os, name, obeying_the_rule(getattr(os, name)))
    monkeypatch.setattr(installing, "_swap", lambda *_: False)
    monkeypatch.setattr(installing, "_WAITS", (0, 0))
    monkeypatch.setattr(cache, "LOCKS_MAPPED_FILES", True)
    monkeypatch.setattr(cache, "LARGEST_READ", 0)  # As in a large voice, all that can be mapped is.


def test_a_loaded_voice_is_rebuilt_and_goes_on_speaking_as_it_was(small_corpus, small_voice, tmp_path):
    folder = shutil.copytree(small_voice.parent, tmp_path / "built") / "voice"
    loaded = torchtts.Voice.load(folder)
    assert any(path.endswith("audio.wav") for path in held_paths())
    rebuilt = torchtts.build_voice(small_corpus, folder, holdout=6, methods=["hybrid"], name="Anna")
    assert rebuilt.methods == ["hybrid"] and rebuilt.folder.manifest.about["speaker"] == "Anna"
    assert loaded.synthesize("The baker.", method="trajectory").audio.std() > 0.02


def test_a_loaded_named_voice_is_replaced_and_removed(small_voice):
    library.add(small_voice, "anna")
    loaded = torchtts.Voice.load("anna")
    library.add(OTHER_VOICE, "Anna", replacing=True)
    assert library.names() == ["embedded", "Anna"] and len(torchtts.Voice.load("anna").recordings) == 3
    library.remove("anna")
    assert not list(library.folder_of("anna").parent.iterdir())

    original = torchtts.Voice.load(small_voice)
    assert torch.equal(loaded.recordings[4].audio, original.recordings[4].audio)
    assert torch.equal(loaded.synthesize("Hello there.").audio, original.synthesize("Hello there.").audio)


@pytest.mark.parametrize("held", ["old", "new"])
def test_a_file_that_another_program_holds_leaves_the_old_voice_whole(tmp_path, held):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "voice.json").write_text(name)
    before = contents(tmp_path)
    with (tmp_path / held / "voice.json").open(), pytest.raises(torchtts.Error, match="Close any program"):
        installing.install(tmp_path / "new", tmp_path / "old")
    assert contents(tmp_path) == before
