"""The zip archives that EPUB and Word files are."""

import mimetypes
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from torchtts.errors import Error

LARGEST_UNPACKED = 100 * 2**20  # Bytes of text and markup. A very long novel has 5 MB.
_ENCRYPTED = 0x1  # A bit of a member's flags.


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """An archive within the limit. `zipfile` unpacks no more of a member than its stated size."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if any(member.flag_bits & _ENCRYPTED for member in members):
                raise Error(f"{path} is locked with a password. Save a copy without one.")
            size = sum(member.file_size for member in members if not _is_media(member.filename))
            if size > LARGEST_UNPACKED:
                raise too_large(path, size)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise Error(f"{path} is damaged or incomplete ({error}). Download or save it again.") from None


def too_large(path: Path, size: int) -> Error:
    return Error(f"{path} unpacks to {size >> 20} MB of text, and the limit is {LARGEST_UNPACKED >> 20} MB. Split it.")


def _is_media(name: str) -> bool:
    return (mimetypes.guess_type(name)[0] or "").startswith(("image/", "audio/", "video/", "font/"))
