"""What a rule of reading is, in any language, and how it looks around."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Flag, auto
from functools import cached_property

Match = re.Match[str]
# Gives the spoken words, where a lone capital is a letter's name and a lone comma is a pause.
# The empty string silences the match, and None declines it, so that a later rule may take it.
Reader = Callable[[Match], str | None]

END = r"(?![^\W_])"  # Of a word or number.
DASH = r"[-–]"
_VIEW = 40  # Characters. Rules see a bounded stretch of text, which keeps reading linear.
_WORD_BACKWARDS = re.compile(r"\s*(\.?[\w']+)")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_WORD = re.compile(r"\s*([\w']+)")


class At(Flag):
    """The kinds of character at which a rule is tried."""

    DIGIT = auto()
    LETTER = auto()
    SYMBOL = auto()
    NUMBER = DIGIT | SYMBOL  # A number may start with its sign or its point.
    ANY = DIGIT | LETTER | SYMBOL


@dataclass(frozen=True, eq=False)
class Rule:
    """A pattern, and how to say what it matches.

    Attributes:
        name: what `normalize --explain` calls it.
        leads_on: whether something always follows it, so that its full stop ends no sentence.
    """

    name: str
    source: str
    at: At
    read: Reader
    leads_on: bool = False

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Compiled on first use, as a short text needs few of the rules."""
        return re.compile(self.source)


def rule(pattern: str, at: At, *, leads_on: bool = False) -> Callable[[Reader], Rule]:
    """Make a function into the rule of the same name."""
    return lambda read: Rule(read.__name__.strip("_").replace("_", " "), pattern, at, read, leads_on)


def any_of(options: Iterable[str]) -> str:
    """A pattern for the longest of these strings that fits."""
    return "(?:" + "|".join(map(re.escape, sorted(options, key=lambda option: (-len(option), option)))) + ")"


def before(match: Match, size: int = _VIEW) -> str:
    return match.string[max(match.start() - size, 0) : match.start()]


def after(match: Match, size: int = _VIEW) -> str:
    return match.string[match.end() : match.end() + size]


def preceded(match: Match, pattern: str, size: int = _VIEW) -> bool:
    """Whether the text just before ends with `pattern`."""
    return bool(re.search(f"(?:{pattern})$", before(match, size)))


def followed(match: Match, pattern: str, size: int = _VIEW) -> bool:
    """Whether the text just after starts with `pattern`."""
    return bool(re.match(pattern, after(match, size)))


def starts_block(match: Match) -> bool:
    return not before(match).strip()


def word_before(match: Match) -> str:
    """The word just before, with any full stop; empty if other punctuation comes between."""
    found = _WORD_BACKWARDS.match(before(match)[::-1])
    return found[1][::-1] if found else ""


def word_after(match: Match) -> str:
    found = _WORD.match(after(match))
    return found[1] if found else ""


def letters(text: str) -> str:
    """The reading that spells `text`."""
    return " ".join(letter.upper() for letter in text if letter.isalpha())


def roman(text: str) -> int | None:
    """The value of a well-formed Roman numeral in capitals."""
    if not text or not re.fullmatch("M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})", text):
        return None
    values = [_ROMAN_VALUES[letter] for letter in text]
    return sum(-value if value < later else value for value, later in zip(values, [*values[1:], 0], strict=True))


def date_fields(text: str, form: str, usual_order: str) -> dict[str, str] | None:
    """The digits of "y", "m" and "d" in a date of SSML's say-as, whose `form` is such as "dmy" or "yyyymmdd"."""
    fields = _packed_fields(text, form) or _separate_fields(text, form, usual_order)
    is_valid = fields and 1 <= int(fields.get("m", 1)) <= 12 and 1 <= int(fields.get("d", 1)) <= 31
    return fields if is_valid else None


def _packed_fields(text: str, form: str) -> dict[str, str]:
    """Of eight digits in a row. Amazon leaves out what is written as "?"."""
    if not re.fullmatch(r"[\d?]{8}", text):
        return {}
    layout = form if sorted(form) == sorted("yyyymmdd") else "yyyymmdd"
    fields = {unit: text[layout.index(unit) : layout.rindex(unit) + 1] for unit in "ymd"}
    return {unit: digits for unit, digits in fields.items() if "?" not in digits}


def _separate_fields(text: str, form: str, usual_order: str) -> dict[str, str]:
    if not re.fullmatch(r"\d{1,4}(?:[-/. ]\d{1,4}){0,2}\.?", text):
        return {}
    numbers = re.findall(r"\d+", text)
    likeliest = "ymd" if len(numbers[0]) == 4 else usual_order
    order = re.sub(r"(.)\1+|[^a-z]", r"\1", form) or likeliest[: len(numbers)]
    fits = len(order) == len(set(order)) == len(numbers) and set(order) <= set("ymd")
    return dict(zip(order, numbers, strict=True)) if fits else {}
