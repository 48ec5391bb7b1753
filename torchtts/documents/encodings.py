"""The encoding that HTML and XML state for themselves, as browsers understand it."""

import codecs
import re

from torchtts.errors import warn
from torchtts.io.files import decode

_STATED = re.compile(rb"""<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding)\s*=\s*["']?([\w-]{1,30})""", re.IGNORECASE)
_HEAD = 2048  # Bytes in which the statement is looked for.
_UNKNOWN_TO_PYTHON = {"x-sjis": "cp932", "windows-31j": "cp932", "x-gbk": "gbk", "windows-874": "cp874"}
# Browsers read each of these as a larger encoding that holds it, and pages rely on that.
_WIDER = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "shift_jis": "cp932",
    "euc_jp": "euc_jis_2004",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "big5": "cp950",
}
# Python also has codecs such as "hex", which no page can mean. A wrong claim of Unicode is left to `decode`.
_LEGACY_FAMILIES = ("big5", "cp", "euc", "gb", "iso", "koi8", "mac")
_JAPANESE_ESCAPE = b"\x1b$B"  # ISO-2022-JP has only ASCII's bytes, and so is valid UTF-8 too.


def decode_markup(data: bytes, name: str) -> str:
    """Valid UTF-8 wins over a statement, which editors leave unchanged when they save a file anew."""
    encoding = _stated_encoding(data)
    if encoding and (_JAPANESE_ESCAPE in data or not _is_utf8(data)):
        text = data.decode(encoding, "replace")
        if damaged := text.count("\ufffd"):
            warn(f"{name} says that it is in {encoding}, but {damaged} of its characters are not. Save it as UTF-8.")
        data = text.encode("utf-8")
    return decode(data, name)


def _stated_encoding(data: bytes) -> str:
    stated = _STATED.search(data[:_HEAD])
    if not stated:
        return ""
    label = stated[1].decode().lower()
    try:
        encoding = codecs.lookup(_UNKNOWN_TO_PYTHON.get(label, label)).name
    except LookupError:
        return ""
    encoding = _WIDER.get(encoding, encoding)
    return encoding if encoding.startswith(_LEGACY_FAMILIES) else ""


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
