import http.server
import json
import os
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial

import pytest
import torch

import torchtts
from tests.documents.samples import write_zip
from tests.helpers import contents
from torchtts.voice import archive, library
from torchtts.voice.folder import VoiceFolder

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
TEXT = "The baker sold the bread."


@pytest.fixture(autouse=True)
def home(small_voice, tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def exported(small_voice, tmp_path):
    library.export(small_voice, tmp_path / "anna.voice")
    return tmp_path / "anna.voice"


def spoken(voice, **options):
    return torchtts.Voice.load(voice, **options).synthesize(TEXT).audio


def test_voices_are_added_listed_chosen_and_removed(cli, small_voice, tmp_path):
    assert "--voice Anna" in cli("voices", "add", small_voice, "--name", "Anna")[2]
    assert "already" in cli("voices", "add", small_voice, "--name", "anna")[2]
    assert cli("voices", "default", "anna")[0] == 0
    assert [row[:6] for row in cli("voices")[1].splitlines()] == ["  embe", "* Anna"]
    for name, arguments in {"default": [], "name": ["--voice", "ANNA"], "folder": ["--voice", small_voice]}.items():
        cli("say", TEXT, "-o", f"{name}.wav", *arguments)
    assert len({(tmp_path / f"{name}.wav").read_bytes() for name in ("default", "name", "folder")}) == 1
    assert "10 used" in cli("info", "anna")[1]
    assert cli("voices", "remove", "anna")[0] == 0 and cli("voices", "default")[1] == "embedded\n"
    assert "The named voices are embedded." in cli("say", "Hi", "--voice", "anna")[2]


@pytest.mark.parametrize("name", ["../up", "a/b", "", "embedded", ".hidden"])
def test_a_name_cannot_be_a_path(small_voice, name):
    with pytest.raises(torchtts.Error, match="cannot be named"):
        library.add(small_voice, name)


def test_an_export_gives_the_same_samples_in_another_home(cli, small_voice, exported, tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("TORCHTTS", "XDG"))}
    code = "from torchtts.cli import main; main(['voices', 'add', 'anna.voice']); main()"
    command = [sys.executable, "-c", code, "say", TEXT, "--voice", "anna", "-o", "there.wav"]
    subprocess.run(command, env=environment | {"HOME": str(tmp_path / "friend")}, check=True)
    cli("say", TEXT, "--voice", small_voice, "-o", "here.wav")
    assert (tmp_path / "here.wav").read_bytes() == (tmp_path / "there.wav").read_bytes()
    assert list((tmp_path / "friend").rglob("voices/anna/voice.json"))


def test_a_compact_export_keeps_only_what_speaks(small_voice, tmp_path):
    voice = shutil.copytree(small_voice, tmp_path / "voice")
    shutil.copy(voice / "audio.flac", voice / "original.flac")
    library.export(voice, tmp_path / "small.voice", compact=True)
    with zipfile.ZipFile(tmp_path / "small.voice") as packed:
        assert not [name for name in packed.namelist() if name.endswith(".flac")]
    whole, compact = VoiceFolder(voice), VoiceFolder(library.find_voice("small.voice"))
    used = [take for take in whole.takes if take.is_used]
    assert [take.id for take in compact.takes] == [take.id for take in used]
    assert torch.cosine_similarity(whole.wave(used[-1]), compact.wave(compact.takes[-1]), 0) > 0.85
    assert len(spoken("small.voice")) == pytest.approx(len(spoken(voice)), rel=0.15)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"voice.json": "{}", "../outside.txt": ""}, "outside"),
        ({"voice.json": "{}", "/outside.txt": ""}, "outside"),
        ({"voice.json": "{}", "big.txt": bytes(2**20)}, "limits"),
        ({"notes.txt": ""}, "no voice.json"),
        ({"voice.json": "[]"}, "damaged"),
    ],
)
def test_a_bad_file_is_refused_and_leaves_nothing(tmp_path, monkeypatch, files, message):
    monkeypatch.setattr(archive, "LARGEST_VOICE", 2**19)
    with pytest.raises(torchtts.Error, match=message):
        library.add(write_zip(tmp_path / "bad.voice", files))
    assert [path.name for path in contents(tmp_path)] == ["bad.voice"]


def test_a_folder_zipped_by_hand_is_taken_without_its_programs(small_voice, tmp_path):
    files = {f"anna/{name}": data for name, data in contents(small_voice).items() if name.parts[0] != "cache"}
    folder = library.find_voice(write_zip(tmp_path / "anna.zip", files | {"anna/run.py": "", "anna/weights.pt": ""}))
    assert {f"anna/{name}" for name in contents(folder)} <= set(files) and VoiceFolder(folder).takes


def test_a_cache_that_cannot_be_written_is_done_without(small_voice, exported, tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(exported / "inside a file"))
    with pytest.warns(torchtts.SpeechWarning, match="TORCHTTS_CACHE"):
        assert torch.equal(spoken(exported), spoken(small_voice))


@pytest.fixture
def hub(small_voice, exported, tmp_path, monkeypatch):
    root = tmp_path / "hub"
    shutil.copytree(small_voice, root / "anna/files/resolve/main")
    for folder in ("anna/packed/resolve/main", "api/models/anna"):
        (root / folder).mkdir(parents=True)
    shutil.copy(exported, root / "anna/packed/resolve/main")
    listing = {"siblings": [{"rfilename": "README.md"}, {"rfilename": exported.name}]}
    (root / "api/models/anna/packed").write_text(json.dumps(listing))
    with http.server.HTTPServer(
        ("127.0.0.1", 0), partial(http.server.SimpleHTTPRequestHandler, directory=root)
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("HF_TOKEN", raising=False)
        yield root
        server.shutdown()


@pytest.mark.parametrize("name", ["hf:anna/files", "hf:anna/packed"])
def test_a_hub_id_is_fetched_once_and_only_when_allowed(cli, hub, small_voice, name):
    assert "--download" in cli("voices", "add", name)[2]
    assert cli("voices", "add", name, "--download")[0] == 0
    shutil.rmtree(hub)
    assert (library.find_voice(name) / "audio.flac").read_bytes() == (small_voice / "audio.flac").read_bytes()


def test_a_hub_that_lacks_the_voice_or_sends_too_much(cli, hub):
    assert "404" in cli("voices", "add", "hf:anna/none", "--download")[2]
    with (hub / "anna/files/resolve/main/audio.flac").open("ab") as file:
        file.write(b"more")
    assert "larger than" in cli("voices", "add", "hf:anna/files", "--download")[2]
    assert library.names() == ["embedded"]
