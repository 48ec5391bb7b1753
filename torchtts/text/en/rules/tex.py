"""Simple formulas in TeX, as chat replies and notes hold them."""

import re
from collections import deque
from itertools import islice

from torchtts.text.en.numerals import decimal, fraction
from torchtts.text.en.rules.maths import read_power
from torchtts.text.en.rules.tables import TABLES
from torchtts.text.en.rules.words import read_identifier
from torchtts.text.rules import At, Match, rule

_WORDS = TABLES["tex"]
_PART = re.compile(r"\\[A-Za-z]+|\\.|\d{1,3}(?:,\d{3})+|\d{1,15}(?:\.\d{1,15})?|[A-Za-z]+|\S")
_SURELY_MATHS = re.compile(r"[\\^_=<>+]|^[A-Za-z]{1,2}$|^\d*[a-z]?(?: ?[-*/] ?\d*[a-z])+$|^[a-z]\(\w\)$|^[\d.]+[a-z]?$")
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
_PARTS_OF_A_FRACTION = 7  # The command, and two integers in braces.
_WITH_LIMITS = (r"\sum", r"\prod", r"\int")
_TEXTS = (r"\text", r"\textbf", r"\mathrm", r"\operatorname")
_MOST_NESTING = 100  # Groups, commands and scripts, each of which may hold the rest.
_BODY = r"[ -#%-~]{1,300}?"


@rule(rf"\$\$({_BODY})\$\$|\$(?! )({_BODY})(?<! )\$(?!\w)|\\\(({_BODY})\\\)|\\\[({_BODY})\\\]", At.SYMBOL)
def formula(match: Match) -> str | None:
    body = next(filter(None, match.groups())).strip()
    has_prose = re.search(r"(?<![\\{a-z])[a-z]{3,} [a-z]{2,}(?![a-z ]*\})", body)
    may_be_prices = match[2] and (has_prose or not _SURELY_MATHS.search(body))  # As in "$5 or 6$".
    if may_be_prices or sum(map(body.count, "{\\^_")) > _MOST_NESTING:
        return None
    parts = deque(_PART.findall(body))
    spoken = []
    while parts:
        spoken.append(_term(parts))
    return " ".join(spoken)


def _term(parts: deque[str], is_text: bool = False) -> str:
    """Take one symbol, group, or command with its arguments, and give its words."""
    part = parts.popleft() if parts else ""
    if part == "{":
        spoken = []
        while parts and parts[0] != "}":
            spoken.append(_term(parts, is_text))
        return " ".join([*spoken, _term(parts)])
    if part in _FRACTIONS:
        return _fraction(parts)
    if part == "^":
        return _exponent(parts)
    if part in _WITH_LIMITS and parts and parts[0] == "_":
        return _with_limits(_WORDS[part], parts)
    if part in _TEXTS:
        return _term(parts, is_text=True)
    if part in _WORDS:
        return str(_WORDS[part])
    if part[:1].isdigit():
        return decimal(part) + _fraction_after_whole(parts)
    if part.isalpha() and len(part) < 4 and not is_text:
        return " ".join(part.upper())
    return read_identifier(part)  # Also a command that is its own name, such as \alpha.


def _fraction(parts: deque[str]) -> str:
    top = _small_integer(parts)
    if top is None:
        return f"{_term(parts)} over {_term(parts)}"
    bottom = _small_integer(parts)
    return f"{decimal(top)} over {_term(parts)}" if bottom is None else fraction(int(top), int(bottom))


def _fraction_after_whole(parts: deque[str]) -> str:
    """As in 2\\frac{1}{2}, if such a fraction comes next."""
    found = re.fullmatch(r"\\[dt]?frac\{(\d{1,3})\}\{(\d{1,3})\}", "".join(islice(parts, _PARTS_OF_A_FRACTION)))
    if not found:
        return ""
    for _ in range(_PARTS_OF_A_FRACTION):
        parts.popleft()
    return f" and {fraction(int(found[1]), int(found[2]), after_whole=True)}"


def _with_limits(name: str, parts: deque[str]) -> str:
    parts.popleft()
    lower = _term(parts)
    if not parts or parts[0] != "^":
        return f"{name} over {lower} of"
    parts.popleft()
    return f"{name} from {lower} to {_term(parts)} of"


def _small_integer(parts: deque[str]) -> str | None:
    """Take a group that holds only an integer, if one comes next."""
    if len(parts) < 3 or (parts[0], parts[2]) != ("{", "}") or not parts[1].isdigit():
        return None
    _, integer, _ = (parts.popleft() for _ in range(3))
    return integer


def _exponent(parts: deque[str]) -> str:
    simple = re.match(r"(\d+|[a-z])\0|\{\0((?:-\0)?(?:\d+|[a-z]))\0\}\0", "".join(part + "\0" for part in parts))
    if not simple:
        exponent = _term(parts).strip()
        return exponent if exponent == "degrees" else f"to the power of {exponent}"
    for _ in range(simple[0].count("\0")):
        parts.popleft()
    return read_power((simple[1] or simple[2]).replace("\0", ""))
