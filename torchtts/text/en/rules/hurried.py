"""Words as people type them in a hurry: without apostrophes, or drawn out."""

import re
from itertools import product

from torchtts.text.en.dictionary import lookup
from torchtts.text.en.rules.nouns import is_common_word
from torchtts.text.en.rules.tables import EVERYDAY_WORDS, TABLES, word_set
from torchtts.text.rules import END, At, Match, any_of, followed, preceded, roman, rule, word_after, word_before

_TYPED: dict[str, str] = TABLES["typed"]
_SOUNDS = {sound: re.compile(pattern) for sound, pattern in TABLES["sounds"].items()}
_CLAUSE_START = rf"""(?i:^\W*|[.,;:!?] ["']?|\b{any_of(word_set("lead_ins") | word_set("before_a_clause"))} )"""
_DRAWN_OUT = re.compile(r"(.)\1{2,}")
_MOST_DRAWN_OUT = 4  # Places in one word.
_LONGEST_DRAWN_OUT = 300  # Letters.


def sound(written: str) -> str | None:
    """The usual spelling of a sound such as "brrrr", if a word in lower case is one."""
    return next((name for name, pattern in _SOUNDS.items() if pattern.fullmatch(written)), None)


@rule(rf"(?i:m+[- ]?h+m+|u+h+[- ]?h+u+h+|(?:mm|hm)(?=[,.!?]|$)){END}", At.LETTER)
def hum(match: Match) -> str | None:
    written = match[0].lower()
    if written in ("mm", "hm"):  # After a number or in capitals, it is a unit or a name.
        is_said = preceded(match, r"""^\W*|[.!?] ["']?""") and not match[0].isupper()
        return sound(written + "m") if is_said else None
    return "uh-huh" if written[0] == "u" else "mm-hmm"


@rule(rf"(?i:{any_of(_TYPED)}){END}(?![-'/@]|\.\w)", At.LETTER)
def hurried_word(match: Match) -> str | None:
    """Such as "dont" and "im". Some, such as "ill" and "were", are other words in most places."""
    written = match[0].lower()
    if match[0].isupper() and len(written) <= 3 and not followed(match, " [A-Z]{2}"):
        return None
    is_also_a_name = written in word_set("typed_in_lower_case") and not match[0].islower()
    return None if is_also_a_name or not _fits(written, match) else _TYPED[written]


def _fits(written: str, match: Match) -> bool:
    following = word_after(match).lower()
    if written in ("cant", "wont"):  # As is his wont.
        return word_before(match).lower() not in word_set("before_a_noun")
    if written not in word_set("typed_or_words"):
        return True
    if not preceded(match, _CLAUSE_START) or not followed(match, " "):
        return False
    if written == "were":
        is_progressive = following.endswith("ing") and not following.endswith("thing")
        return (is_progressive or following in word_set("after_we_are")) and not preceded(match, r"(?:and|but|, ) ?")
    if written in ("well", "hell", "shell", "wed", "shed") and not match[0].islower():
        return False  # Whoever types the capital would type the apostrophe.
    return following in word_set("after_will")


@rule(rf"[A-Za-z]{{0,15}}?([A-Za-z])(?i:\1\1)[A-Za-z]{{0,{_LONGEST_DRAWN_OUT}}}+{END}(?!'[^s])", At.LETTER)
def drawn_out_word(match: Match) -> str | None:
    """Such as "sooooo". Each long run stands for two letters or for one, whichever gives the more usual word."""
    written = match[0].lower()
    runs = _DRAWN_OUT.findall(written)
    if name := sound(written):
        return name
    if len(runs) > _MOST_DRAWN_OUT or len(set(written)) == 1 or roman(written.upper()) or written in EVERYDAY_WORDS:
        return None
    template = _DRAWN_OUT.sub("{}", written)
    spellings = [template.format(*letters) for letters in product(*((run * 2, run) for run in runs))]
    known = [spelling for spelling in spellings if lookup(spelling) and re.search("[aeiouy]", spelling)]
    everyday = [word for word in known if word in EVERYDAY_WORDS]
    return next(iter(everyday or list(filter(is_common_word, known)) or known), None)


RULES = (hum, hurried_word, drawn_out_word)
