"""Roman numerals: of chapters and sequels, of rulers, and of years."""

import re
import unicodedata

from torchtts.text.en.dictionary import lookup
from torchtts.text.en.numerals import cardinal, ordinal, year
from torchtts.text.en.rules.nouns import is_common_word
from torchtts.text.en.rules.tables import SMALL_WORDS, word_set
from torchtts.text.rules import (
    END,
    At,
    Match,
    after,
    any_of,
    before,
    followed,
    preceded,
    roman,
    rule,
    word_after,
    word_before,
)

_COUNTED = word_set("counted")
_RULERS = word_set("rulers")
_NUMBERED_NAME = re.compile(r"\b([A-Z][a-z]+) [IVX]{2,6}\b")
_SENTENCE_VIEW = 100  # Characters on each side.
_TITLED = rf"\b{any_of(word_set('royal_titles'))} (?:[A-Z]\w+ ){{1,2}}"
_MOST_OF_A_NAME = 39  # No line of rulers or sequels is longer.
_ALSO_LETTERS = ("C", "D", "M", "L", "CD", "DC", "MD", "CV", "CI", "MC", "MM", "DIV", "MIX")


def _is_ruler(match: Match) -> bool:
    previous = word_before(match)
    return previous.istitle() and (previous.lower() in _RULERS or preceded(match, _TITLED))


def _after_a_name(match: Match, value: int) -> str:
    """People take an ordinal, and things a cardinal."""
    previous = word_before(match)
    name = previous.lower()
    is_thing = name in _COUNTED or name in word_set("series") or name in SMALL_WORDS or name.endswith(".")
    is_person = previous.istitle() and not is_thing and not is_common_word(name.removesuffix("s") or name)
    is_heir = value in (3, 4) and not is_thing and preceded(match, r"\b[A-Z][a-z]+ (?:[A-Z]\. )?[A-Z][a-z]+,? ")
    return f"the {ordinal(value)}" if _is_ruler(match) or is_person or is_heir else cardinal(value)


@rule("[Ⅰ-ⅿ]{1,15}", At.DIGIT)
def roman_numeral_sign(match: Match) -> str:
    written = unicodedata.normalize("NFKC", match[0]).upper()
    value = roman(written)
    return _after_a_name(match, value) if value else " ".join(written)


@rule(rf"[IVXLCDM]{{1,15}}{END}(?!'[md]|'ll|'ve|\.[A-Z]\.|-[a-z])", At.LETTER)
def roman_numeral(match: Match) -> str | None:
    written = match[0]
    value = roman(written)
    if value is None or written in _ALSO_LETTERS:
        return None
    name = word_before(match).lower().rstrip(".")
    if name in _COUNTED or name.removesuffix("s") in _COUNTED:
        return None if _is_pronoun_after_a_label(match) else cardinal(value)
    if value > _MOST_OF_A_NAME:
        return year(value) if len(written) > 3 else None
    if len(written) == 1:
        return _single_letter(match, value)
    is_letters = written in ("XX", "XXX") or (written == "IV" and not word_before(match).istitle())
    return None if is_letters and not _is_ruler(match) else _after_a_name(match, value)


def _may_be_pronoun(match: Match) -> bool:
    following = word_after(match)
    return match[0] == "I" and following.islower() and following not in SMALL_WORDS


def _is_pronoun_after_a_label(match: Match) -> bool:
    """As in "the part I liked", and not "World War I began" or "type I diabetes"."""
    previous = word_before(match)
    if match[0] != "I" or followed(match, " diabet| and II"):
        return False
    return previous.islower() or (_may_be_pronoun(match) and previous.lower().rstrip(".") != "war")


def _single_letter(match: Match, value: int) -> str | None:
    """I, V and X are seldom numerals."""
    previous = word_before(match)
    if match[0] == "V" and previous.istitle() and previous.lower().rstrip(".") in word_set("series"):
        return cardinal(value)
    is_initial = followed(match, r"\. [A-Z]")
    is_subject = word_after(match).endswith("ed") and preceded(match, r"(?:^|[.,] )\w+ ")  # Charles I ruled.
    is_pronoun = _may_be_pronoun(match) and not is_subject
    is_known_ruler = _is_ruler(match) and not is_initial and not is_pronoun
    is_regnal = preceded(match, _TITLED) or is_known_ruler or (_is_among_rulers(match) and not is_initial)
    return f"the {ordinal(value)}" if is_regnal else None


def _is_among_rulers(match: Match) -> bool:
    """After a rare name, in a sentence in which another name has a numeral."""
    previous = word_before(match)
    is_rare_name = previous.istitle() and previous.isalpha() and not lookup(previous.lower())
    sentence = re.split("[.!?]", before(match, _SENTENCE_VIEW))[-1] + re.split("[.!?]", after(match, _SENTENCE_VIEW))[0]
    return is_rare_name and any(name.lower() not in _COUNTED for name in _NUMBERED_NAME.findall(sentence))


@rule(rf"(?:[ivx]{{2,7}}|v){END}(?!')", At.LETTER)
def small_roman_numeral(match: Match) -> str | None:
    value = roman(match[0].upper())
    is_counted = word_before(match).lower().rstrip(".") in (*_COUNTED, "page", "p", "pp")
    return cardinal(value) if value and (is_counted or match[0] not in ("v", "iv", "vi", "xi", "xx", "xxx")) else None


RULES = (roman_numeral_sign, roman_numeral, small_roman_numeral)
