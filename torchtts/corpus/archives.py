"""Unpack a zip or tar file of recordings, within limits."""

import bz2
import gzip
import io
import lzma
import shutil
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import IO, Any

from torchtts.corpus.scratch import new_folder
from torchtts.errors import Error, warn

MOST_FILES = 200_000
MOST_BYTES = 64 * 2**30
MOST_GROWTH = 50  # Times the archive's size. Speech shrinks to a half, and text to a fifth.
_ALWAYS_ALLOWED_BYTES = 64 * 2**20
_ALWAYS_ALLOWED_FILES = 5000
_LEAST_BYTES_A_FILE = 1000  # Of the archive, on average.
_LARGEST_HEADER = 2**20  # Bytes.
_LARGEST_DIRECTORY = 300 * MOST_FILES  # Bytes of a zip's list of files.
_END_RECORD_REACH = 2**17  # Bytes from a zip's end, within which its last record starts.
_UTF8_NAME = 0x800  # A flag of a zip's entry.
_ENCRYPTED = 0x1  # A flag of a zip's entry.
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, ValueError)


@dataclass
class _Allowance:
    """Counts what an archive says it holds, before that is unpacked."""

    archive: Path
    free_bytes: int
    files: int = 0
    size: int = 0

    def add(self, files: int, size: int) -> None:
        self.files += files
        self.size += size
        packed = self.archive.stat().st_size
        most_files = min(MOST_FILES, _ALWAYS_ALLOWED_FILES + packed // _LEAST_BYTES_A_FILE)
        most_bytes = min(MOST_BYTES, _ALWAYS_ALLOWED_BYTES + MOST_GROWTH * packed)
        if self.files > most_files or self.size > most_bytes:
            limit = f"{most_files:,} files" if self.files > most_files else f"{most_bytes >> 20:,} MB"
            raise Error(
                f"{self.archive} holds more than {limit}, the limit for an archive of its size. "
                "If you trust it, unpack it yourself and give the folder."
            )
        if self.size > self.free_bytes:
            raise Error(f"There is no room to unpack {self.archive}. Set TMPDIR to a folder on a larger disk.")


def unpack(archive: Path) -> Path:
    """A temporary folder of its files; or its one top folder, if it has nothing else."""
    folder = new_folder() / archive.name.partition(".")[0]
    folder.mkdir(exist_ok=True)
    allowance = _Allowance(archive, shutil.disk_usage(folder).free)
    try:
        with archive.open("rb") as file:
            magic = file.read(2)
            file.seek(0)
            members = _zip_files(file, allowance) if magic == b"PK" else _tar_files(file, magic, allowance)
            for name, contents in members:
                _write(contents, name, folder, archive)
    except (*_DAMAGE, OSError) as error:
        shutil.rmtree(folder)
        raise Error(
            f"{archive} is not a folder, nor a zip or tar file that can be unpacked ({error}). "
            "Give the folder that holds the recordings."
        ) from None
    inside = [path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))]
    return inside[0] if len(inside) == 1 and inside[0].is_dir() else folder


def _write(contents: IO[bytes], name: str, folder: Path, archive: Path) -> None:
    place = PureWindowsPath(name)  # It splits at both kinds of slash.
    if place.anchor or ".." in place.parts:
        raise Error(f'{archive} holds "{name[:80]}", which would lie outside its folder. Pack it again.')
    path = folder.joinpath(*place.parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    with contents, path.open("wb") as file:
        shutil.copyfileobj(contents, file)


def _zip_files(file: IO[bytes], allowance: _Allowance) -> Iterator[tuple[str, IO[bytes]]]:
    if _directory_size(file) > _LARGEST_DIRECTORY:  # zipfile would first read it all into memory.
        allowance.add(MOST_FILES + 1, 0)
    with zipfile.ZipFile(file) as packed:
        members = [member for member in packed.infolist() if not member.filename.endswith(("/", "\\"))]
        allowance.add(len(members), sum(member.file_size for member in members))
        for member in members:
            if member.flag_bits & _ENCRYPTED:
                raise Error(f"{allowance.archive} needs a password. Unpack it yourself and give the folder.")
            name = member.filename
            if not member.flag_bits & _UTF8_NAME:
                with suppress(UnicodeError):  # macOS writes UTF-8 without saying so.
                    name = name.encode("cp437").decode("utf-8")
            yield name, packed.open(member)


def _directory_size(file: IO[bytes]) -> int:
    """In bytes, as the record at a zip's end gives it, in its 64-bit form if there is one."""
    file.seek(max(file.seek(0, io.SEEK_END) - _END_RECORD_REACH, 0))
    tail = file.read()
    for signature, layout in ((b"PK\6\6", "<40xQ"), (b"PK\5\6", "<12xI")):
        place = tail.rfind(signature)
        if 0 <= place <= len(tail) - struct.calcsize(layout):
            return int(struct.unpack_from(layout, tail, place)[0])
    return 0


class _SmallReads(io.BufferedReader):
    """tarfile reads a header of any length into memory at once."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= _LARGEST_HEADER:
            raise tarfile.ReadError("a header is too long")
        return super().read(size)


def _tar_files(file: IO[bytes], magic: bytes, allowance: _Allowance) -> Iterator[tuple[str, IO[bytes]]]:
    stream: Any = _DECOMPRESSORS[magic](file) if magic in _DECOMPRESSORS else file
    with tarfile.open(fileobj=_SmallReads(stream), mode="r:") as packed:
        for member in packed:
            allowance.add(1, member.size + member.offset_data - member.offset)
            if member.isfile() and (contents := packed.extractfile(member)):
                yield member.name, contents
            elif not member.isdir():
                warn(f"{allowance.archive}: {member.name} is a link or a device, and is left out.")
