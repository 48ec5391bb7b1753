"""Corpora and servers to measure with. The tests use them too."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import soundfile
from torch import Tensor

from torchtts._support.paths import EMBEDDED
from torchtts.data.take import Take
from torchtts.functional.filters import resample
from torchtts.voice.folder import VoiceFolder

RATE = 16_000  # Hz.


@cache
def embedded_takes() -> list[tuple[Take, Tensor]]:
    """Each used take of the embedded voice, with its samples at `RATE`."""
    stored = VoiceFolder(EMBEDDED / "voice")
    return [(take, resample(stored.wave(take), stored.sample_rate, RATE)) for take in stored.takes if take.is_used]


def write_corpus(folder: Path, count: int, first: int = 0) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for number, (take, wave) in enumerate(embedded_takes()[first : first + count], first + 1):
        soundfile.write(folder / f"a{number:02}.wav", wave.numpy(), RATE)
        (folder / f"a{number:02}.txt").write_text(take.text, "utf-8")
    return folder


def contents(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def serving(*arguments: object) -> Iterator[tuple[subprocess.Popen[str], dict[str, int]]]:
    """Starts a server command, and yields the process and the ports that it announces."""
    command = [sys.executable, "-m", "torchtts", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        try:
            ports: dict[str, int] = {}
            said = ""
            while "http" not in ports:
                said += (line := process.stderr.readline())
                assert line, said
                ports |= {scheme: int(port) for scheme, port in re.findall(r"(\w+)://127.0.0.1:(\d+)", line)}
            yield process, ports
        finally:
            process.kill()
