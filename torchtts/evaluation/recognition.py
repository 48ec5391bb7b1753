"""Word errors, as judged by Whisper."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import torch
from torch import Tensor

from torchtts.annotation.transcription.whisper import Whisper

RATE = 16_000  # Hz.
_WINDOW = 28 * RATE  # Samples that are filled, of the 30 s that Whisper hears at once.
_GAP = RATE // 2  # Samples of silence after each sentence.
_WINDOWS_A_BATCH = 8


class Recogniser:
    """Whisper costs the same for any audio up to 30 s, so several sentences share each window."""

    def __init__(self, language: str = "en", *, download: bool = False) -> None:
        self._whisper = Whisper(language=language, download=download)
        self._whisper.load()

    def word_errors(self, texts: Sequence[str], waves: Sequence[Tensor]) -> list[tuple[int, int]]:
        """Return (errors, words) for each text. `waves` are (samples,) at 16 kHz."""
        windows = list(_pack([len(wave) for wave in waves]))
        joined = [_with_gaps([waves[index] for index in window]) for window in windows]
        transcripts: list[str] = []
        for first in range(0, len(joined), _WINDOWS_A_BATCH):
            transcripts += self._whisper(joined[first : first + _WINDOWS_A_BATCH])

        results = []
        for window, transcript in zip(windows, transcripts, strict=True):
            sentences = [self.tokens(texts[index]) for index in window]
            said = [word for words in sentences for word in words]
            errors = iter(blame(said, self.tokens(transcript)))
            for words in sentences:
                results.append((sum(islice(errors, len(words))), len(words)))
        return results

    def tokens(self, text: str) -> list[str]:
        """What errors are counted in."""
        return re.findall(r"[\w']+", self._whisper.normalised(text))


def blame(said: Sequence[str], heard: Sequence[str]) -> list[int]:
    """Errors of the cheapest edit, for each word said. An insertion counts against the word before it."""
    if not said:
        return []
    distance = _edit_distances(said, heard)
    errors = [0] * len(said)
    i = len(said)
    j = len(heard)
    while i or j:
        remaining = distance[i][j]
        blamed = max(i - 1, 0)
        if i and j and remaining == distance[i - 1][j - 1] + (said[i - 1] != heard[j - 1]):
            i -= 1  # A match or a substitution.
            j -= 1
        elif i and remaining == distance[i - 1][j] + 1:
            i -= 1  # A deletion.
        else:
            j -= 1  # An insertion.
        errors[blamed] += remaining - distance[i][j]
    return errors


def _edit_distances(said: Sequence[str], heard: Sequence[str]) -> list[list[int]]:
    """At [i][j], the Levenshtein distance between the first i words said and the first j heard."""
    distance = [[i + j for j in range(len(heard) + 1)] for i in range(len(said) + 1)]
    for i, word in enumerate(said, 1):
        for j, other in enumerate(heard, 1):
            substitution = distance[i - 1][j - 1] + (word != other)
            deletion = distance[i - 1][j] + 1
            insertion = distance[i][j - 1] + 1
            distance[i][j] = min(substitution, deletion, insertion)
    return distance


def _pack(lengths: Sequence[int]) -> Iterator[list[int]]:
    """The indices of the waves that share each window, given their `lengths` in samples."""
    window: list[int] = []
    used = 0
    for index, length in enumerate(lengths):
        if window and used + length > _WINDOW:
            yield window
            window = []
            used = 0
        window.append(index)
        used += length + _GAP
    if window:
        yield window


def _with_gaps(waves: Sequence[Tensor]) -> Tensor:
    """(samples,) the `waves` one after another, on the CPU."""
    return torch.cat([torch.nn.functional.pad(wave.cpu(), (0, _GAP)) for wave in waves])
