"""Spoken text: samples, and when and from where each part of them came."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import torch
from torch import Tensor

from torchtts.audio_output import audio_element, audio_writer
from torchtts.phones import PAUSE
from torchtts.prosody.script import segments
from torchtts.timings import Span, WordSpan
from torchtts.utterance import Sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from torchtts.storage import Stored


@dataclass(frozen=True, slots=True)
class Source:
    """A stretch of a recording, in seconds, and its weight in a unit."""

    recording: str
    start: float
    end: float
    weight: float


@dataclass(frozen=True, slots=True)
class Unit(Span):
    """Half a phone. The first of `sources` is the optimum; any others were fused with it."""

    sources: tuple[Source, ...]


class Trace(NamedTuple):
    """How a sentence was made. Every field starts with (half-phones,), and is on the host."""

    lengths: Tensor  # Samples, at the voice's rate.
    log_f0: Tensor  # (..., 2) the targets.
    cycles: Tensor  # (..., 2) voiced, and fused.
    takes: Tensor  # (..., N)
    spans: Tensor  # (..., N, 2) samples of the voice's audio.
    weights: Tensor  # (..., N)


@dataclass(frozen=True)
class Piece:
    """One spoken sentence, starting `start` seconds into its text."""

    sentence: Sentence
    audio: Tensor
    trace: Trace | None = None
    start: float = 0.0


@dataclass(frozen=True, eq=False)
class Speech:
    """Audio, with the times of its words, phones and units.

    Attributes:
        audio: (samples,) float32, within -1 to 1, on the voice's device.
        sample_rate: in Hz.
    """

    audio: Tensor = field(repr=False)
    sample_rate: int
    _pieces: Sequence[Piece] = field(repr=False)
    _voice: "Stored" = field(repr=False)

    @classmethod
    def _of(cls, pieces: Sequence[Piece], sample_rate: int, voice: "Stored", empty: Tensor, start: int = 0) -> "Speech":
        starts = accumulate((len(piece.audio) for piece in pieces), initial=start)
        placed = [
            replace(piece, audio=empty, start=at / sample_rate) for piece, at in zip(pieces, starts, strict=False)
        ]
        return cls(torch.cat([empty, *(piece.audio for piece in pieces)]), sample_rate, placed, voice)

    @cached_property
    def words(self) -> list[WordSpan]:
        """Each spoken word, with its times and its place in the source."""
        return [word for piece in self._pieces for word in self._words(piece)]

    @cached_property
    def phones(self) -> list[Span]:
        """Each phone, in ARPAbet. Pauses are the gaps between them."""
        found = []
        for piece in self._pieces:
            times = self._times(piece)[::2]
            found += [
                Span(*parts) for parts in zip(_symbols(piece), times, times[1:], strict=False) if parts[0] != PAUSE
            ]
        return found

    @cached_property
    def marks(self) -> list[Span]:
        """Each SSML mark: `text` is its name, and `start` and `end` are the moment that it is reached."""
        found = []
        for piece in self._pieces:
            words = self._words(piece)
            times = [word.start for word in words] + [words[-1].end if words else piece.start]
            found += [Span(name, times[index], times[index]) for name, index in piece.sentence.marks]
        return found

    @cached_property
    def units(self) -> list[Unit]:
        """Each half-phone, with the recordings that it was cut from."""
        found = []
        for piece in self._pieces:
            if piece.trace is None:
                continue
            times, symbols = self._times(piece), _symbols(piece)
            rows = zip(
                *(part.tolist() for part in (piece.trace.takes, piece.trace.spans, piece.trace.weights)), strict=True
            )
            for index, row in enumerate(rows):
                sources = tuple(self._source(*parts) for parts in zip(*row, strict=True) if parts[2] > 0)
                if sources and symbols[index // 2] != PAUSE:
                    found.append(Unit(symbols[index // 2], times[index], times[index + 1], sources))
        return found

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write WAV, FLAC, Ogg or MP3, by the suffix."""
        with audio_writer(Path(path), self.sample_rate) as write:
            write(self.audio)

    def plot(self) -> "Figure":
        """The spectrogram, target and actual F0, joins, and where each unit came from. Needs matplotlib."""
        from torchtts.plots import plot_speech

        return plot_speech(self)

    def _repr_html_(self) -> str:
        return audio_element(self.audio, self.sample_rate)

    def _times(self, piece: Piece) -> list[float]:
        """The edges of a sentence's half-phones."""
        lengths = piece.trace.lengths.tolist() if piece.trace else []
        return [piece.start + edge / self._voice.manifest.sample_rate for edge in accumulate(lengths, initial=0)]

    def _words(self, piece: Piece) -> list[WordSpan]:
        times, place, found = self._times(piece), 0, []
        for index, phones in segments(piece.sentence):
            first, place = place, place + 2 * len(phones)
            if index >= 0:
                word = piece.sentence.words[index]
                found.append(WordSpan(word.text, times[first], times[place], word.span))
        return found

    def _source(self, number: int, span: list[int], weight: float) -> Source:
        take = self._voice.takes[number]
        start, end = (
            take.offset + max(0, min(edge - take.start, take.samples)) / self._voice.manifest.sample_rate
            for edge in span
        )
        return Source(take.id, start, end, weight)


def _symbols(piece: Piece) -> list[str]:
    return [phone for _, phones in segments(piece.sentence) for phone in phones]
