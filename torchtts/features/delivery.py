"""How each word is to be delivered. No model takes any of this, so it can change without a new version."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from torchtts.data.context import Tune
from torchtts.data.phone_set import PhoneSet
from torchtts.data.utterance import RISING, SENTENCE_ENDS, Sentence, Word, segments

LEAD_IN = 0.05  # Seconds of silence before a sentence.
_LONGEST_TAIL = 3  # Words. A tune's last movement starts no further from the end of its clause.
_FINAL_TUNES = {"question": Tune.QUESTION, "yes-no": Tune.YES_NO, "exclamation": Tune.EXCLAMATION}
_INNER_TUNES = {"?": Tune.QUESTION, "!": Tune.EXCLAMATION}


class Place(IntEnum):
    """Where a word stands to its clause's nucleus: the word with the last accent."""

    BEFORE = 0
    NUCLEUS = 1
    AFTER = 2


class Clause(NamedTuple):
    """The words with these `indices` have one tune. `rises` says whether a rise at their end is made by rule."""

    indices: range
    tune: Tune
    rises: bool


class Delivery(NamedTuple):
    """What all the phones of a word or a pause share. See `Context` and `Expression`."""

    word: int
    silence: float
    rate: float
    pitch: float
    volume: float
    clause: int
    tune: Tune
    place: Place
    rises: bool
    is_emphasised: bool
    is_hum: bool
    is_alone: bool

    @property
    def is_expressive(self) -> bool:
        return self.tune != Tune.PLAIN or self.is_emphasised or self.is_hum or self.is_alone


def clauses(sentence: Sentence, *, make_rises: bool) -> Iterator[Clause]:
    """A quoted question or exclamation has a tune of its own, and so has each side of a choice.

    A rise within a sentence is always made by rule, as recordings are labelled only with those at the end.
    """
    words = sentence.words
    ends = [end for end, word in enumerate(words[:-1], 1) if word.punctuation in SENTENCE_ENDS or _ends_high(word)]
    for start, end in pairwise([0, *ends, len(words)]):
        last = words[end - 1]
        if end == len(words):
            tune = _FINAL_TUNES.get(sentence.tone, Tune.PLAIN)
            yield Clause(range(start, end), tune, rises=make_rises and tune == Tune.YES_NO)
        elif _ends_high(last):
            yield Clause(range(start, end), Tune.YES_NO, rises=True)
        else:
            yield Clause(range(start, end), _INNER_TUNES.get(last.punctuation, Tune.PLAIN), rises=False)


def deliveries(sentence: Sentence, own_clauses: list[Clause], phone_set: PhoneSet) -> list[Delivery]:
    """One for each of the sentence's `segments`. A pause takes after the word before it."""
    of_words = [
        delivery
        for number, clause in enumerate(own_clauses)
        for delivery in _word_deliveries(sentence, clause, number, phone_set)
    ]
    found = [of_words[0]._replace(silence=sentence.lead + LEAD_IN / of_words[0].rate)]
    for index, _ in segments(sentence)[1:]:
        if index >= 0:
            found.append(of_words[index])
        else:
            found.append(found[-1]._replace(silence=sentence.words[found[-1].word].pause or 0.0))
    return found


def _word_deliveries(sentence: Sentence, clause: Clause, number: int, phone_set: PhoneSet) -> Iterator[Delivery]:
    accented = [index for index in clause.indices if sentence.words[index].accent]
    nucleus = max(clause.indices.start, clause.indices.stop - _LONGEST_TAIL, *accented)
    for index in clause.indices:
        word = sentence.words[index]
        yield Delivery(
            word=index,
            silence=0.0,
            rate=word.style.rate,
            pitch=word.style.pitch,
            volume=word.style.volume,
            clause=number,
            tune=clause.tune,
            place=Place.BEFORE if index < nucleus else Place.NUCLEUS if index == nucleus else Place.AFTER,
            rises=clause.rises,
            is_emphasised=word.emphasis,
            is_hum=_is_hum(word, phone_set),
            is_alone=len(sentence.words) == 1 and sentence.tone != "open",
        )


def _ends_high(word: Word) -> bool:
    return word.boundary == RISING


def _is_hum(word: Word, phone_set: PhoneSet) -> bool:
    """As "hmm" and "mm-hmm" are: nasals, with nothing but breath between them."""
    is_closed = all(phone_set.has(phone, "nasal") or phone_set.has(phone, "glottal") for phone in word.phones)
    return is_closed and phone_set.has(word.phones[-1], "nasal") and not phone_set.has(word.phones[-1], "vowel")
