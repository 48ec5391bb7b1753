"""SSML's say-as, for the kinds whose reading is not the usual one."""

import re
import unicodedata
from collections.abc import Callable

from torchtts.text.en.numerals import DECIMAL, LONGEST_NUMBER, cardinal, decimal, digits, ordinal, plain_number
from torchtts.text.en.rules.codes import read_telephone
from torchtts.text.en.rules.dates import MONTHS, read_year
from torchtts.text.en.rules.numbers import AMOUNT, read_amount, read_sign
from torchtts.text.en.rules.tables import TABLES
from torchtts.text.en.rules.times import read_duration
from torchtts.text.en.rules.words import fold
from torchtts.text.rules import date_fields, roman

_NAMES = TABLES["symbols"] | TABLES["keys"] | TABLES["marks"]
_KEYPAD = str.maketrans("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "22233344455566677778889999")


def say_as(kind: str, form: str, text: str) -> str | None:
    """The reading for this interpret-as and format, or None if `text` has none."""
    return _KINDS[kind](text, form) if kind in _KINDS else None


def _characters(text: str, form: str) -> str | None:
    if any(char.isalnum() and not fold(char) for char in text):
        return None
    return " ".join(_character(char) for char in text if not char.isspace())


def _character(char: str) -> str:
    if char.isalnum():
        return " ".join(digits(plain) or plain.upper() for plain in fold(char) if plain.isalnum())
    return _NAMES.get(char) or unicodedata.name(char, "").lower().replace("-", " ")


def _cardinal(text: str, form: str) -> str | None:
    if form in ("ordinal", "digits", "telephone"):  # As the standard's first draft had it.
        return say_as(form, "", text)
    number = re.fullmatch(rf"(-?)({DECIMAL})(?:st|nd|rd|th)?", text)
    if not number:
        return cardinal(value) if (value := roman(text.upper())) else None
    whole, point, rest = plain_number(number[2]).partition(".")
    spoken = cardinal(int(whole or 0)) if len(whole) <= LONGEST_NUMBER else digits(whole)
    return f"{read_sign(number[1])} {spoken} {decimal(point + rest)}"


def _ordinal(text: str, form: str) -> str | None:
    number = re.fullmatch(rf"(\d{{1,{LONGEST_NUMBER}}})(?:st|nd|rd|th|\.)?", text.replace(",", ""))
    value = int(number[1]) if number else roman(text.upper())
    return None if value is None else ordinal(value)


def _fraction(text: str, form: str) -> str | None:
    amount = re.sub(r" ?\+ ?", " ", text)
    return read_amount(amount) if re.fullmatch(AMOUNT, amount) else None


def _telephone(text: str, form: str) -> str | None:
    parts = re.fullmatch(r"([\dA-Z\s()+./-]*\d[\dA-Z\s().-]*?)(?: ?(?:x|ext\.?) ?(\d+))?", text)
    if not parts:
        return None
    return read_telephone(parts[1].translate(_KEYPAD)) + (f" , extension {digits(parts[2])}" if parts[2] else "")


def _time(text: str, form: str) -> str | None:
    """Amazon writes a length of time as 1'21"."""
    parts = re.fullmatch(r"""(\d{1,4})' ?(?:(\d\d?)(?:"|''))?""", text)
    return read_duration(parts[1], parts[2]) if parts else None


def _duration(text: str, form: str) -> str | None:
    counts = text.split(":")
    units = re.findall("[hms]", re.sub(r"(.)\1", r"\1", form)) or list("hms"[-len(counts) :])
    if len(units) != len(counts) or not all(re.fullmatch(r"\d{1,6}", count) for count in counts):
        return None
    given = dict(zip(units, counts, strict=True))
    return read_duration(given.get("h"), given.get("m"), given.get("s"))


def _date(text: str, form: str) -> str | None:
    fields = date_fields(text, form, "mdy")
    if fields is None:
        return None
    month = MONTHS[int(fields["m"]) - 1] if "m" in fields else ""
    day = ordinal(int(fields["d"])) if "d" in fields else ""
    return f"{month} {day} {read_year(fields.get('y'))}"


_KINDS: dict[str, Callable[[str, str], str | None]] = {
    **dict.fromkeys(("characters", "spell-out", "verbatim", "letters", "digits", "number_digit"), _characters),
    **dict.fromkeys(("cardinal", "number"), _cardinal),
    "ordinal": _ordinal,
    "fraction": _fraction,
    "telephone": _telephone,
    "time": _time,
    "duration": _duration,
    "date": _date,
}
