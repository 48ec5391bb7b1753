"""Numbers that are names: telephones, versions, serial, house and room numbers."""

import re

from torchtts.text.en.numerals import cardinal, decimal, digits, year
from torchtts.text.en.rules.nouns import is_plural_noun
from torchtts.text.en.rules.places import ON_A_STREET, STATES
from torchtts.text.en.rules.tables import word_set
from torchtts.text.en.rules.words import read_identifier, spell
from torchtts.text.rules import END, At, Match, any_of, followed, preceded, rule, word_after, word_before

_CALLING = (
    r"(?i:\b(?:call|dial|ring|text|phone|telephone|tel|fax|mobile|cell|hotline)\b(?: (?:us|me|on|at|is|number))*[.:]?) "
)
_LINK = r"(?: is| was|:|\.)? ?#? ?"
# After these, digits name a thing and count nothing.
_IDENTIFIER = (
    rf"(?i:\b(?:{any_of(word_set('identifiers'))}{_LINK}|end(?:s|ing) (?:in|with) "
    r"|last (?:four|4) digits(?: are|:)? "
    rf"|{any_of(word_set('identified'))}(?: (?:number|no|num|id|code){_LINK}|:? ?# ?)))"
)
_LONG_IDENTIFIER = rf"(?i:\b(?:{any_of(word_set('identified'))}:? |(?:my|your|his|her|their|our) number is ))|#"


def read_telephone(text: str) -> str:
    groups = [year(int(group)) if group in ("800", "900") else digits(group) for group in re.findall(r"\d+", text)]
    return ("plus " if text.lstrip().startswith("+") else "") + " , ".join(groups)


@rule(rf"\(?\d{{2,12}}\)?(?:[-. ]\d{{2,8}}){{0,5}}{END}(?![.,:]\d)", At.NUMBER)
def called_number(match: Match) -> str | None:
    """Digits after "call", or after "order number" and the like."""
    length = sum(map(str.isdigit, match[0]))
    is_plain_number = length < 3 or re.fullmatch(r"\d+\.\d+|\(\d+\)?", match[0])
    if is_plain_number or not preceded(match, r"[a-zA-Z.:#] ?", 2):
        return None
    is_count = match[0].isdigit() and is_plural_noun(word_after(match))
    if preceded(match, _CALLING) and not (is_count and length < 6):
        return read_telephone(match[0])
    is_identifier = preceded(match, _IDENTIFIER) and not _is_closing_year(match)
    is_long_identifier = length > 4 and not is_count and preceded(match, _LONG_IDENTIFIER)
    if not (is_identifier or is_long_identifier):
        return None
    return " , ".join(map(digits, re.findall(r"\d+", match[0])))


def _is_closing_year(match: Match) -> bool:
    """As in "the lease ends in 2030", and not "the card ending in 2030"."""
    is_year = bool(re.fullmatch(r"(?:19|20)\d\d", match[0])) and preceded(match, r"(?:ends|ending) in ")
    return is_year and not preceded(match, r"(?:card|account|number)\b.*")


@rule(rf"(\d\d?)[Ww]-?([1-9]\d0?){END}(?![.,]\d| ?[Ww]\b)", At.DIGIT)
def oil_grade(match: Match) -> str:
    """As in 5W-30."""
    return f"{decimal(match[1])} W {decimal(match[2])}"


@rule(rf"[1-9]?\d(?:-[1-9]?\d){{2,4}}{END}(?!-\d)", At.DIGIT)
def record_or_formation(match: Match) -> str:
    """As in "a 10-2-1 season" and "a 4-4-2"."""
    return " ".join(cardinal(int(part)) for part in match[0].split("-"))


@rule(
    rf"(?:(?:\+?1[-. ]?)?(?:\(\d{{3}}\)\s?|\d{{3}}[-./ ])\d{{3}}[-. ]\d{{4}}"  # North American
    rf"|(?<!\w)\+\d{{1,3}}(?:[-. ]\(?\d{{1,8}}\)?){{2,5}}|\+\d{{8,15}}"
    rf"|\(?0\d{{1,4}}\)?(?: \d{{3,6}}){{1,3}}|0\d(?: \d\d){{4}}|1[38]00 \d{{3}} \d{{3,4}}"  # National
    rf"|\d{{3}}-(?!\d\d00)\d{{4}}"  # Local
    rf"|\d{{1,6}}(?:-\d{{1,6}}){{2,6}}|\d{{4}}(?: \d{{4}}){{3}}){END}",
    At.NUMBER,
)
def telephone(match: Match) -> str:
    return read_telephone(match[0])


@rule(r"(1-8\d\d(?:-\d{3})?)-(?=[A-Z]{2})", At.DIGIT)
def telephone_with_a_name(match: Match) -> str:
    return read_telephone(match[1])


@rule(rf"x(\d{{1,5}}){END}(?!\.\d)", At.LETTER)
def extension(match: Match) -> str | None:
    return f"extension {digits(match[1])}" if preceded(match, r"\d{3}[-. ]\d{4},? ?") else None


@rule(r"[xX×](?= ?\d)", At.LETTER | At.SYMBOL)
def by(match: Match) -> str | None:
    """Between two measures."""
    return "by" if preceded(match, r"\d ?(?:[\"'″′]|[cm]?m|in\.?|ft\.?|px) ?") else None


@rule(rf"(\d{{3,4}})([A-Da-d])(?={ON_A_STREET})", At.DIGIT)
def flat(match: Match) -> str:
    return f"{year(int(match[1]))} {match[2].upper()}"


@rule(rf"\d{{3,5}}{END}(?![.,]\d)", At.DIGIT)
def house_or_room(match: Match) -> str | None:
    previous = word_before(match).rstrip(".")
    is_named = previous.lower() in word_set("numbered") or followed(match, ON_A_STREET, 80)
    if len(match[0]) == 5:
        is_postcode = previous in (*STATES, "DC") or previous.lower() in STATES.values()
        return digits(match[0]) if is_named or (is_postcode and not is_plural_noun(word_after(match))) else None
    return year(int(match[0])) if is_named and match[0][0] != "0" else None


@rule(rf"([vV]\.?(?=\d))?(\d{{1,4}}(?:\.(?:\d{{1,8}}|x{END})){{0,5}})(?!\d|\.\d|,\d\d?\b)", At.DIGIT | At.LETTER)
def version(match: Match) -> str | None:
    parts = match[2].split(".")
    previous = word_before(match).lower()
    has_prefix = bool(match[1]) and (match[1][0] == "v" or len(parts) > 1)
    is_named = has_prefix or previous in word_set("versioned")
    if len(parts) < 3 and not (is_named and (match[1] or len(parts) == 2)):
        return None
    is_ip_address = len(parts) == 4 and all(part.isdigit() and int(part) < 256 for part in parts)
    if is_ip_address and not is_named:
        return " dot ".join(map(digits, parts))
    if not is_named and re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{3})+", match[2]):  # Thousands, as Germans group them.
        return None
    spoken = " point ".join("X" if part == "x" else decimal(part) for part in parts)
    return f"version {spoken}" if match[1] and previous != "version" else spoken


@rule(r"(?:\d:)?\d{1,4}(?:\.\d{1,8}){1,4}-\d{1,3}(?:\.\d{1,3})?(?![\d%]|[.-]\d)", At.DIGIT)
def package_version(match: Match) -> str | None:
    """As in 1.14-2 between brackets, or 3.24.38-2, where the hyphen marks no range."""
    is_bracketed = preceded(match, r"[a-z\d] \(", 3) and followed(match, r"[~+a-z]\w|\) [a-z-]+;")
    if match[0].partition("-")[0].count(".") < 2 and not is_bracketed:
        return None
    names = {".": "point", "-": "dash", ":": "colon"}
    return " ".join(names.get(part) or decimal(part) for part in re.split(r"(\D)", match[0]))


@rule(rf"\d-\d{{4}}(?<!00){END}(?![-.,]\d)", At.DIGIT)
def office_telephone(match: Match) -> str | None:
    return None if match[0][0] in "01" else read_telephone(match[0])


@rule(rf"(?=\d{{0,63}}+[a-f])(?=[a-f]{{0,63}}+\d)[\da-f]{{7,64}}{END}", At.DIGIT | At.LETTER)
def commit_hash(match: Match) -> str | None:
    return None if re.fullmatch(r"[a-f]{4,}\d+|\d+[a-f]", match[0]) else spell(match[0])


@rule(rf"(?:(?<=[A-Z]{{2}}-)|(?<=#[A-Z]-))\d{{1,12}}(?:-\d{{1,12}}){{0,5}}{END}(?![.,]\d)", At.DIGIT)
def serial(match: Match) -> str:
    """After a prefix, as in CVE-2024-12345, a hyphen marks no range."""
    return read_identifier(match[0])


@rule(
    rf"0x[\da-fA-F]{{1,32}}{END}"
    rf"|(?=[A-Za-z\d]{{6,64}}+{END})"  # First, so that no longer run is searched to its end.
    r"(?=(?:[A-Za-z]*+\d++[A-Za-z]++){2}|(?:\d*+[A-Za-z]++\d++){2})[A-Za-z\d]++",
    At.DIGIT | At.LETTER,
)
def hash_or_key(match: Match) -> str | None:
    """Letters and digits in turns, with no word among them."""
    return None if re.search("[g-z][a-z]{2}|^\\d+x\\d+x", match[0]) else spell(match[0])


@rule(rf"(480|576|720|1080|1440|2160)([pi]){END}", At.DIGIT)
def resolution(match: Match) -> str:
    return f"{year(int(match[1]))} {match[2].upper()}"


RULES = (
    commit_hash, office_telephone, record_or_formation, telephone, telephone_with_a_name, by, extension, flat,
    resolution, hash_or_key, house_or_room, version,
)  # fmt: skip
