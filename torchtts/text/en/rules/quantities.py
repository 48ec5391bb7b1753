"""Numbers with units, and rates."""

import re

from torchtts.text.en.numerals import DECIMAL, cardinal, decimal
from torchtts.text.en.rules.nouns import (
    counted,
    describes_noun,
    is_measured_thing,
    is_plural_noun,
    range_link,
    unit_name,
)
from torchtts.text.en.rules.numbers import AMOUNT, FRACTION, SIGN, read_amount, read_sign
from torchtts.text.en.rules.tables import TABLES, word_set
from torchtts.text.rules import (
    DASH,
    END,
    At,
    Match,
    after,
    any_of,
    before,
    followed,
    preceded,
    rule,
    word_after,
    word_before,
)

_IN_ANY_CASE = {
    case(unit): TABLES["units"][unit]
    for unit in word_set("units_in_any_case")
    for case in (str.upper, str.title, str.lower)
}
UNITS: dict[str, str] = _IN_ANY_CASE | TABLES["units"]
SCALES: dict[str, str] = TABLES["scales"]
_BY_CONTEXT = TABLES["units_by_context"]
_DIVISORS = UNITS | TABLES["divisors"]
_DIVISOR = rf"(?:{any_of(_DIVISORS)}|{any_of(word_set('periods'))})"
# After a slash with spaces, only a known unit makes a rate.
_PER_ONE = rf"/(?:\d{{1,4}} ?)?(?:{_DIVISOR}|[a-z]{{3,12}})| ?/ ?{_DIVISOR}| per {any_of(UNITS)}"
PER = rf"(?P<per>(?:(?:{_PER_ONE})(?:[²³]|(?<=m)[23]|\^[23])?{END}){{0,2}})"
_LONGEST_QUOTE = 400  # Characters in which to look for an opening quotation mark.
_MARKS = {'"': '"', "''": '"', "″": '"', "'": "'", "′": "'"}
_MARK_UNITS = {'"': "inch/inches", "'": "foot/feet"}
_LENGTHS = ("m", "cm", "mm", "km", "ft", "in", "mi", "yd")


def read_rate(match: Match) -> str:
    """The group that `PER` matched."""
    spoken = []
    for divisor in re.split("/| per ", match["per"])[1:]:
        parts = re.fullmatch(r"(\d*) ?(.+?)\^?([²³23]?)", divisor.strip())
        assert parts
        count, unit, power = parts.groups()
        name = _with_power(unit, unit_name(_DIVISORS.get(unit, unit), many=bool(count)), power)
        spoken.append(f"per {decimal(count)} {name}")
    return " ".join(spoken)


def _with_power(unit: str, name: str, power: str | None) -> str:
    if not power:
        return name
    is_square = power[0] in "s²2"
    if unit in _LENGTHS or power[0].isalpha():
        return f"{'square' if is_square else 'cubic'} {name}"
    return f"{name} {'squared' if is_square else 'cubed'}"


@rule(r"""(\d)\s?['′]\s?-?(\d\d?(?:\.\d|½)?)(?:["″]|''|(?![\w']))""", At.DIGIT)
def height(match: Match) -> str:
    return f"{cardinal(int(match[1]))} foot {read_amount(match[2])}"


@rule(r"(?:\d{1,3} ?[dhm](?:in|rs?)? ?){1,3}\d{1,2} ?(?:h|m|min|s|sec)" + END, At.DIGIT)
def duration(match: Match) -> str | None:
    counts = re.findall(r"(\d+) ?([a-z])", match[0])
    if "".join(unit for _, unit in counts) not in "dhms":
        return None
    names = {"d": "day", "h": "hour", "m": "minute", "s": "second"}
    return " ".join(counted(str(int(count)), names[unit]) for count, unit in counts)


@rule(rf"({DECIMAL})(?:{DASH}({DECIMAL}))?(k|K|M|m|mn|[bt]n|B(?= [a-z])| [bm]l?n){END}{PER}", At.NUMBER)
def thousands_or_millions(match: Match) -> str | None:
    scale = match[3].strip()
    following = word_after(match).lower()
    counts_things = is_plural_noun(following) and not is_measured_thing(following)
    if scale == "m" and not (counts_things or preceded(match, r"(?:population|audience|worth|sold) (?:\w+ )?")):
        return None
    if scale in "kK" and match[1] in ("2", "4", "5", "8", "10"):  # A screen or a race.
        is_name = match[1] in "48" or word_before(match).lower() in ("a", "an", "the", "my", "first")
        if following.removesuffix("s") in word_set("named_by_k") or (is_name and not counts_things):
            return f"{decimal(match[1])} K"
    may_be_name = scale in "BM" and (_follows_a_label(match) or match[0] == "3M")
    if may_be_name and not counts_things:
        return None
    spoken = f" {range_link(match)} ".join(decimal(end) for end in (match[1], match[2]) if end)
    return f"{spoken} {SCALES[scale.lower()]} {read_rate(match)}"


@rule(
    rf"(?P<sign>{SIGN})?(?P<amount>{AMOUNT})"
    rf"(?:(?P<first_unit>[%°\"]|°[CF])?(?:\s?{DASH}\s?|~)(?P<upper>{AMOUNT}))?(?P<gap>[\s-]?)"
    rf"(?P<area>(?:sq|cu)\.?\s?)?(?P<unit>{any_of([*UNITS, *_BY_CONTEXT, *_MARKS])})(?P<power>[²³]|(?<=m)[23]|\^[23])?"
    rf"(?:{END}|(?<=[%\"'″′])|(?=x\d))(?!'[a-rt-z]|\.[A-Za-z]\.|[&+#]\w){PER}(?P<stop>\.(?=\s+[a-z(]|,))?",
    At.NUMBER,
)
def measure(match: Match) -> str | None:
    entry = _unit(match)
    if entry is None:
        return None
    amount = match["upper"] or match["amount"]
    is_part = bool(re.fullmatch(FRACTION, amount)) and match["unit"] != "%" and " over " not in read_amount(amount)
    is_adjective = match["gap"] == "-" or describes_noun(match)
    name = unit_name(entry, many=not (is_part or amount == "1" or is_adjective))
    name = _with_power(match["unit"], name, match["area"] or match["power"])
    spoken = read_amount(amount)
    if is_part and (is_adjective or word_before(match).lower() == "a"):
        spoken = spoken.removeprefix("one ")
    elif is_part:
        article = "an" if name[0] in "aeio" or name == "hour" else "a"
        spoken = f"half {article}" if spoken == "one half" else f"{spoken} of {article}"
    if match["unit"] in _MARKS and followed(match, r" ?[x×] ?\d") and re.search(r"\d[\"'″′] [a-z]", after(match, 16)):
        name = ""  # In 9" x 13" pan, the unit is said once.
    lower = f"{read_amount(match['amount'])} {range_link(match)}" if match["upper"] else ""
    return f"{read_sign(match['sign'])} {lower} {spoken} {name} {read_rate(match)}"


def _unit(match: Match) -> str | None:
    """The entry of the unit in a `measure`, or None if it only looks like one."""
    unit = _MARKS.get(match["unit"], match["unit"])
    if match["unit"] in _MARKS and (match["gap"] or _closes_a_quotation(match) or followed(match, r"[^\Wx]")):
        return None
    if len(unit) == 1 and unit.isalpha() and _follows_a_label(match):
        return None
    for sense in _BY_CONTEXT.get(unit, ()):
        if re.search(sense["cue"], f"{before(match)}<{match[0]}>{after(match, 30)}", re.IGNORECASE):
            return str(sense["name"])
    return None if _is_another_word(match) else _MARK_UNITS.get(unit) or UNITS.get(unit)


def _follows_a_label(match: Match) -> bool:
    """As in "gate 12B", where the letter is part of a name."""
    return word_before(match).lower().rstrip(".") in word_set("numbered")


def _closes_a_quotation(match: Match) -> bool:
    mark = match["unit"][0]
    opening = rf"(?<![\w.,!?]){mark}(?=\S)"
    closing = rf"(?<![\d¼-¾]){mark}(?!\w)"
    earlier = re.findall(f"({opening})|{closing}", before(match, _LONGEST_QUOTE) + "0")
    is_open = bool(earlier and earlier[-1])
    closes_later = re.match(rf"[^{mark}]*[^\s\d]{mark}(?!\w)", after(match, _LONGEST_QUOTE))
    return mark in "\"'" and is_open and not closes_later


def _is_another_word(match: Match) -> bool:
    """As in "5 in the morning", "12 W. Main St." and "the 60s"."""
    unit = match["unit"]
    if unit == "in" and match["gap"]:
        is_size = followed(match, r"\s?[x×]\s?\d|\)|\.?$| (?:long|wide|tall|thick|deep|of)\b|\. ")
        return not (match["stop"] or match["area"] or match["power"] or is_size or preceded(match, r"\d ?ft\.? "))
    if unit in ("c.", "T."):
        return not (match["gap"] and followed(match, " [a-z]"))
    if unit in ("W", "V", "L") and match["gap"]:
        return followed(match, r"\.\s+[A-Z\d]| [A-Z][a-z]| \d+(?:st|nd|rd|th)|-")
    if unit == "s" and not (match["gap"] or match["per"]) and (match["upper"] or match["amount"]).isdigit():
        is_cued = preceded(match, r"(?i:\b(?:in|for|took|takes|after|every|of|timeout(?: to)?|time|wait):?) ")
        return not (is_cued or followed(match, " (?:ago|left|later|timeout|delay)"))
    return False


@rule(rf"{any_of(word_set('units_alone'))}([²³]?){END}(?![-./]\w)", At.LETTER)
def unit_without_a_number(match: Match) -> str:
    """As in "a few mins" and "price per kg"."""
    unit = match[0].removesuffix(match[1])
    is_one = word_before(match).lower() in ("per", "a", "an", "one", "each", "every", "last", "next", "this")
    return _with_power(unit, unit_name(UNITS[unit], many=not is_one), match[1])


@rule(rf"(?=/){PER}(?!/)", At.SYMBOL)
def rate(match: Match) -> str | None:
    """As in "7 days/week", and not "day/week/month"."""
    is_known = re.fullmatch(rf"(?: ?/ ?{_DIVISOR}[²³]?)+", match["per"])
    return read_rate(match) if is_known and preceded(match, r"(?:\d[kx+]?|once|twice) ?[a-z]* ?") else None


RULES = (height, duration, thousands_or_millions, measure, unit_without_a_number, rate)
