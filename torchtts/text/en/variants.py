"""The ways in which a word may have been said (Toshiba 3.2)."""

import re
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from torchtts.data.phone_set import Pronunciation, without_stress
from torchtts.data.transcript import Transcript, Variant
from torchtts.data.utterance import Sentence, Utterance, Word
from torchtts.text.en.dictionary import LETTER_NAMES, lookup
from torchtts.text.en.letter_to_sound import guess
from torchtts.text.en.phones import PHONE_SET
from torchtts.text.en.rules.tables import word_set
from torchtts.text.en.senses import senses


class _Change(NamedTuple):
    """A `pattern` in a word's phones, what it may become, and the prior probability that it does."""

    pattern: str
    replacement: str
    prior: float
    small_words_only: bool = False


_CHANGES = {
    "final stop deleted": _Change(r"(?<=[NSF] )[TD]$", "", 0.1),
    "h deleted": _Change(r"^HH (?=\w\w\d \w|\w\w\d$)", "", 0.1, small_words_only=True),
    "t deleted after n": _Change(r"(?<=\d N )T (?=\w\w0)", "", 0.05),
    "schwa deleted": _Change(r"(?<=[A-Z] )AH0 (?=[LN] \w\w0)", "", 0.05),
    "stop inserted": _Change(r"(?<=N )S$", "T S", 0.05),
    "vowel reduced": _Change(r"^((?:\w\w? )?)(?:AE|AA|UH|EH)1(?= [A-QS-Z]+$)", r"\1AH0", 0.2, small_words_only=True),
    "g dropped": _Change(r"IH0 NG$", "IH0 N", 0.02),
}
PRIORS = {name: change.prior for name, change in _CHANGES.items()} | {"dictionary": 0.5, "acronym": 0.3}
_SMALL_WORDS = word_set("function_words") | {"he", "him", "them", "us", "am"}
_MOST = 4  # Variants of a word.


def transcript(utterance: Utterance) -> Transcript:
    words: list[Word] = []
    for sentence in utterance.sentences:
        first = len(words)
        words += [replace(word, head=word.head + first if word.head >= 0 else -1) for word in sentence.words]
    words = _join_acronyms(words, utterance.text)
    tone = utterance.sentences[-1].tone if utterance.sentences else "statement"
    variants = [_variants(word, utterance.text[slice(*word.span)]) for word in words]
    return Transcript(PHONE_SET, Sentence(words, tone), variants)


def _join_acronyms(words: list[Word], text: str) -> list[Word]:
    """Letters that might have been said as a word become one word, so that both readings fit in its place."""
    joined: list[Word] = []
    moved_to = []
    for span, group in groupby(words, lambda word: word.span):
        parts = list(group)
        if len(parts) > 2 and re.fullmatch("(?=.*[AEIOU])[A-Z]+", text[slice(*span)]) and parts[0].origin == "letter":
            moved_to += [len(joined)] * len(parts)
            phones = tuple(phone for part in parts for phone in part.phones)
            joined.append(replace(parts[-1], text="".join(part.text for part in parts), phones=phones))
        else:
            moved_to += range(len(joined), len(joined) + len(parts))
            joined += parts
    return [replace(word, head=moved_to[word.head] if word.head >= 0 else -1) for word in joined]


def _variants(word: Word, written: str) -> list[Variant]:
    found = [Variant(word.phones)]
    if word.origin == "lexicon":
        return found
    if re.fullmatch("[A-Z]{3,6}", written) and written.lower() == word.text:
        spelled = tuple(phone for letter in word.text for phone in LETTER_NAMES[letter])
        found += [Variant(guess([word.text])[0] if word.origin == "letter" else spelled, "acronym")]
    if word.origin != "letter":
        others = lookup(word.text) + [sense.phones for sense in senses().get(word.text, ())]
        found += [Variant(phones, "dictionary") for phones in others]
        for name, change in _CHANGES.items():
            if not change.small_words_only or word.text in _SMALL_WORDS:
                changed = re.sub(change.pattern, change.replacement, " ".join(word.phones))
                found.append(Variant(tuple(changed.split()), name))
    # The models cannot hear stress, so of variants that differ only in it the first stays.
    distinct: dict[Pronunciation, Variant] = {}
    for variant in found:
        if variant.phones:
            distinct.setdefault(tuple(map(without_stress, variant.phones)), variant)
    return list(distinct.values())[:_MOST]
