"""Superscripts and subscripts, whose digits must not run into those before them: 10<sup>6</sup> is not 106."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from torchtts.documents.maths import formula
from torchtts.documents.tree import Node

_RAISED = str.maketrans("0123456789+-−–n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻ⁿ")
_SIMPLE_POWER = re.compile(r"[-+−–]?[0-9]+|n")
# Not the endings of ordinals, as in 1st, 2e and 3o.
_OTHER_POWER = re.compile(r"[-−]?\w{1,3}[-+−/.]\w{1,3}|[-−]?[bcfgi-mp-z]")
_FRACTION_SLASH = "⁄"
_VULGAR_FRACTIONS = {unicodedata.normalize("NFKD", sign): sign for sign in "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"}


def shifted_text(text: str, parent: str, before: str) -> str:
    """The text of a `sup` or a `sub` element, as it is written after the character `before`."""
    if parent == "sub":
        return f" {text}" if before.isdigit() and text[:1].isdigit() else text
    if _SIMPLE_POWER.fullmatch(text.strip()):
        return text.translate(_RAISED)
    if before.isdigit() and _OTHER_POWER.fullmatch(text):
        return f" {formula(Node('msup', [Node('mrow'), Node('mi', [text])]))}"
    return f" {text}" if before.isdigit() and text[:1].isdigit() else text


def with_fractions_joined(children: Sequence[Node | str]) -> Iterator[Node | str]:
    """Makes one piece of text of each <sup>1</sup>/<sub>2</sub>."""
    index = 0
    while index < len(children):
        match children[index : index + 3]:
            case [Node("sup", [str(top)]), str(slash), Node("sub", [str(bottom)])] if _is_fraction(top, slash, bottom):
                yield " " + _VULGAR_FRACTIONS.get(f"{top}{_FRACTION_SLASH}{bottom}", f"{top}/{bottom}")
                index += 3
            case _:
                yield children[index]
                index += 1


def _is_fraction(top: str, slash: str, bottom: str) -> bool:
    return top.isdecimal() and bottom.isdecimal() and slash.strip() in ("/", _FRACTION_SLASH, "∕")
