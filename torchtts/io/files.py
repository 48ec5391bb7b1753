"""Reading text as people save it, and writing files whole or not at all."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from torchtts.errors import Error
from torchtts.io.encodings import find_encoding
from torchtts.io.partial import partial_path

LARGEST_TEXT = 256 * 2**20  # Bytes.
_DOS_END_OF_FILE = "\x1a"
# A file that was converted twice ends its lines with \r\r\n. The look-behind keeps a long run of \r linear.
_WINDOWS_LINE_END = re.compile(r"(?<!\r)\r++\n")


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size or LARGEST_TEXT  # A pipe has none.
            data = file.read(min(size, LARGEST_TEXT) + 1)
    except OSError as error:
        raise Error(f"Cannot read {path}: {error.strerror}.") from None
    return decode(data, str(path))


def decode(data: bytes, name: str) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or a Windows, Mac or DOS code page, with every line end as a newline."""
    if len(data) > LARGEST_TEXT:
        raise Error(f"{name} is larger than {LARGEST_TEXT >> 20} MB. Split it.")
    encoding = find_encoding(data, name)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Error(f"{name}, line {line}: not valid {encoding} text. Save it as UTF-8.") from None
    if "\0" in text:
        raise Error(f"{name} is not a text file. Save it as plain text in UTF-8.")
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    return _WINDOWS_LINE_END.sub("\n", text).replace("\r", "\n")


def lines(text: str) -> list[str]:
    """Split at newlines only: `str.splitlines` also splits at form feeds and other separators."""
    return text.removesuffix("\n").split("\n") if text else []


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to, which becomes `path` if all goes well."""
    if path.exists() and not path.is_file() and not path.is_dir():  # A pipe or a device cannot be replaced.
        yield path
        return
    try:
        with partial_path(path.parent) as temporary:
            yield temporary
            os.replace(temporary, path)
    except OSError as error:
        raise Error(f"Cannot write {path}: {error.strerror or error}.") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, "utf-8", errors="replace", newline="\n")


def write_durably(path: Path, data: bytes) -> None:
    """For what a person made: it is on the disk, not in a buffer, when this returns."""
    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
