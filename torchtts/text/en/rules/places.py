"""American states, postcodes and points on the map."""

import re

from torchtts.text.en.numerals import DECIMAL, digits
from torchtts.text.en.rules.nouns import counted
from torchtts.text.en.rules.tables import TABLES, word_set
from torchtts.text.rules import END, At, Match, after, any_of, before, preceded, rule

POINTS = {"N": "north", "S": "south", "E": "east", "W": "west"}
STATES = {code: name.replace("-", " ") for code, name in (entry.split(":") for entry in word_set("states"))}
_IN_NEWS = {form: STATES[code] for code, form in TABLES["states_in_news"].items()}
_ANY_FORM = STATES | _IN_NEWS | {name.title(): name for name in STATES.values()}
_STREET = any_of([*TABLES["streets"], *(name.title() for name in word_set("street_names"))])
ON_A_STREET = rf"\s+(?:(?:[A-Z][a-z]*\.?|[NS][EW]|\d+(?:st|nd|rd|th))\s+){{1,3}}{_STREET}{END}"
_PARTIES = {"D": "democrat", "R": "republican", "I": "independent"}


@rule(rf"(?<=[a-z], )({any_of(STATES)}){END}(?=\s+\d{{5}}|[.,;)]|$)", At.LETTER)
def state(match: Match) -> str | None:
    zipped = re.match(r"\s+\d", after(match))
    placed = re.search(r"\b(in|to|from|of|near|at|\w+,) ([A-Z][a-z]+ ?){1,3}, $", before(match, 60))
    return STATES[match[1]] if zipped or (placed and match[1] not in ("OK", "MD")) else None


@rule(rf"(?<=[A-Za-z], ){any_of(_IN_NEWS)}(?=[,;)]|\s+[a-z(—–-]|\s*$)", At.LETTER)
def state_in_news(match: Match) -> str | None:
    """After a town. "Yes, Miss." has a capital before its comma too, so a town must not start the sentence."""
    placed = re.search(r"(?:[a-z,] (?:[A-Z][\w.]+ ?){1,3}|[A-Z]{3}), $", before(match, 60))
    is_addressed = match[0] in ("Miss.", "Pa.") and not re.search(r"\b(in|from|of|near) [A-Z]|[A-Z],", before(match))
    return _IN_NEWS[match[0]] if placed and not is_addressed else None


@rule(rf"([DRI])-({any_of(_ANY_FORM)})(?=[,)]|(?<!\.)\.|\s*$)", At.LETTER)
def party(match: Match) -> str | None:
    return f"{_PARTIES[match[1]]} of {_ANY_FORM[match[2]]}" if before(match).endswith((", ", "(")) else None


@rule(rf"(\d{{5}})-(\d{{4}}){END}(?!-\d)", At.DIGIT)
def long_postcode(match: Match) -> str:
    return f"{digits(match[1])} , {digits(match[2])}"


@rule(rf"""(\d{{1,3}})°\s?({DECIMAL})['′](?:\s?({DECIMAL})(?:["″]|''))?(?:\s?([NSEW]){END})?""", At.DIGIT)
def coordinate(match: Match) -> str:
    parts = zip(match.groups(), ("degree", "minute", "second"), strict=False)
    spoken = " ".join(counted(count.lstrip("0") or "0", unit) for count, unit in parts if count)
    return f"{spoken} {POINTS.get(match[4], '')}"


@rule(rf"(?<=\d )([NSEW])\.?(?={ON_A_STREET})|(?<=[a-z.,] )([NS])([EW]){END}", At.LETTER, leads_on=True)
def compass_point(match: Match) -> str | None:
    if match[1]:
        return POINTS[match[1]]
    is_cued = preceded(match, rf"{_STREET}\.?,? |\b(?:[Ww]inds?|mph|km/h|kts|km|miles|from the|to the) ")
    return POINTS[match[2]] + POINTS[match[3]] if is_cued else None


RULES = (compass_point, state, state_in_news, party, long_postcode, coordinate)
