"""The encoding that HTML and XML state for themselves."""

import re
from contextlib import suppress

from torchtts.io.files import decode

_STATED = re.compile(rb"""<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding)\s*=\s*["']?([\w-]{1,30})""", re.IGNORECASE)
_HEAD = 2048  # Bytes in which the statement is looked for.
# Browsers read these as Windows-1252, and pages rely on it.
_WESTERN = ("ascii", "us-ascii", "iso-8859-1", "latin1")


def decode_markup(data: bytes, name: str) -> str:
    """Valid UTF-8 wins over a statement, which editors leave unchanged when they save a file anew."""
    stated = _STATED.search(data[:_HEAD])
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if stated:
            encoding = stated[1].decode().lower()
            with suppress(LookupError, ValueError):
                data = data.decode("cp1252" if encoding in _WESTERN else encoding).encode("utf-8")
    return decode(data, name)
