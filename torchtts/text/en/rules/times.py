"""Times of day, and the other numbers that are written with a colon."""

from typing import NamedTuple

from torchtts.text.en.numerals import cardinal, decimal, digits, pair
from torchtts.text.en.rules.nouns import counted, range_link
from torchtts.text.en.rules.tables import word_set
from torchtts.text.rules import DASH, END, At, Match, any_of, followed, letters, preceded, rule, word_before

NO_MORE = rf"{END}(?![.,:/]\d)"
_HALF = r"(?i:[ap]\.\s?m\b\.?|[ap]m\b)"
_CLOCK = rf"(\d\d?)(?:([:.])([0-5]\d))?(?:\s?({_HALF}))?"
_MILITARY = r"([01]\d|2[0-4])([0-5]\d)"
_MILITARY_UNITS = {"": "", "Z": "zulu", "UTC": "U T C", "GMT": "G M T"}
_OPENING_HOURS = r"(?i:\b(?:open|opens|hours|daily|[a-z]+days?):?(?: from)?) "
_APPOINTMENT = r"(?i:\b(?:meet|starts?|opens?|closes?|leaves?|arrives?|begins?|up|[a-z]+day) at) "


class _Clock(NamedTuple):
    """The groups of `_CLOCK`."""

    hour: str
    mark: str | None
    minute: str | None
    half: str | None


def read_time(hour: str, minute: str | None, half: str | None) -> str:
    """`half` is "a.m." or "p.m.". A full hour without one gets "o'clock" or "hundred"."""
    spoken = _hour_and_minute(hour, minute)
    if half:
        return f"{spoken} {letters(half)}"
    if minute and not int(minute):
        return spoken + (" o'clock" if 1 <= int(hour) <= 12 else " hundred")
    return spoken


def _hour_and_minute(hour: str, minute: str | None) -> str:
    return f"{cardinal(int(hour))} {pair(int(minute))}" if minute and int(minute) else cardinal(int(hour))


def read_duration(*counts: str | None) -> str:
    """Hours, minutes and seconds, or as many of the last of these as are given."""
    units = ("hour", "minute", "second")[-len(counts) :]
    parts = [
        counted(count.lstrip("0"), unit) for count, unit in zip(counts, units, strict=True) if count and float(count)
    ]
    return " ".join(parts) or "zero seconds"


@rule(rf"(\d{{1,3}}):(\d{{1,3}})(?:{DASH}(\d{{1,3}}))?{NO_MORE}(?!\s?{_HALF})", At.DIGIT)
def chapter_and_verse(match: Match) -> str | None:
    if not preceded(match, rf"\b{any_of(word_set('scriptures'))}\.? "):
        return None
    return f"{decimal(match[1])} {decimal(match[2])}" + (f" to {decimal(match[3])}" if match[3] else "")


@rule(rf"(\d\d?):([0-5]\d):([0-5]\d(?:\.\d{{1,6}})?)(?:\s?({_HALF})|(Z))?{NO_MORE}", At.DIGIT)
def time_with_seconds(match: Match) -> str:
    if not match[4] and preceded(match, r"(?i:\b(?:in|time of|lasts?|lasted|took|ran|duration|elapsed|runtime):?) "):
        return read_duration(match[1], match[2], match[3])
    seconds = f"and {read_duration(match[3])}" if float(match[3]) else ""
    return f"{read_time(match[1], match[2], match[4])} {seconds} {'U T C' if match[5] else ''}"


@rule(rf"(\d\d?):([0-5]\d)\.(\d{{1,3}}){NO_MORE}", At.DIGIT)
def race_time(match: Match) -> str:
    return f"{cardinal(int(match[1]))} {pair(int(match[2]))} point {digits(match[3])}"


@rule(rf"{_MILITARY}(?:\s?{DASH}\s?{_MILITARY})?(?: ?(hours|hrs?|h|Z|UTC|GMT))?{NO_MORE}", At.DIGIT)
def military_time(match: Match) -> str | None:
    """Not "1200 hours of work"."""
    is_cued = word_before(match).lower() in ("at", "by", "until", "till", "from", "before", "to")
    has_zero = match[1][0] == "0"
    unit = match[5] or ""
    is_range = bool(match[3])
    if not (unit.isupper() or (is_cued and unit) or (has_zero and (is_cued or unit or is_range))):
        return None
    spoken = _read_military(match[1], match[2])
    if is_range:
        spoken += f" to {_read_military(match[3], match[4])}"
    return f"{spoken} {_MILITARY_UNITS.get(unit, 'hours')}"


def _read_military(hour: str, minute: str) -> str:
    return f"{pair(int(hour)) if int(hour) else 'zero zero'} {pair(int(minute)) if int(minute) else 'hundred'}"


@rule(rf"{_CLOCK}(?:\s?{DASH}\s?|( to | and )){_CLOCK}{NO_MORE}", At.DIGIT)
def time_range(match: Match) -> str | None:
    start = _Clock(*match.group(1, 2, 3, 4))
    link = match[5]
    end = _Clock(*match.group(6, 7, 8, 9))
    is_cued = start.minute and end.minute and preceded(match, _OPENING_HOURS)
    is_clock = start.half or end.half or is_cued or start.mark == end.mark == ":"
    if not is_clock or max(int(start.hour), int(end.hour)) > 24 or (link and not (end.half or is_cued)):
        return None
    if end.half and not start.half:
        first = _hour_and_minute(start.hour, start.minute)
    else:
        first = read_time(start.hour, start.minute, start.half)
    return f"{first} {link or range_link(match)} {read_time(end.hour, end.minute, end.half)}"


@rule(rf"{_CLOCK}{NO_MORE}", At.DIGIT)
def time_of_day(match: Match) -> str | None:
    hour, mark, minute, half = match.groups()
    is_cued = preceded(match, _APPOINTMENT) and not followed(match, " ?(?:%|per|euro|dollar)")
    is_clock = half or mark == ":" or (mark and is_cued)
    is_ratio = preceded(match, r"(?:ratio|odds|scale)(?: of| is)? ") or followed(match, " (?:ratio|scale|mix)")
    if not is_clock or is_ratio:
        return None
    if int(hour) > 24:  # Minutes and seconds.
        return _hour_and_minute(hour, minute) if mark == ":" and minute != "00" and not half else None
    if hour == "0" and minute != "00" and not (half or is_cued):  # A place in a recording, or its length.
        return read_duration(minute)
    return read_time(hour, minute, half)


@rule(rf"([01]?\d|2[0-3])h([0-5]\d){END}(?! ?m)", At.DIGIT)
def continental_time(match: Match) -> str:
    return read_time(match[1], match[2], None)


@rule(r"(?:(?<=GMT)|(?<=UTC))[-−–](?=\d)", At.SYMBOL)
def behind_greenwich(match: Match) -> str:
    return "minus"


RULES = (
    chapter_and_verse, time_with_seconds, race_time, military_time, time_range, time_of_day, continental_time,
    behind_greenwich,
)  # fmt: skip
