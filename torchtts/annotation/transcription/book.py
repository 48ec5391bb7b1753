"""Find the passage of a book that some speech was read from."""

import re
import warnings

import torch
from torch import Tensor
from torch.nn.functional import avg_pool1d

from torchtts.errors import SpeechWarning
from torchtts.text.frontend import Frontend, analyse
from torchtts.text.lexicon import Lexicon

_WORD = re.compile(r"\w+(?:['’]\w+)*")
_RUN = 4  # Phones. The aligner alone mishears about a third, which leaves a fifth of such runs whole.
_BAND = 24  # Phones. Matches agree on a place if they are within a band of it, as phones are also dropped and added.
_MARGIN = 100  # Phones on each side of a passage.
_COMMONEST = 2000  # Runs that a book has more often than this say little of the place.


class Book:
    """A text, with an index of every run of a few phones in it."""

    def __init__(self, text: str, frontend: Frontend, lexicon: Lexicon) -> None:
        self.text = text
        self._alphabet = len(frontend.language.phone_set)
        written = [(word[0].lower(), word.start()) for word in _WORD.finditer(text)]
        sounds = _pronounce(sorted({word for word, _ in written}), frontend, lexicon)
        phones = torch.tensor([phone for word, _ in written for phone in sounds[word]], dtype=torch.long)
        self._characters = torch.tensor([start for word, start in written for _ in sounds[word]] + [len(text)])
        self._runs, self._places = self._coded_runs(phones).sort(stable=True)

    def passage(self, heard: Tensor) -> str:
        """The text that shares the most runs, in order, with the phones `heard` (phones,), and some on each side."""
        runs = self._coded_runs(heard)
        firsts = torch.searchsorted(self._runs, runs)
        counts = torch.searchsorted(self._runs, runs, right=True) - firsts
        counts[counts > _COMMONEST] = 0
        if not counts.any():
            return ""
        # Each match of a run votes for the place where the speech would then have started. Rare runs count more.
        run = torch.repeat_interleave(counts)
        among_equals = torch.arange(len(run)) - (counts.cumsum(0) - counts)[run]
        starts = self._places[firsts[run] + among_equals] - run
        rarity = (1 + len(self._runs) / counts[run]).log()
        votes = torch.bincount((starts + len(heard)) // _BAND, rarity)  # Shifted, as a start may lie before the book's.
        best_band = int(avg_pool1d(votes[None], kernel_size=3, stride=1, padding=1).argmax())
        start = best_band * _BAND + _BAND // 2 - len(heard)
        edges = torch.tensor([start - _MARGIN, start + len(heard) + _MARGIN]).clamp(0, len(self._characters) - 1)
        first, last = self._characters[edges].tolist()
        return self.text[first:last]

    def _coded_runs(self, phones: Tensor) -> Tensor:
        """(phones - _RUN + 1,) a number for the run that starts at each phone."""
        if len(phones) < _RUN:
            return phones[:0]
        return (phones.unfold(0, _RUN, 1) * self._alphabet ** torch.arange(_RUN)).sum(1)


def _pronounce(words: list[str], frontend: Frontend, lexicon: Lexicon) -> dict[str, list[int]]:
    """Each different word once and out of context, which is far quicker than reading the book."""
    index = frontend.language.phone_set.index
    with warnings.catch_warnings(action="ignore", category=SpeechWarning):  # Most of the book is never spoken.
        utterances = analyse(frontend, words, lexicon)
    return {item.text: [index[phone] for word in item.words for phone in word.phones] for item in utterances}
