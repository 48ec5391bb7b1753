"""The zip archives that EPUB and Word files are."""

import lzma
import posixpath
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import unquote

from torchtts.errors import Error

LARGEST_UNPACKED = 100 * 2**20  # Bytes of text and markup. A very long novel has 5 MB.
_MEDIA_SUFFIXES = set(
    "bmp emf gif jpeg jpg png svg tif tiff webp wmf aac m4a mp3 ogg opus wav avi m4v mov mp4 webm "
    "otf ttf woff woff2".split()
)
# Bits of a member's flags.
_ENCRYPTED = 0x1
_NAMED_IN_UTF8 = 0x800
# What `zipfile` raises for damage of one kind or another.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, OSError, ValueError)


class Archive:
    """Finds a member whatever the letter case and the Unicode form of its name, and unpacks no more than the limit."""

    def __init__(self, file: zipfile.ZipFile, path: Path) -> None:
        self.path = path
        self._file = file
        self._members = {_true_name(member): member for member in file.infolist()}
        self._by_key = {_key(name): member for name, member in self._members.items()}
        self._unpacked = 0  # Bytes.

    @property
    def names(self) -> list[str]:
        return list(self._members)

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._by_key

    def size(self, name: str) -> int:
        return self._member(name).file_size

    def read(self, name: str) -> bytes:
        """`zipfile` unpacks no more of a member than its stated size."""
        self._unpacked += self.size(name)
        _check_size(self.path, self._unpacked)
        with _naming_damage(self.path):
            return self._file.read(self._member(name))

    def _member(self, name: str) -> zipfile.ZipInfo:
        if name not in self:
            raise Error(f"{self.path} is damaged: {name} is missing from it. Download or export it again.")
        return self._members.get(name) or self._by_key[_key(name)]


@contextmanager
def open_zip(path: Path) -> Iterator[Archive]:
    with _naming_damage(path):
        file = zipfile.ZipFile(path)
    with file:
        members = file.infolist()
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise Error(f"{path} is locked with a password. Save a copy without one.")
        _check_size(path, sum(member.file_size for member in members if not _is_media(member.filename)))
        yield Archive(file, path)


def resolved(base: str, link: str) -> str:
    """A link in the member `base`, as a name in the archive with any #fragment."""
    name, mark, fragment = link.partition("#")
    target = posixpath.normpath(posixpath.join(posixpath.dirname(base), unquote(name))) if name else base
    return unicodedata.normalize("NFC", target.lstrip("/") + mark + unquote(fragment))


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Error(f"{path} is damaged or incomplete ({error}). Download or save it again.") from None


def _check_size(path: Path, size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise Error(
            f"{path} unpacks to {size >> 20} MB of text, and the limit is {LARGEST_UNPACKED >> 20} MB. Split it."
        )


def _true_name(member: zipfile.ZipInfo) -> str:
    """Many programs write names in UTF-8 without saying so, and `zipfile` then takes them for DOS's code page."""
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & _NAMED_IN_UTF8:
        with suppress(UnicodeError):
            return name.encode("cp437").decode("utf-8")
    return name


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def _is_media(name: str) -> bool:
    return name.rpartition(".")[2].lower() in _MEDIA_SUFFIXES
