"""Plain numbers: cardinals, ordinals, decimals, fractions, signs, scores, ranges and ratios."""

import re
import unicodedata

from torchtts.text.en.numerals import (
    DECIMAL,
    INTEGER,
    LONGEST_NUMBER,
    cardinal,
    decimal,
    digits,
    fraction,
    ordinal,
    plain_number,
    plural,
    year,
)
from torchtts.text.en.rules.nouns import is_plural_noun, range_link
from torchtts.text.en.rules.tables import word_set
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

SIGN = r"(?<![\w)%])(?:[-−–+±]|~|\+/-)"
_VULGAR = "[¼-¾⅐-⅞]"
FRACTION = rf"(?:\d{{1,3}}[/⁄]\d{{1,4}}(?![\d/])|{_VULGAR})"
AMOUNT = rf"(?:\d{{1,3}}(?:[ -]|(?={_VULGAR})){FRACTION}|{FRACTION}|{DECIMAL})"
_SIGNS = {"+": "plus", "±": "plus or minus", "+/-": "plus or minus", "~": "about"}
_NTH = "(?i:st|nd|rd|th)"
_YEAR_CUES = word_set("year_cues")
_WEAK_YEAR_CUES = ("of", "by", "around", "from", "between")  # A count may follow them as well.
_SCORING = rf"(?i)\b{any_of(word_set('scoring'))}\b"
_EARLIEST_LIKELY_YEAR = 1300
_SCALES_OF_MARKS = ("5", "10", "20", "100")


def read_sign(sign: str | None) -> str:
    return _SIGNS.get(sign, "minus") if sign else ""


def read_amount(text: str) -> str:
    """A match of `AMOUNT`."""
    spread = re.sub(_VULGAR, lambda char: " " + unicodedata.normalize("NFKC", char[0]), text)
    parts = re.fullmatch(r"(?:(\d+)[ -]+)?(\d+)[/⁄](\d+)", spread.strip())
    if not parts:
        return decimal(text)
    spoken = fraction(int(parts[2]), int(parts[3]), after_whole=bool(parts[1]))
    return f"{cardinal(int(parts[1]))} and {spoken}" if parts[1] else spoken


@rule(r"(?<=\d)\d{1,40}|\d{16,40}", At.DIGIT)
def long_digits(match: Match) -> str:
    return digits(match[0])


@rule(rf"({INTEGER}){_NTH}(s?){END}", At.DIGIT)
def ordinal_number(match: Match) -> str | None:
    bare = plain_number(match[1])
    return ordinal(int(bare)) + match[2] if len(bare) <= LONGEST_NUMBER else None


@rule(rf"({FRACTION}){_NTH}[sS]?{END}", At.DIGIT)
def ordinal_fraction(match: Match) -> str:
    return read_amount(match[1])


@rule(rf"(\d{{1,4}}|1,000|10,000)(?:s|(?<=49|76)(ers)){END}", At.DIGIT)
def plural_number(match: Match) -> str:
    if match[2]:
        return cardinal(int(match[1])).removesuffix("e") + "ers"
    count = int(plain_number(match[1]))
    spoken = plural(year(count))
    return spoken.removeprefix("one ") if count in (100, 1000) else spoken


@rule(rf"({DECIMAL})[eE]([-+]?)(\d{{1,3}}){END}", At.DIGIT)
def scientific(match: Match) -> str:
    sign = "minus" if match[2] == "-" else ""
    return f"{decimal(match[1])} times ten to the {sign} {ordinal(int(match[3]))}"


@rule(rf"({DECIMAL})(?:[x×]{END}|(?:\s?[xX×]\s?)(?=\d))", At.NUMBER)
def times_or_by(match: Match) -> str:
    is_product = not followed(match, r"\d") or followed(match, r"[\d.,]+ ?(?:=|is\b|equals\b)|10(?:\^|[⁰-⁻¹²³])")
    if followed(match, r" ?[-+=] ?\w") and match[0][-1] == "x":  # Algebra.
        return f"{decimal(match[1])} X"
    is_pixels = match[1].isdigit() and len(match[1]) == 4
    spoken = year(int(match[1])) if is_pixels else decimal(match[1])
    return f"{spoken} times" if is_product else f"{spoken} by"


@rule(rf"(\d{{1,3}}(?:\.\d\d?)?):({DECIMAL})(?::(\d{{1,3}}))?{END}", At.DIGIT)
def ratio(match: Match) -> str:
    return " to ".join(decimal(part) for part in match.groups() if part)


@rule(rf"(\d{{1,4}}(?:\.\d\d?)?) ?/ ?([1-9]\d{{0,3}})(?:\.0)?{END}(?![/.]\d| ?=)", At.DIGIT)
def score(match: Match) -> str | None:
    """Against a fraction, it takes a cue, a decimal, or a scale such as ten with no noun to be a fraction of."""
    top = float(match[1])
    bottom = int(match[2])
    is_part = followed(match, r" (?:of|cups?|inch|inches|miles?|teaspoons?|tablespoons?|pounds?|full)\b")
    is_cued = re.search(_SCORING, before(match, 30) + " " + after(match, 20)) and (bottom > 4 or top > 1)
    is_mark = match[2] in _SCALES_OF_MARKS and ("." in match[1] or top == bottom or (bottom in (10, 100) and top > 1))
    if top > bottom or is_part or not (is_cued or is_mark):
        return None
    return f"{decimal(match[1])} out of {cardinal(bottom)}"


@rule(rf"({SIGN})?({AMOUNT})(?:{DASH}|~|(?P<spaced> ?{DASH} ?))({AMOUNT}){END}(?!{DASH}\d|\s?=|[:/]\d)", At.NUMBER)
def number_range(match: Match) -> str | None:
    """A dash with spaces may be a pause or a minus, so the numbers must rise, or be a game's score."""
    if re.fullmatch(AMOUNT, match[0].lstrip("-−–+±~")):
        return None
    if match["spaced"]:
        is_score = preceded(match, r"\b(?:won|lost|drew|beat|score)\b.*")
        is_minus_sign = not match["spaced"].endswith(" ")
        follows_label = word_before(match).lower() in word_set("counted")  # Part 1 - 3 ways to start
        if is_minus_sign or follows_label or not (is_score or _rises(match[2], match[4])):
            return None
    return f"{read_sign(match[1])} {read_amount(match[2])} {range_link(match)} {read_amount(match[4])}"


def _rises(low: str, high: str) -> bool:
    if not all(re.fullmatch(DECIMAL, amount) for amount in (low, high)):
        return True
    return float(plain_number(low)) < float(plain_number(high))


@rule(rf"(1[0-9]\d\d|20\d\d){END}(?![.,]\d)", At.DIGIT)
def bare_year(match: Match) -> str | None:
    previous = word_before(match).lower().rstrip(".")
    is_cued = previous in _YEAR_CUES
    if (is_cued and previous not in _WEAK_YEAR_CUES) or previous == "the" or preceded(match, r"\d ?[x×] ?", 4):
        return year(int(match[1]))
    is_count = is_plural_noun(word_after(match).lower()) or (int(match[1]) < _EARLIEST_LIKELY_YEAR and not is_cued)
    return None if is_count else year(int(match[1]))


@rule(r"\d{1,3}(?=,\d\d?(?!\d))(?!(?:,\d\d){1,5},\d{3})", At.DIGIT)
def listed_number(match: Match) -> str | None:
    """As in "1,2,3" and "pages 4,5", where the comma is no decimal point."""
    is_list = followed(match, r",\d+(?:, ?| and | or | & |\))\d?") and not followed(match, r",\d+, [a-z]")
    is_plural_label = word_before(match).lower().removesuffix("s") in word_set("counted") | {"page", "line", "day"}
    return decimal(match[0]) if is_list or is_plural_label or preceded(match, r"[\[(]|\d,", 2) else None


@rule(rf"({SIGN})?({AMOUNT})(?!\d)", At.NUMBER)
def number(match: Match) -> str:
    return f"{read_sign(match[1])} {read_amount(match[2])}"


@rule(r"\d{1,40}", At.DIGIT)
def digit_run(match: Match) -> str:
    return digits(match[0])


RULES = (
    ordinal_number, ordinal_fraction, plural_number, scientific, times_or_by, ratio, score, number_range, bare_year,
    listed_number, number, digit_run,
)  # fmt: skip
