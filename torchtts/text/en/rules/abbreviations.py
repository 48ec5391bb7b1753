"""Abbreviations, with the context that tells their meanings apart."""

from torchtts.text.en.dictionary import lookup
from torchtts.text.en.rules.tables import STARTERS, TABLES, word_set
from torchtts.text.rules import END, At, Match, any_of, followed, letters, preceded, rule, word_after, word_before

_TITLES = TABLES["titles"]
_STREETS = TABLES["streets"]
_LABELS = TABLES["labels"]
_GENERAL = TABLES["abbreviations"]
_ALWAYS_STREETS = ("Blvd", "Hwy", "Pkwy", "Rd")
_ALWAYS_TITLES = ("Mr", "Mrs", "Ms", "Dr", "Prof", "Messrs", "Sgt", "Capt", "Cmdr")
_TITLES_WITH_A_STOP = ("Hon", "Sen", "Gen", "Sec")
_LABELS_WITHOUT_A_STOP = ("pp", "vol", "apt", "ext", "rm", "ste", "pg", "ch", "tel")
_REFERRING = r"(?i:\b(?:see|in|cf\.?|and|of|to|from|at|per|under|also))\s|[(\[,;]\s?|^"


def _name_follows(match: Match) -> bool:
    following = word_after(match)
    return following[:1].isupper() and (following.lower() not in STARTERS or following == "I")


@rule(rf"({any_of(_STREETS)}){END}\.?", At.LETTER)
def street(match: Match) -> str | None:
    previous = word_before(match)
    is_name = previous.istitle() and not previous.endswith(".") and previous.lower() not in STARTERS
    is_named = is_name or previous[:1].isdigit()
    if match[1] in _TITLES and _name_follows(match):  # "Dr" and "St" are titles, except in an address.
        has_house_number = preceded(match, r"\d\w* (\w+\.? ){0,3}") and not previous.isdigit()
        is_street = is_named and has_house_number
    else:
        is_street = is_named or match[1] in _ALWAYS_STREETS
    return _STREETS[match[1]] if is_street else None


@rule(rf"(?i:({any_of(_TITLES)})){END}(\.?)", At.LETTER, leads_on=True)
def title(match: Match) -> str | None:
    name = match[1].title()
    has_stop = bool(match[2])
    if match[1] == name:
        is_title = name in _ALWAYS_TITLES or (_name_follows(match) and (has_stop or name not in _TITLES_WITH_A_STOP))
    else:
        is_title = name in ("Mr", "Mrs") or (name in (*_ALWAYS_TITLES, "St") and has_stop and _name_follows(match))
    return _TITLES.get(name) if is_title else None


@rule(rf"(?i:({any_of(_LABELS)}))(\.:?\s?|\s)(?=[#+(]?\d|[IVX]+{END})", At.LETTER, leads_on=True)
def label(match: Match) -> str | None:
    name = match[1].lower()
    is_stopped = not match[2].isspace() or name in _LABELS_WITHOUT_A_STOP or match[1] == "Fig"
    takes_numeral = followed(match, r"[#+(]?\d") or name in ("vol", "ch", "chap", "pt") or match[1] == "Art"
    is_initial = len(name) == 1 and match[1].isupper()
    if not is_stopped or not takes_numeral or is_initial or _ends_a_sentence(match):
        return None
    return _LABELS.get(name)


def _ends_a_sentence(match: Match) -> bool:
    """As in "I ate a fig. 2 were left", where the label is an ordinary word."""
    if match[2] != ". " or match[1].lower() not in word_set("labels_that_are_words"):
        return False
    if followed(match, r"\d+ (?:of (?:us|them|you)|were|are|have|people|more|(?:minute|hour|day|week|month|year)s)\b"):
        return True
    if match[1] == "no":
        return bool(preceded(match, r"\b(?:sa(?:id|ys?)|voted?|answered|or|oh|but|answer (?:is|was)(?: still)?),? "))
    return match[1].islower() and not preceded(match, _REFERRING)


@rule(rf"(?i:({any_of(_GENERAL)}))(?:(?<=\.)|{END}(?!/\d)\.?(?![a-z]))", At.ANY)
def abbreviation(match: Match) -> str | None:
    return _GENERAL.get(match[1].lower())


@rule(rf"(?i:(in|ex)cl){END}\.?", At.LETTER)
def inclusion(match: Match) -> str:
    """As in "$5 incl. tax" and "$5, tax incl."."""
    return match[1].lower() + ("cluding" if has_object(match) else "cluded")


def has_object(match: Match) -> bool:
    starts_sentence = word_after(match).istitle() and word_after(match).lower() in STARTERS
    return followed(match, r" ?[\w$£€]") and not starts_sentence


@rule(r"(?<=[a-z] )v\.?(?= [A-Z])|[wW]/(?=\s|[a-z]{2})", At.LETTER)
def shorthand(match: Match) -> str:
    return "versus" if match[0][0] == "v" else "with"


@rule(rf"((?:[A-Za-z]\.){{1,9}}[A-Za-z]){END}\.?", At.LETTER)
def dotted_letters(match: Match) -> str:
    return letters(match[1])


@rule(r"([A-Z])\.(?=\s+[A-Z]| [a-z]{4})", At.LETTER, leads_on=True)
def initial(match: Match) -> str | None:
    """Of a name, or of a genus as in E. coli."""
    following = word_after(match)
    ends_sentence = following.lower() in STARTERS and not followed(match, r"\s+[A-Z]\.")
    is_pronoun = match[1] == "I" and word_before(match).islower()
    is_labelled = word_before(match).lower() in word_set("lettered") and lookup(following.lower())
    return None if ends_sentence or is_pronoun or is_labelled else match[1]


RULES = (street, title, label, abbreviation, inclusion, shorthand, dotted_letters, initial)
