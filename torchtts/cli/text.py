"""Reading the text that a command is given."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from torchtts.errors import Error
from torchtts.io.files import LARGEST_TEXT, decode, lines, read_text

_BYTES_AT_ONCE = 2**20


def read_input(path: Path | None) -> str:
    if path is not None and str(path) != "-":
        return read_text(path)
    _invite_typing()
    return decode(sys.stdin.buffer.read(LARGEST_TEXT + 1), "Standard input")


def given_text(options: Namespace) -> str:
    if options.text in (None, "-"):
        return read_input(options.file)
    # Under LC_ALL=C, Python may hand over undecoded bytes.
    undecoded = any("\udc80" <= char <= "\udcff" for char in options.text)
    return decode(os.fsencode(options.text), "The text") if undecoded else str(options.text)


def arriving_lines() -> Iterator[list[str]]:
    """The whole lines that standard input has delivered, each time that there are any."""
    _invite_typing()
    read = getattr(sys.stdin.buffer, "read1", sys.stdin.buffer.read)
    pending = bytearray()
    lines_before = 0
    is_wide = False  # UTF-16 and UTF-32 cannot be cut at a byte, so they wait for the end.
    while len(pending) <= LARGEST_TEXT and (data := read(_BYTES_AT_ONCE)):
        pending += data
        is_wide = is_wide or b"\0" in data
        if b"\n" in data and not is_wide:
            end = pending.rindex(b"\n") + 1
            found = _decoded_lines(bytes(pending[:end]), lines_before)
            yield found
            del pending[:end]
            lines_before += len(found)
    yield _decoded_lines(bytes(pending), lines_before)


def _decoded_lines(data: bytes, lines_before: int) -> list[str]:
    try:
        return lines(decode(data, "Standard input"))
    except Error as error:
        raise Error(re.sub(r"(?<=, line )\d+", lambda line: str(int(line[0]) + lines_before), str(error))) from None


def _invite_typing() -> None:
    if sys.stdin.isatty():
        print("Type the text, and end it with Ctrl-D (Ctrl-Z on Windows).", file=sys.stderr)
