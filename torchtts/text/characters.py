"""Give characters their plain forms, leaving every one in its place, so that offsets stay those of the source."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

# Two of Unicode's noncharacters fill the places of what is gone. The scanner reads through both.
VOID = "\ufffe"  # Was a character that takes no room, such as a soft hyphen.
MERGED = "\uffff"  # Was a part of the character before it, such as an accent or the rest of an HTML entity.

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
FROM_SUPERSCRIPT = str.maketrans(SUPERSCRIPTS, "0123456789+-n")
TO_SUPERSCRIPT = str.maketrans("0123456789+-n", SUPERSCRIPTS)

_TYPED = {
    "‘’‚‛ʼ´＇": "'", "“”„‟«»‹›「」『』": '"', "‐‑‒﹣": "-", "―": "—", "º˚": "°", "\u2028\u2029\x0b\x0c\x85\r": "\n",
    "\u00ad\u200b\u200c\u200d\u2060\ufeff\u200e\u200f\ufe0e\ufe0f\u20e3": VOID, "\t": " ", "。": ".", "、": ",",
}  # fmt: skip
_FIXED = {ord(char): plain for chars, plain in _TYPED.items() for char in chars}
_KEPT = re.compile(rf"[{SUPERSCRIPTS}Ⅰ-ↂµ]")  # Their plain forms would lose their meaning.
_COMBINED = re.compile(r".[\u0300-\u036f\u0653-\u0655\u1160-\u11ff\u3099\u309a]{1,30}")
# Text that is styled with these has several in a row. One alone is more likely a letter of the IPA.
_SMALL_CAPITALS = "ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘꞯʀꜱᴛᴜᴠᴡʏᴢ"
_IN_SMALL_CAPITALS = re.compile(f"[{_SMALL_CAPITALS}]{{2}}")
_FROM_SMALL_CAPITALS = str.maketrans(_SMALL_CAPITALS + "ғǫ", "abcdefghijklmnopqrstuvwyzfq")
_WHITE_ON_BLACK = re.compile(r"NEGATIVE (?:SQUARED|CIRCLED) LATIN CAPITAL LETTER ([A-Z])")


def plain_characters(text: str) -> str:
    """Typographic, styled and decomposed characters as their plain forms, one for one."""
    text = text.replace("\r\n", " \n")
    if text.isascii():
        return text.translate(_FIXED)
    text = _COMBINED.sub(_composed, text)
    if _IN_SMALL_CAPITALS.search(text):
        text = text.translate(_FROM_SMALL_CAPITALS)
    return text.translate({ord(char): _plain(char) for char in set(text)})


def plain_text(text: str) -> str:
    """`plain_characters` for a text whose offsets do not matter."""
    return visible(plain_characters(text))[0]


def visible(text: str) -> tuple[str, Sequence[int], Sequence[int]]:
    """The text without `VOID` and `MERGED`, and where each character that is left started and ended."""
    if VOID not in text and MERGED not in text:
        return text, range(len(text)), range(1, len(text) + 1)
    spans = [found.span() for found in re.finditer(f"[^{VOID}{MERGED}]{MERGED}*", text)]
    starts = [start for start, _ in spans]
    ends = [end for _, end in spans]
    return text.replace(VOID, "").replace(MERGED, ""), starts, ends


def _composed(cluster: re.Match[str]) -> str:
    composed = unicodedata.normalize("NFC", cluster[0])
    return composed.ljust(len(cluster[0]), MERGED) if len(composed) <= len(cluster[0]) else cluster[0]


@cache
def _plain(char: str) -> str:
    if ord(char) in _FIXED:
        return _FIXED[ord(char)]
    if char.isdecimal():
        return str(unicodedata.decimal(char))
    if letter := _WHITE_ON_BLACK.fullmatch(unicodedata.name(char, "")):
        return letter[1]
    folded = unicodedata.normalize("NFKC", char)
    return folded if len(folded) == 1 and not _KEPT.match(char) else char
