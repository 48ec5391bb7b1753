"""Find a sentence among those that were recorded, however hastily it was typed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from torchtts.data.utterance import SENTENCE_ENDS, Sentence

# The final marks that a recording may have where none was typed, the best first. A question never stands in for a
# statement. A question's words in a transcript that ends in a full stop, or in nothing, were still said as a question.
_FOR_A_STATEMENT = (".", "!")
_FOR_A_QUESTION = ("?", ".", "!")


class Place(NamedTuple):
    """The words from `first` up to `last` of the take with this number."""

    take: int
    first: int
    last: int


class Wording(NamedTuple):
    """Words as they are spoken, and the punctuation after each."""

    words: tuple[str, ...]
    marks: tuple[str, ...]

    @property
    def bare(self) -> tuple[str, ...]:
        return tuple(word.replace("'", "") for word in self.words)

    @property
    def ending(self) -> str:
        return self.marks[-1] or "."


class PhraseIndex:
    """Letter case never counts. Punctuation counts where any was typed, or where recordings differ in it."""

    def __init__(self) -> None:
        self._recorded: dict[tuple[str, ...], list[tuple[Wording, Place]]] = {}

    def add(self, take: int, words: Sequence[str], marks: Sequence[str]) -> None:
        """Add a whole take, and each of its sentences."""
        for first, last in dict.fromkeys([*_sentence_bounds(marks), (0, len(words))]):
            wording = Wording(tuple(words[first:last]), tuple(marks[first:last]))
            self._recorded.setdefault(wording.bare, []).append((wording, Place(take, first, last)))

    def find(self, sentence: Sentence) -> Iterator[Place]:
        """The recordings that may stand for it: the best fit first, and of equals the latest."""
        words = sentence.words
        typed = Wording(tuple(word.text for word in words), tuple(word.punctuation for word in words))
        candidates = self._recorded.get(typed.bare, [])[::-1]
        if typed.marks[-1]:
            endings: tuple[str, ...] = (typed.ending,)
        else:
            endings = _FOR_A_QUESTION if sentence.tone in ("question", "yes-no") else _FOR_A_STATEMENT
        for ending in endings:
            yield from _fitting(typed, [pair for pair in candidates if pair[0].ending == ending])


def _fitting(typed: Wording, candidates: list[tuple[Wording, Place]]) -> list[Place]:
    """Those with the same apostrophes and inner marks. For a text with none, any that leave no doubt."""

    def within(wording: Wording) -> Wording:
        return wording._replace(marks=wording.marks[:-1])

    if exact := [place for wording, place in candidates if within(wording) == within(typed)]:
        return exact
    if any(typed.marks) or len({within(wording) for wording, _ in candidates}) > 1:
        return []
    return [place for wording, place in candidates if _keeps_apostrophes(typed, wording)]


def _keeps_apostrophes(typed: Wording, recorded: Wording) -> bool:
    """An apostrophe may have been left out, but one that was typed was meant."""
    return all(own == said or "'" not in own for own, said in zip(typed.words, recorded.words, strict=True))


def _sentence_bounds(marks: Sequence[str]) -> Iterator[tuple[int, int]]:
    ends = [place for place, mark in enumerate(marks, 1) if mark in SENTENCE_ENDS or place == len(marks)]
    return pairwise([0, *ends])
