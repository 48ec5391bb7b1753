"""Dates, years and decades."""

import re

from torchtts.text.en.numerals import ordinal, pair, plural, year
from torchtts.text.en.rules.nouns import is_plural_noun, range_link
from torchtts.text.en.rules.tables import TABLES
from torchtts.text.en.rules.times import NO_MORE
from torchtts.text.rules import (
    DASH,
    END,
    At,
    Match,
    any_of,
    before,
    followed,
    letters,
    preceded,
    rule,
    word_after,
    word_before,
)

MONTHS = "january february march april may june july august september october november december".split()
SHORT_MONTHS = [*(month[:3].title() for month in MONTHS if month != "may"), "Sept"]
_FULL = any_of(month.title() for month in MONTHS)
_SHORT = any_of(SHORT_MONTHS)
_NAME = rf"(?i:{_FULL}|{_SHORT})"
_MONTH = rf"(?P<month>(?i:{_FULL}){END}|(?i:{_SHORT}){END}\.?)"
_NTH = r"(?i:st|nd|rd|th|(?<=[23])d)?"
_NUMBER_OF_DAY = r"[12]\d|3[01]|0?[1-9]"
_DAY = rf"(?P<day>{_NUMBER_OF_DAY}){_NTH}(?:\s?{DASH}\s?(?P<last>{_NUMBER_OF_DAY}){_NTH}(?!\s?[ap]\.?m))?"
_YEAR = rf"(?:(?:,\s*|\s+)(?P<year>[12]\d{{3}}){END})?"
_WEEKDAYS = TABLES["weekdays"]
_WEEKDAY = any_of([*_WEEKDAYS, *(day.title() for day in _WEEKDAYS.values())])
_CALENDAR_WORD = rf"(?:{_FULL}|{_SHORT}|{_WEEKDAY})"
# What may stand at either end of a range, if the same kind stands at the other.
_RANGE_ENDS = (
    (rf"\b{_CALENDAR_WORD}\.?", rf"{_CALENDAR_WORD}\b(?!\.?,? \d\d?\b)"),
    (rf"\b{_NAME}\.? \d\d?{_NTH}(?:,? \d{{4}})?|\b{_NAME}\.? \d{{4}}", rf"{_CALENDAR_WORD}\.?,? (?:\w+ )?\d"),
    (rf"\d{_NTH} {_NAME}\.?(?: \d{{4}})?", rf"\d\d?{_NTH} {_NAME}"),
    (r"\d(?:st|nd|rd|th)", r"\d+(?:st|nd|rd|th)\b"),
    (r"\d/\d\d?/\d{2,4}", r"\d\d?/\d"),
    (r"\d0'?s?", r"'?\d{1,3}0'?s\b"),
    (r"\d ?(?:BCE?|AD)", r"\d+ ?(?:BCE?|AD|CE)|AD \d"),
    (r"\b(?:[Nn]oon|[Mm]idnight)", r"\d\d?(?::\d\d| ?[apAP]\.?[mM])"),
    (r"\d ?[apAP]\.?[mM]\.?|\d:\d\d|\b\d\d?", r"(?i:noon|midnight|close|late)\b"),
    (r"\b[12]\d{3}", r"(?i:present|now|today)\b"),
    (r"\d ?(?P<unit>[a-zA-Z]{1,4})", r"[\d.]+ ?{unit}\b"),
)
_DATE_CUES = ("on", "until", "since", "due", "dated", "thru", "starting", "effective")
_WEAK_DATE_CUES = ("by", "for", "before", "after")
_EVENTS = "arrive|start|end|begin|open|close|ship|leave|return|launch|deadline|date|eod|till|through"


def month_number(written: str) -> int:
    return next(number for number, month in enumerate(MONTHS, 1) if month.startswith(written[:3].lower()))


def month_name(written: str) -> str:
    return MONTHS[month_number(written) - 1]


def read_year(written: str | None) -> str:
    if not written:
        return ""
    return pair(int(written)) if len(written) == 2 else year(int(written))


def read_date(month: int, day: int, written_year: str | None, *, day_first: bool = False) -> str | None:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return None
    name = MONTHS[month - 1]
    return (f"the {ordinal(day)} of {name} " if day_first else f"{name} {ordinal(day)} ") + read_year(written_year)


def _days(match: Match) -> str:
    return f" {range_link(match)} ".join(ordinal(int(day)) for day in (match["day"], match["last"]) if day)


def _is_month(match: Match) -> bool:
    """In lower case, some months are other words."""
    is_word = match["month"].rstrip(".") in ("may", "march", "mar", "sep", "dec")
    return not is_word or bool(match["year"]) or any(ending in match[0] for ending in ("st", "nd", "rd", "th"))


@rule(rf"([12]\d{{3}})([-/.])(\d\d?|{_NAME})\2(\d\d?)(?:T(?=\d)|{NO_MORE})", At.DIGIT)
def date_with_the_year_first(match: Match) -> str | None:
    return read_date(int(match[3]) if match[3].isdigit() else month_number(match[3]), int(match[4]), match[1])


@rule(rf"(\d\d?)([-/.])(\d\d?)\2([12]\d{{3}}|\d\d){NO_MORE}(?!-\d+(?![\d/]))", At.DIGIT)
def date_in_figures(match: Match) -> str | None:
    first = int(match[1])
    second = int(match[3])
    is_cued = word_before(match).lower() in ("on", "dated", "due") or (match[2] == "-" and match[1][0] == "0")
    if len(match[4]) == 2 and match[2] != "/" and not is_cued:
        return None
    return read_date(first, second, match[4]) or read_date(second, first, match[4], day_first=True)


@rule(rf"(\d\d?)/(\d\d?|(?<=0\d/)[12]\d{{3}}){NO_MORE}", At.DIGIT)
def date_in_two_figures(match: Match) -> str | None:
    month = int(match[1])
    second = int(match[2])
    if 1 <= month <= 12 and (len(match[2]) == 4 or preceded(match, r"(?i:\bexp(?:ires|iry|\.)?:?) ")):
        return f"{MONTHS[month - 1]} {read_year(match[2])}"
    return read_date(month, second, "") if _is_month_and_day(match) and not followed(match, " of") else None


def _is_month_and_day(match: Match) -> bool:
    """Against a fraction. A weak cue counts only where the second number would be an odd denominator."""
    previous = word_before(match).lower()
    day = int(match[2])
    has_leading_zero = "0" in (match[1][0], match[2][0])
    if has_leading_zero or previous in _DATE_CUES or preceded(match, rf"\b{_WEEKDAY}\.?,? \(?"):
        return True
    follows_event = preceded(match, rf"(?i:\b(?:{_EVENTS})(?:s|d|ed)?):? ")
    return day > 10 and (follows_event or (previous in _WEAK_DATE_CUES and day not in (16, 20)))


@rule(rf"({_NAME})([-/.])(\d\d?)\2([12]\d{{3}}|\d\d){NO_MORE}", At.LETTER)
def date_joined_by_dashes(match: Match) -> str | None:
    return read_date(month_number(match[1]), int(match[3]), match[4])


@rule(rf"(\d\d?)([-/.]?)({_NAME})\2([12]\d{{3}}|\d\d){NO_MORE}", At.DIGIT)
def date_joined_with_the_day_first(match: Match) -> str | None:
    return read_date(month_number(match[3]), int(match[1]), match[4], day_first=True)


@rule(rf"{_MONTH}(?:\s+|-|(?<=\.)){_DAY}{END}(?![.:/]\d|,\d{{1,3}}(?!\d)|\s?%){_YEAR}", At.LETTER)
def month_then_day(match: Match) -> str | None:
    return f"{month_name(match['month'])} {_days(match)} {read_year(match['year'])}" if _is_month(match) else None


@rule(rf"{_DAY}(?:\s+of\s+|\s+|-){_MONTH}(?! \d\d?\b(?!:)){_YEAR}", At.DIGIT)
def day_then_month(match: Match) -> str | None:
    article = "" if word_before(match).lower() == "the" else "the"
    spoken = f"{article} {_days(match)} of {month_name(match['month'])} {read_year(match['year'])}"
    return spoken if _is_month(match) else None


@rule(rf"{DASH}(?= ?['\w])", At.SYMBOL)
def range_dash(match: Match) -> str | None:
    """Between two dates, days, ordinals or measures."""
    if not (preceded(match, r"\d.{0,12}|[A-Z][a-z]+\.? ?|noon ?|night ?", 16) and followed(match, r" ?['\dA-Zcmnptl]")):
        return None
    for left, right in _RANGE_ENDS:
        found = re.search(rf"(?:{left}) ?$", before(match))
        if found and followed(match, " ?(?:" + right.replace("{unit}", found.groupdict().get("unit", "")) + ")"):
            return "and" if preceded(match, r"[Bb]etween [\w .]+") else "to"
    return None


@rule(rf"({_SHORT}){END}(\.?)", At.LETTER)
def short_month(match: Match) -> str | None:
    """Jan and Mar may be names."""
    is_cued = followed(match, rf",?\s+'?\d| ?{DASH} ?(?:\d|{_NAME})")
    is_cued |= preceded(match, rf"{_NAME}\.? ?{DASH} ?|\b(?:in|since|until|mid-) ?")
    return month_name(match[1]) if is_cued or match[1] not in ("Jan", "Mar", "Jun") else None


@rule(rf"({any_of(_WEEKDAYS)}){END}(\.?)", At.LETTER)
def weekday(match: Match) -> str | None:
    """Some are ordinary words too."""
    link = r"\W{1,3}(?:and |to )?"
    is_cued = followed(match, rf"[,:]?\s+(?:\d|{_NAME}|morning|afternoon|evening|night)|{link}{_WEEKDAY}\b")
    is_cued |= preceded(match, rf"\b{_WEEKDAY}{link}|\b(?:on|next|last|every|until|[Cc]losed) ")
    return str(_WEEKDAYS[match[1]]) if is_cued or match[1] not in ("Sat", "Sun", "Wed", "Mon") else None


@rule(rf"'?([12]\d\d0|[1-9]0)'?s{END}", At.NUMBER)
def decade(match: Match) -> str | None:
    is_seconds = len(match[0]) == 3 and preceded(match, r"(?i:\b(?:in|for|took|after|every|timeout|wait):?) ")
    return None if is_seconds or match[0] == "1000s" else plural(year(int(match[1])))


@rule(rf"(?<![\w'])'(\d\d){END}(?!')", At.SYMBOL)
def short_year(match: Match) -> str:
    return pair(int(match[1]))


@rule(rf"(1[0-9]\d\d|20\d\d)(?:\s?{DASH}\s?|/)(1[0-9]\d\d|20\d\d|\d\d){NO_MORE}(?!{DASH}\d)", At.DIGIT)
def years(match: Match) -> str | None:
    is_round = match[1].endswith("00") and match[2].endswith("00")
    if (is_round and is_plural_noun(word_after(match))) or (" " in match[0] and len(match[2]) == 2):
        return None
    return f"{year(int(match[1]))} {range_link(match)} {read_year(match[2])}"


@rule(rf"(\d{{1,4}})(?:{DASH}(\d{{1,4}}))?\s?(BCE?|AD|CE|B\.C\.(?:E\.)?|A\.D\.){END}", At.DIGIT)
def era(match: Match) -> str:
    return f"{' to '.join(year(int(end)) for end in match.group(1, 2) if end)} {letters(match[3])}"


RULES = (
    date_with_the_year_first, date_in_figures, date_in_two_figures, date_joined_by_dashes,
    date_joined_with_the_day_first, month_then_day, day_then_month, range_dash, short_month, weekday, decade,
    short_year, era,
)  # fmt: skip
