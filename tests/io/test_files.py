"""Files appear whole or not at all, and what a killed process leaves is cleared by the next."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.helpers import ROOT
from torchtts import Error
from torchtts.io.files import decode, write_durably, write_text
from torchtts.io.partial import partial_folder, remove_abandoned

WRITER = """
import sys
from pathlib import Path
from torchtts.io.files import replacing
from torchtts.io.partial import partial_folder

with replacing(Path(sys.argv[1], "a.txt")) as file, partial_folder(Path(sys.argv[1])) as folder:
    file.write_text("whole")
    (folder / "part").write_text("half")
    print(flush=True)
    sys.stdin.read()
"""


@contextmanager
def writer(folder):
    """Another process, halfway through a file and a folder. It finishes when the block ends."""
    command = [sys.executable, "-c", WRITER, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield process


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_the_next_write_clears_what_a_dead_process_left(tmp_path, ending):
    (tmp_path / ".mine.partial").touch()
    with writer(tmp_path) as process:
        getattr(process, ending)()
        process.wait()
    assert len(list(tmp_path.glob(".*.partial"))) == 3
    write_text(tmp_path / "b.txt", "Next.")
    assert names(tmp_path) == [".mine.partial", "b.txt"]


def test_the_work_of_running_processes_stays(tmp_path):
    with writer(tmp_path) as process, partial_folder(tmp_path) as own:
        remove_abandoned(tmp_path)
        assert own.is_dir() and len(list(tmp_path.glob(".*.partial"))) == 3
    assert process.returncode == 0 and names(tmp_path) == ["a.txt"]


@pytest.mark.parametrize(("write", "content"), [(write_text, "x" * 2000), (write_durably, b"x" * 2000)])
def test_a_full_disk_leaves_the_old_file_and_no_cut_one(tmp_path, write, content):
    resource = pytest.importorskip("resource")
    (tmp_path / "a.txt").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(Error, match="Cannot write .*a.txt"):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
            write(tmp_path / "a.txt", content)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert names(tmp_path) == ["a.txt"] and (tmp_path / "a.txt").read_text() == "old"


def test_every_kind_of_line_end_is_one_newline():
    assert decode(b"a\r\nb\r\r\nc\r\rd\n\r\n\x1a", "a.txt") == "a\nb\nc\n\nd\n\n"


COMMANDS = """
import json, os, sys, threading
from torchtts.cli import main

stuck = threading.Semaphore(0)

def never_rename(*_):
    stuck.release()
    threading.Event().wait()

os.replace = os.rename = never_rename
for command in json.loads(sys.argv[1]):
    threading.Thread(target=main, args=[command], daemon=True).start()
    assert stuck.acquire(timeout=200)
print(flush=True)
sys.stdin.read()
"""


def test_commands_clear_what_they_left_when_they_were_killed(tmp_path, monkeypatch, cli, voice):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    cli("say", "Hello.", "-o", "first.wav")  # Fills the caches, so that only the commands' own files are renamed.
    commands = [
        ["say", "Hello.", "-o", "said/a.wav"],
        ["voices", "export", "embedded", "-o", "exported/a.voice"],
        ["voices", "add", str(voice.folder.path), "--name", "anna"],
    ]
    script = [sys.executable, "-c", COMMANDS, json.dumps(commands)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(script, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.kill()
    assert {path.parent.name for path in tmp_path.rglob(".*.partial")} >= {"said", "exported", "voices"}
    assert [cli(*command)[0] for command in commands] == [0, 0, 0]
    assert not list(tmp_path.rglob(".*"))
