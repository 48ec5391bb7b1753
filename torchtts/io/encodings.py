"""Tell the encoding of text as people save it."""

import codecs
import re
from itertools import islice

from torchtts.errors import warn

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_OTHER_PAGES = "cp1250 cp1251 koi8_r cp1253 cp1254 cp1255 cp1256 cp1257 cp932 gb18030 big5 cp949".split()

_ACCENTED = "[éèêëáàâäãåæíîïóôöõøœúùûüñçß]"
# A character outside ASCII, in a place where Western European text has it.
_WESTERN_CHARACTER = re.compile(
    rf"""
    (?<=[a-zA-Z]){_ACCENTED} | {_ACCENTED}(?=[a-z])     # an accented letter within a word
    | \b[ÀÉÄÖÜÅØÁÇ](?=[a-z ]) | \b[àèé]\b               # a capital that starts one, or a word of one letter
    | (?<=[a-z])[ìò]\b                                  # an Italian ending
    | (?<=\w)’ | (?<!\w)[“‘„«¿¡] | [”“»…’](?!\w)        # an apostrophe, an opening mark, a closing mark
    | (?<!\w)[£€] | (?<=\d)[°€]                         # signs beside numbers
    | [–—](?![a-z]) | (?<=[a-z]{{2}})—(?=[a-z]{{2}})    # dashes
    | \xa0
    """,
    re.VERBOSE,
)
_LIKELY_WESTERN = 0.8  # Share of the characters outside ASCII, from which no other page is tried.
_SURELY_WESTERN = 0.95  # Share of them from which Windows-1252 is taken without a warning.
_FEWEST_TO_JUDGE = 5  # Characters outside ASCII.
_SAMPLED_BYTES = 4096  # In which zeros are counted.
_UTF16_ZERO_SHARE = 0.25  # Of the bytes. Latin text in UTF-16 has nearly a half.
_SAMPLED_LINES = 2000


def find_encoding(data: bytes, name: str) -> str:
    """UTF-8, UTF-16, UTF-32, or a Windows, Mac or DOS code page. Warns where it had to guess."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLED_BYTES]
    if head.count(0) > _UTF16_ZERO_SHARE * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _is_meant_as_utf8(data):
        return "utf-8"
    telling_lines = (line for line in data.splitlines() if not line.isascii())
    return _code_page(b"\n".join(islice(telling_lines, _SAMPLED_LINES)), name)


def _is_meant_as_utf8(data: bytes) -> bool:
    """Damaged UTF-8 counts too, so that decoding it names the line."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    if not damaged:
        return True
    intact = len(re.findall("[^\0-\x7f\ufffd]", text))
    return intact >= damaged or bool(re.search("[é’“”]", text))


def _code_page(data: bytes, name: str) -> str:
    # charset-normalizer needs more evidence than one transcript holds: version 3.5 misread 8 of 12 short Windows-1252
    # sentences, such as "She’s naïve." So it decides only where no Western page gives likely text.
    non_ascii = len(re.findall(rb"[\x80-\xff]", data))
    shares = {}
    for page in _WESTERN_PAGES:
        shares[page] = len(_WESTERN_CHARACTER.findall(data.decode(page, "replace"))) / non_ascii
    best = max(shares, key=shares.__getitem__)
    if best == "cp1252" and shares[best] >= _SURELY_WESTERN:
        return best
    if shares[best] < _LIKELY_WESTERN and non_ascii >= _FEWEST_TO_JUDGE:
        from charset_normalizer import from_bytes

        if match := from_bytes(data, cp_isolation=[*_WESTERN_PAGES, *_OTHER_PAGES]).best():
            best = match.encoding
    warn(f"{name} is not UTF-8, and was read as {best}. Save it as UTF-8 if that is wrong.")
    return best
