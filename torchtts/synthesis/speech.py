"""Spoken text: samples, and when and from where each part of them came."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import torch
from numpy.typing import DTypeLike, NDArray
from torch import Tensor

from torchtts.data.phone_set import PAUSE
from torchtts.data.spans import Source, Span, Unit, WordSpan
from torchtts.data.utterance import phone_symbols, segments
from torchtts.errors import Error
from torchtts.features.frames import RATE
from torchtts.functional.excitation import f0_track
from torchtts.functional.filters import resample
from torchtts.io.audio import SUFFIXES, audio_element, audio_writer, encode
from torchtts.io.playback import player
from torchtts.synthesis.pieces import Excerpt, Origin, Piece, Trace, standalone

__all__ = ["Origin", "Piece", "Speech", "Trace"]

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    _origin: Origin = field(repr=False)

    def __repr__(self) -> str:
        text = shorten(" ".join(word.text for word in self.words[:20]), 50, placeholder=" ...")
        return f"<Speech {text!r}: {self.duration:.2f} s at {self.sample_rate} Hz>"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        samples = np.asarray(self.audio.cpu().numpy(), dtype)
        return samples.copy() if copy else samples

    def __add__(self, other: "Speech") -> "Speech":
        return Speech.join([self, other]) if isinstance(other, Speech) else NotImplemented

    def __radd__(self, other: int) -> "Speech":
        return self if other == 0 else NotImplemented  # For `sum`, which starts from 0.

    def __reduce__(self) -> tuple[Any, ...]:
        pieces = [standalone(piece, self._origin_of(piece)) for piece in self._pieces]
        origin = Excerpt(self._origin.sample_rate, self._origin.median_f0, {})
        return Speech, (self.audio.clone(), self.sample_rate, pieces, origin)

    @staticmethod
    def join(speeches: Iterable["Speech"]) -> "Speech":
        """One after another, as `+` does for two. Times count from the first's start; spans stay as they were."""
        parts = list(speeches)
        if len(rates := {part.sample_rate for part in parts}) != 1:
            raise Error(f"Joining takes speeches of one sample rate, not {sorted(rates)}. Give each that sample_rate.")
        pieces, start = [], 0.0
        for part in parts:
            pieces += part._moved_to(start)  # noqa: SLF001
            start += part.duration
        audio = torch.cat([part.audio.to(parts[0].audio.device) for part in parts])
        return replace(parts[0], audio=audio, _pieces=pieces)

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.audio) / self.sample_rate

    @cached_property
    def words(self) -> list[WordSpan]:
        """Each spoken word, with its times and its place in the source."""
        return [word for piece in self._pieces for word in self._words(piece)]

    @cached_property
    def phones(self) -> list[Span]:
        """Each phone, as a symbol of the voice's phone set. Pauses are the gaps between them."""
        found = []
        for piece in self._pieces:
            times = self._times(piece)[::2]
            spans = zip(_written_phones(piece), times, times[1:], strict=False)
            found += [Span(*parts) for parts in spans if parts[0] != PAUSE]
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
        """Each half-phone, with the recordings that it was cut from and how far it was mended."""
        found = []
        for piece in self._pieces:
            if piece.trace is None:
                continue
            times, symbols, mended = self._times(piece), _written_phones(piece), piece.trace.mended.tolist()
            rows = zip(
                *(part.tolist() for part in (piece.trace.takes, piece.trace.spans, piece.trace.weights)), strict=True
            )
            for index, row in enumerate(rows):
                sources = tuple(
                    _source(self._origin_of(piece), *parts) for parts in zip(*row, strict=True) if parts[2] > 0
                )
                if sources and symbols[index // 2] != PAUSE:
                    found.append(Unit(symbols[index // 2], times[index], times[index + 1], sources, mended[index]))
        return found

    def save(self, path: str | os.PathLike[str] | BinaryIO, format: str | None = None) -> None:
        """Write to a path or a binary file object.

        `format` is "wav", "flac", "ogg", "opus", "mp3" or "aac". By default it is the suffix of the file's name, and
        WAV for a file object without one.
        """
        is_path = isinstance(path, str | os.PathLike)
        named = Path(str(path if is_path else getattr(path, "name", ""))).suffix
        suffix = f".{format.lstrip('.')}" if format else named if is_path or named.lower() in SUFFIXES else ".wav"
        if not isinstance(path, str | os.PathLike):
            path.write(encode(self.audio, self.sample_rate, suffix))
            return
        with audio_writer(Path(path), self.sample_rate, suffix=suffix) as write:
            write(self.audio)

    def play(self) -> None:
        """Play it through the system's player, and return when it has ended."""
        with player(self.sample_rate) as play:
            play(self.audio)

    def plot(self) -> "Figure":
        """The spectrogram, target and actual F0, joins, and where each unit came from. Needs matplotlib."""
        from torchtts.io.plots import plot_speech

        start = self._pieces[0].start if self._pieces else 0.0
        return plot_speech(self.audio, self.sample_rate, start, self.words, self.units, self.target_f0(), self.f0())

    def f0(self) -> Tensor:
        """(frames,) the pitch in Hz every 5 ms, and NaN where it is unvoiced."""
        return f0_track(resample(self.audio.cpu(), self.sample_rate, RATE), self._origin.median_f0)

    def target_f0(self) -> list[tuple[float, float]]:
        """The pitch that was aimed at, as seconds and Hz in the middle of each half-phone."""
        points = []
        for piece in self._pieces:
            hertz = piece.trace.log_f0.mean(1).exp().tolist() if piece.trace else []
            middles = [(start + end) / 2 for start, end in pairwise(self._times(piece))]
            points += list(zip(middles, hertz, strict=True))[2:-2]  # Without the pauses at its ends.
        return points

    def fused_share(self) -> float:
        """The share of its voiced cycles that are fused."""
        counts = [piece.trace.cycles for piece in self._pieces if piece.trace]
        voiced, fused = torch.cat(counts).sum(0).tolist() if counts else (0, 0)
        return fused / max(voiced, 1)

    def _repr_html_(self) -> str:
        return audio_element(self.audio, self.sample_rate)

    def _origin_of(self, piece: Piece) -> Origin:
        return piece.origin or self._origin

    def _moved_to(self, start: float) -> list[Piece]:
        shift = start - self._pieces[0].start if self._pieces else 0.0
        return [replace(piece, start=piece.start + shift, origin=self._origin_of(piece)) for piece in self._pieces]

    def _times(self, piece: Piece) -> list[float]:
        """The edges of a sentence's half-phones."""
        lengths = piece.trace.lengths.tolist() if piece.trace else []
        return [piece.start + edge / self._origin_of(piece).sample_rate for edge in accumulate(lengths, initial=0)]

    def _words(self, piece: Piece) -> list[WordSpan]:
        times, place, found = self._times(piece), 0, []
        for index, phones in segments(piece.sentence):
            first, place = place, place + 2 * len(phones)
            if index >= 0:
                word = piece.sentence.words[index]
                found.append(WordSpan(word.text, times[first], times[place], word.span))
        return found


def _written_phones(piece: Piece) -> list[str]:
    """As people write them, which outside English differs from the phone set's own symbols."""
    symbols = phone_symbols(piece.sentence)
    phone_set = piece.sentence.words[0].phone_set if piece.sentence.words else None
    return [symbol if symbol == PAUSE or not phone_set else phone_set.written(symbol) for symbol in symbols]


def _source(origin: Origin, number: int, span: list[int], weight: float) -> Source:
    take = origin.takes[number]
    start, end = (take.offset + max(0, min(edge - take.start, take.samples)) / origin.sample_rate for edge in span)
    return Source(take.id, start, end, weight)
