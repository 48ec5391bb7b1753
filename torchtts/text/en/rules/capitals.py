"""Words in capitals: acronyms, initialisms, emphasis and shouting."""

import re

from torchtts.data.phone_set import is_vowel
from torchtts.text.en.dictionary import lookup
from torchtts.text.en.rules.nouns import is_common_word
from torchtts.text.en.rules.tables import EVERYDAY_WORDS, word_set
from torchtts.text.en.rules.words import LATIN, LONGEST_WORD, fold, is_spelled
from torchtts.text.rules import (
    END,
    At,
    Match,
    after,
    before,
    letters,
    rule,
    word_after,
    word_before,
)

_CAPITAL = "[A-ZÀ-ÖØ-Þ]"
_LONGEST_EMPHASIS = 3  # Words. A longer run of capitals is a heading or a shout, in which no word stands out.
# Initialisms that are everyday words too, with the surroundings that make them so.
_AS_A_WORD = {
    "AM": r"\b(?:I|[Ww]ho|[Ww]here) <>|(?<![\d ])(?:^| )<> I\b",
    "IT": r"\b(?:do|did|love|get|got|made|is|was|[Tt]hat's) <>[!.?]",
    "US": r"\b(?:of|with|for|about|tell|join|help|at) <>(?:!|, not\b)",
    "WHO": r"(?<![Tt]he )<> (?:is|are|did|was|do|cares)\b.*\?|(?:^|[.!?,] )\W?<>(?: [a-z][^.!]*)?\?",
}
_LONGEST_QUESTION = 120  # Characters in which to look for its mark.


def is_shouted(match: Match) -> bool:
    """Whether a neighbour is an ordinary word in capitals."""
    neighbours = [word for word in (word_before(match), word_after(match)) if re.fullmatch("[A-Z']{2,}", word)]
    return any(lookup(word.lower()) and ("'" in word or not is_spelled(word)) for word in neighbours)


def is_stressed(word: str, match: Match) -> bool:
    """Whether the capitals of a `word` that is not spelled are there for emphasis. Those of a name are not."""
    capitals_before = re.split("[a-z.!?]", before(match))[-1]
    capitals_after = re.split("[a-z.!?]", after(match))[0]
    if len(re.findall(r"[A-Z']{2,}", f"{capitals_before} {capitals_after}")) >= _LONGEST_EMPHASIS:
        return False
    stems = {word, *(word.removesuffix(ending) for ending in ("s", "ed", "d", "ing", "ly"))}
    has_plural = bool(lookup(word) and lookup(word + "s"))
    return word in EVERYDAY_WORDS or has_plural or any(is_common_word(stem) for stem in stems if len(stem) > 2)


def _is_a_verb(word: str) -> bool:
    """As "arm" and "lay" are. Few initialisms take both endings."""
    takes_endings = all(lookup(word + ending) or lookup(word + word[-1] + ending) for ending in ("s", "ing"))
    return takes_endings and bool(lookup(word))


def _is_known_as_letters(capitals: str) -> bool:
    known = lookup(fold(capitals).lower())
    return not known or sum(map(is_vowel, known[0])) >= len(capitals)


def _is_a_word_here(match: Match) -> bool:
    written = match[1]
    if written == "US" and (word_before(match).lower() == "the" or word_after(match) in word_set("after_us")):
        return False
    if len(written) == 3 and written not in word_set("initialisms") and _is_a_verb(written.lower()):
        return True
    if is_shouted(match):
        could_be_said = re.search("[AEIOUY]", written) and (len(written) > 3 or not _is_known_as_letters(written))
        return written in word_set("also_words") or bool(could_be_said and written not in word_set("initialisms"))
    return written in _AS_A_WORD and bool(
        re.search(_AS_A_WORD[written], f"{before(match)}<>{after(match, _LONGEST_QUESTION)}")
    )


@rule(rf"[A-Z]{{1,3}}(?:&[A-Z]{{1,2}})(s?){END}", At.LETTER)
def joined_initials(match: Match) -> str:
    return " and ".join(map(letters, match[0].removesuffix("s").split("&"))) + ("'s" if match[1] else "")


@rule(rf"({_CAPITAL}{{2,{LONGEST_WORD}}})(s?)(?![{LATIN}\d]|'[A-Z])", At.LETTER)
def word_in_capitals(match: Match) -> str:
    word = fold(match[1])
    if is_spelled(word.upper()) and not _is_a_word_here(match):
        return letters(word) + ("'s" if match[2] else "")
    return word.lower() + match[2]


RULES = (joined_initials, word_in_capitals)
