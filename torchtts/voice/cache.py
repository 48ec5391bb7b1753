"""The files that are derived from a voice for speed.

A build puts them in the voice's cache/ folder. Whatever is missing there, damaged, or derived from other contents is
derived again into the user's cache. `NAME.checksum` beside each file tells which it is.

Windows neither renames nor deletes a folder while a file in it is mapped. So that a loaded voice can be replaced, small
files are read whole on every system, and on Windows a large one is mapped only from a copy in the user's cache.
"""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import safetensors.torch
import torch
from torch import Tensor

from torchtts._support.paths import cache_folder, find_in_cache, write_to_cache
from torchtts.io.files import replacing, write_text
from torchtts.voice.checksums import file_checksum

LOCKS_MAPPED_FILES = sys.platform == "win32"
LARGEST_READ = 16 * 2**20  # Bytes. A larger file is mapped, so that only the parts in use take memory.
_WAV_HEADER = 44  # Bytes.

Writer = Callable[[Path], object]


@dataclass(frozen=True)
class Cache:
    """That of the voice in the folder `voice`. The `fingerprint` changes with anything that its files depend on."""

    voice: Path
    fingerprint: str

    def find(self, name: str) -> Path | None:
        """A sound file of this name, if there is one."""
        derived = find_in_cache(self._in_user_cache(name))
        if derived and self._is_sound(derived):
            return derived
        shipped = self.voice / "cache" / name
        if not shipped.resolve().is_relative_to(self.voice.resolve()) or not self._is_sound(shipped):
            return None
        if LOCKS_MAPPED_FILES and _is_mapped(shipped):
            return self.store(name, partial(shutil.copyfile, shipped))
        return shipped

    def store(self, name: str, write: Writer) -> Path:
        """Have `write` make the file in the user's cache."""
        for version in (cache_folder() / _derived_folder(self.voice)).glob("*"):
            if version.name != self.fingerprint:  # Or else the cache would grow with every rebuild.
                shutil.rmtree(version, ignore_errors=True)
        return write_to_cache(self._in_user_cache(name), partial(self._write, write))

    def ship(self, name: str, write: Writer) -> None:
        """Have `write` make the file in the voice's own folder, as only a build does."""
        self._write(write, self.voice / "cache" / name)

    def _in_user_cache(self, name: str) -> str:
        return f"{_derived_folder(self.voice)}/{self.fingerprint}/{name}"

    def _write(self, write: Writer, path: Path) -> None:
        if self._is_sound(path):  # Another process was quicker, and may have mapped it.
            return
        with replacing(path) as temporary:
            write(temporary)
            seal = self._seal(temporary)
        write_text(_seal_file(path), seal)

    def _is_sound(self, path: Path) -> bool:
        with suppress(OSError):
            return _seal_file(path).read_bytes() == self._seal(path).encode()
        return False

    def _seal(self, path: Path) -> str:
        return f"{self.fingerprint} {file_checksum(path)}"


def forget(voice: Path) -> None:
    """Delete what was derived from the voice in this folder, as far as nobody has it mapped."""
    shutil.rmtree(cache_folder() / _derived_folder(voice), ignore_errors=True)


def read_tensors(path: Path) -> dict[str, Tensor]:
    if _is_mapped(path):
        return safetensors.torch.load_file(path)
    return safetensors.torch.load(path.read_bytes())


def read_samples(path: Path) -> Tensor:
    """(samples,) of a plain 16-bit WAV."""
    if _is_mapped(path):
        return torch.from_numpy(np.memmap(path, "<i2", "c", _WAV_HEADER))
    return torch.from_numpy(np.fromfile(path, "<i2", offset=_WAV_HEADER))


def _is_mapped(path: Path) -> bool:
    return path.stat().st_size > LARGEST_READ


def _seal_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.checksum")


def _derived_folder(voice: Path) -> str:
    """Within the user's cache. It holds a folder for each fingerprint."""
    return f"derived/{hashlib.sha256(os.fsencode(voice.resolve())).hexdigest()[:16]}"
