"""Guess what the words around a number are. The tagger cannot help, as it runs on the words that the rules give."""

import re

from torchtts.text.en.dictionary import lookup
from torchtts.text.en.numerals import decimal
from torchtts.text.en.rules.tables import SMALL_WORDS, word_set
from torchtts.text.rules import Match, after, any_of, before, followed, preceded, word_before

_DETERMINER = r"(?i:\b(?:an?|the|this|each|every|another|his|her|their|its|our|my|your)|\w's)"
_ADJECTIVE = rf"(?:{any_of(word_set('adjectives'))}|[a-z]{{3,}}(?:nal|ive|ous|ful|ble|ary)),?"
_DETERMINED = re.compile(rf"{_DETERMINER}\s+(?:{_ADJECTIVE}\s+){{0,2}}(?:[\d.]+\W?\s?[x×]\s?)?$")
_NEXT_WORDS = re.compile(r" ([a-z]+)(?:[ -]([a-z]+))?")
_FIRST_OF_TWO = re.compile(r"[$£€]?\d[\d.,]* ?[^\s(]{0,8} \($")
_SECOND_OF_TWO = re.compile(r"^ \([$£€]?\d[^()]{0,16}\)")


def unit_name(entry: str, *, many: bool) -> str:
    """From a table's "foot/feet" or "mile"."""
    one, _, several = entry.partition("/")
    if not many:
        return one
    return several or one + "s"


def counted(count: str, entry: str) -> str:
    """A number in figures with its noun, as in "one mile" and "two miles"."""
    return f"{decimal(count)} {unit_name(entry, many=count != '1')}"


def is_plural_noun(word: str) -> bool:
    if word in word_set("irregular_plurals"):
        return True
    return bool(re.search("[^su']s$", word)) and word not in SMALL_WORDS and word not in word_set("adverbs")


def is_common_word(word: str) -> bool:
    """Whether a word in lower case is no name, to judge by the inflections that the dictionary has for it."""
    stem = word.removesuffix("e")
    forms = (stem + "ed", stem + "ing", word + word[-1] + "ed", word + "ly", word[:-1] + "ies", word[:-1] + "ily")
    return bool(lookup(word)) and any(map(lookup, forms))


def is_measured_thing(word: str) -> bool:
    """Whether it is a noun that a size or a price often describes."""
    return not word_set("measured").isdisjoint((word, word.removesuffix("s"), word.removesuffix("es")))


def describes_noun(match: Match) -> bool:
    """As in "an extra $5 fee" or "60 W bulbs", where the unit is singular."""
    if preceded(match, r"\d \(", 3) and followed(match, r"\.?\) [a-z]"):  # 1 (14 oz) can
        return True
    text_before, text_after = _around_conversion(match)
    found = _NEXT_WORDS.match(text_after.lower())
    first, second = found.groups("") if found else ("", "")
    is_a_can = first == "can" and second in ("of", "")
    if not first or first == "per" or (first in SMALL_WORDS and not is_a_can):
        return False
    if is_measured_thing(first) or first in word_set("cuts"):
        return True
    is_determined = bool(_DETERMINED.search(text_before))
    if is_measured_thing(second):
        return is_determined or not _is_adverb(first)
    return is_determined and not _is_adverb(first)


def _around_conversion(match: Match) -> tuple[str, str]:
    """The text before and after a measure. In "a 12m (39ft) shaft", both measures stand between "a" and "shaft"."""
    text_before = before(match)
    text_after = after(match)
    if text_after.startswith(")") and (first := _FIRST_OF_TWO.search(text_before)):
        return text_before[: first.start()], text_after[1:]
    return text_before, _SECOND_OF_TWO.sub("", text_after)


def _is_adverb(word: str) -> bool:
    """Those that end in "ly" have an adjective, which "family" and "supply" have not."""
    has_adjective = word.endswith("ly") and (is_common_word(word[:-2]) or bool(lookup(word[:-3] + "iness")))
    return has_adjective or word in word_set("adverbs")


def range_link(match: Match) -> str:
    """The word between the ends of a range."""
    return "and" if word_before(match).lower() == "between" else "to"
