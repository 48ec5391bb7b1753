"""Dates in digits, and the abbreviations of months and weekdays."""

import re
from datetime import date
from functools import partial

from torchtts.text.general.grammar import Field, Grammar
from torchtts.text.rules import END, At, Match, Rule, after, any_of, before, date_fields, followed, preceded

_LEAP_YEAR = 2000
_CENTURY_TURN = 50  # A year of two digits below this is one of the 2000s.
_DAYS = range(1, 32)
_DATE_ENDS = r"(?![./:-]?\d)"


def rules(grammar: Grammar) -> list[Rule]:
    if not grammar.cldr.locale:
        return []
    suffix = rf"(?: ?{grammar.lists.source('<year-suffix>')}{END})?"
    in_full = r"\d{4}([-./])\d\d?\2\d\d?|\d\d?([-./])\d\d?\3(?:\d{4}|\d\d)|\d\d?\. ?\d\d?\. \d{4}"
    found = [Rule("date", rf"({in_full}){_DATE_ENDS}{suffix}", At.DIGIT, partial(_date, grammar))]
    if not grammar.table.is_common:
        months = _in_full(grammar.cldr.months("abbreviated"), grammar.cldr.months()) | grammar.table.dates["months"]
        weekdays = _in_full(grammar.cldr.weekdays("abbreviated"), grammar.cldr.weekdays())
        weekdays |= grammar.table.dates["weekdays"]
        day_and_month = rf"({grammar.table.dates['day-and-month']}){_DATE_ENDS}"
        found += [
            Rule("date", day_and_month, At.DIGIT, partial(_date, grammar)),
            Rule("date", rf"(\d\d?[-./]\d\d?){_DATE_ENDS}", At.DIGIT, partial(_announced_date, grammar)),
            Rule("month", rf"(?i:({any_of(months)})){END}\.?", At.LETTER, partial(_month, grammar, months)),
            Rule(
                "weekday",
                rf"(?i:({any_of(weekdays)})){END}\.?",
                At.LETTER,
                partial(_weekday, grammar, weekdays),
                leads_on=True,
            ),
        ]
    return found


def read_date(grammar: Grammar, text: str, order: str = "", text_before: str = "", text_after: str = "") -> str | None:
    """`order` is the format of SSML's say-as. None if there is no such date."""
    digits = date_fields(text, order, grammar.cldr.date_order)
    if not digits or not grammar.cldr.locale:
        return None
    year = _full_year(digits["y"]) if "y" in digits else _LEAP_YEAR
    month = int(digits.get("m", 1))
    try:
        day = date(year, month, int(digits.get("d", 1))).day
    except ValueError:
        return None
    template = grammar.table.dates["templates"].get("".join(sorted(digits)))
    if not template and len(digits) < len("dmy"):
        return None
    name = grammar.cldr.months()[month - 1]
    day_form = grammar.agreement.form("day", str(day), text_before, f" {name}{text_after}")
    year_form = grammar.agreement.form("dated", str(year), text_before, text_after)
    spoken = (template or grammar.cldr.date_template).format(
        day=grammar.field(str(day), day_form),
        month=Field(grammar, str(month), name),
        year=grammar.field(str(year), year_form),
    )
    return re.sub(r"\d+", lambda number: f" {grammar.numerals.cardinal(int(number[0]))} ", spoken.lower())


def is_day(grammar: Grammar, digits: str, match: Match) -> bool:
    """Whether a number is followed by the name of a month, perhaps after the other end of a range."""
    if len(digits) > len("31") or int(digits) not in _DAYS:
        return False
    return grammar.lists.starts("<after-day>", grammar.lists.without_start("<skipped-after>", after(match)))


def _date(grammar: Grammar, match: Match) -> str | None:
    if grammar.follows("<before-label> <before-telephone>", match):
        return None
    return read_date(grammar, match[1].replace(" ", ""), "", before(match), after(match))


def _announced_date(grammar: Grammar, match: Match) -> str | None:
    """A day and a month alone may as well be a fraction, a range or a time."""
    if not grammar.follows("<before-date>", match) or grammar.precedes("<after-fraction>", match):
        return None
    has_padded_month = bool(re.search(r"\D\d\d$", match[0]))
    return _date(grammar, match) if "/" in match[0] or has_padded_month else None


def _month(grammar: Grammar, months: dict[str, str], match: Match) -> str | None:
    has_number = grammar.follows("<before-month>", match) or followed(match, r" \d{4}")
    is_word = grammar.lists.holds("<ordinary>", match[1]) and not match[0].endswith(".")
    return months.get(match[1].lower()) if has_number and not is_word else None


def _weekday(grammar: Grammar, weekdays: dict[str, str], match: Match) -> str | None:
    has_day = grammar.precedes(r",?_\d\d?.?_<after-day> ,?_\d\d?[-/]\d\d?[-/]\d+ ,?_\d\d?.\d\d?.", match)
    is_word = grammar.lists.holds("<ordinary> <function>", match[1]) and not match[0].endswith(".")
    return weekdays.get(match[1].lower()) if has_day and not is_word and not preceded(match, r"\d ") else None


def _in_full(abbreviations: list[str], names: list[str]) -> dict[str, str]:
    pairs = zip(abbreviations, names, strict=True)
    return {short.strip("."): name for short, name in pairs if short != name}


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (2000 if year < _CENTURY_TURN else 1900)
