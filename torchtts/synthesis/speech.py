"""Spoken text: samples, and when and from where each part of them came."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import torch
from numpy.typing import DTypeLike, NDArray
from torch import Tensor

from torchtts.data.spans import Span, Unit, WordSpan
from torchtts.data.utterance import Utterance
from torchtts.errors import Error
from torchtts.features.frames import RATE
from torchtts.functional.excitation import f0_track
from torchtts.functional.filters import resample
from torchtts.io.audio import SUFFIXES, audio_element, audio_writer, encode, holdable_rate, limit, pcm_bytes
from torchtts.io.playback import player
from torchtts.io.timings import write_timings
from torchtts.synthesis import piece_spans
from torchtts.synthesis.pieces import Excerpt, Origin, Piece, Trace, standalone

__all__ = ["Origin", "Piece", "Speech", "Trace", "with_source"]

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
    _text: str = field(default="", repr=False)  # As it was written, if this is the speech of all of it.
    _is_ssml: bool = field(default=False, repr=False)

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
        return Speech, (self.audio.clone(), self.sample_rate, pieces, origin, self._text, self._is_ssml)

    @staticmethod
    def join(speeches: Iterable["Speech"]) -> "Speech":
        """One after another, as `+` does for two. Times count from the first's start; spans stay as they were."""
        parts = list(speeches)
        if len(rates := {part.sample_rate for part in parts}) != 1:
            raise Error(f"Joining takes speeches of one sample rate, not {sorted(rates)}. Give each that sample_rate.")
        pieces = []
        start = 0.0
        for part in parts:
            pieces += part._moved_to(start)  # noqa: SLF001
            start += part.duration
        audio = torch.cat([part.audio.to(parts[0].audio.device) for part in parts])
        return replace(parts[0], audio=audio, _pieces=pieces, _text="")

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.audio) / self.sample_rate

    @cached_property
    def words(self) -> list[WordSpan]:
        """Each spoken word, with its times and its place in the source."""
        return [word for piece in self._pieces for word in piece_spans.words(piece, self._origin_of(piece))]

    @cached_property
    def phones(self) -> list[Span]:
        """Each phone, as a symbol of the voice's phone set. Pauses are the gaps between them."""
        return [phone for piece in self._pieces for phone in piece_spans.phones(piece, self._origin_of(piece))]

    @cached_property
    def marks(self) -> list[Span]:
        """Each SSML mark: `text` is its name, and `start` and `end` are the moment that it is reached."""
        return [mark for piece in self._pieces for mark in piece_spans.marks(piece, self._origin_of(piece))]

    @cached_property
    def units(self) -> list[Unit]:
        """Each half-phone, with the recordings that it was cut from and how far it was mended."""
        return [unit for piece in self._pieces for unit in piece_spans.units(piece, self._origin_of(piece))]

    def pcm(self) -> bytes:
        """The samples as mono, signed 16-bit, little-endian integers, with no header."""
        return pcm_bytes(self.audio)

    def save(self, path: str | os.PathLike[str] | BinaryIO, format: str | None = None) -> None:
        """Write to a path or a binary file object.

        `format` is "wav", "flac", "ogg", "opus", "mp3" or "aac". By default it is the suffix of the file's name, and
        WAV for a file object without one. A format that cannot hold the sample rate gets the next one that it can.
        """
        suffix = f".{format.lstrip('.')}" if format else _suffix_of(path)
        sample_rate = holdable_rate(suffix, self.sample_rate)
        audio = self.audio
        if sample_rate != self.sample_rate:
            audio = limit(resample(audio, self.sample_rate, sample_rate))
        if isinstance(path, str | os.PathLike):
            with audio_writer(Path(path), sample_rate, suffix=suffix) as write:
                write(audio)
        else:
            path.write(encode(audio, sample_rate, suffix))

    def save_timings(self, path: str | os.PathLike[str]) -> None:
        """Write a .json, .srt, .vtt or .TextGrid file.

        Subtitles show the text as it was written. For streamed or joined speech, they show the words as spoken.
        """
        end = self._start + self.duration
        write_timings(Path(path), self.words, self.phones, self.marks, end, self._text, ssml=self._is_ssml)

    def play(self) -> None:
        """Play it through the system's player, and return when it has ended."""
        with player(self.sample_rate) as play:
            play(self.audio)

    def plot(self) -> "Figure":
        """The spectrogram, target and actual F0, joins, and where each unit came from. Needs matplotlib."""
        from torchtts.io.plots import plot_speech

        pitches = self.target_f0(), self.f0()
        return plot_speech(self.audio, self.sample_rate, self._start, self.words, self.units, *pitches)

    def f0(self) -> Tensor:
        """(frames,) the pitch in Hz every 5 ms, and NaN where it is unvoiced."""
        return f0_track(resample(self.audio.cpu(), self.sample_rate, RATE), self._origin.median_f0)

    def target_f0(self) -> list[tuple[float, float]]:
        """The pitch that was aimed at, as seconds and Hz in the middle of each half-phone."""
        return [point for piece in self._pieces for point in piece_spans.target_f0(piece, self._origin_of(piece))]

    def fused_share(self) -> float:
        """The share of its voiced cycles that are fused."""
        counts = [piece.trace.cycles for piece in self._pieces if piece.trace]
        voiced, fused = torch.cat(counts).sum(0).tolist() if counts else (0, 0)
        return fused / max(voiced, 1)

    def _repr_html_(self) -> str:
        return audio_element(self.audio, self.sample_rate)

    @property
    def _start(self) -> float:
        """In seconds from the start of its stream."""
        return self._pieces[0].start if self._pieces else 0.0

    def _origin_of(self, piece: Piece) -> Origin:
        return piece.origin or self._origin

    def _moved_to(self, start: float) -> list[Piece]:
        shift = start - self._start
        return [replace(piece, start=piece.start + shift, origin=self._origin_of(piece)) for piece in self._pieces]


def with_source(speech: Speech, text: str | Utterance, *, ssml: bool) -> Speech:
    """The speech of a whole `text`, which its subtitles can then show."""
    return replace(speech, _text=text if isinstance(text, str) else text.text, _is_ssml=ssml)


def _suffix_of(target: str | os.PathLike[str] | BinaryIO) -> str:
    if isinstance(target, str | os.PathLike):
        return Path(target).suffix
    suffix = Path(str(getattr(target, "name", ""))).suffix
    return suffix if suffix.lower() in SUFFIXES else ".wav"
