"""What an emoji says when it is all that was typed."""

import unicodedata
from itertools import groupby

from torchtts.text.en.rules.tables import TABLES

_FIRST_PICTURE = (
    "\U0001f300"  # Signs before it, such as flags' letters and printers' ornaments, need a row in the table.
)


def emoji_names(emoji: str) -> str:
    """The everyday name of each, or else Unicode's. One that is repeated is said once."""
    names = [name for name, _ in groupby(filter(None, map(_name, emoji)))]
    return " , ".join(names)


def _name(char: str) -> str:
    if char in TABLES["emoji"]:
        return str(TABLES["emoji"][char])
    if char < _FIRST_PICTURE or unicodedata.category(char) != "So":  # Skin tones have another category.
        return ""
    return unicodedata.name(char, "").lower().removesuffix(" sign").replace("-", " ")
