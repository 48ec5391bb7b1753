"""The recordings of a build, filtered and held in memory."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import accumulate

import torch
from torch import Tensor

from torchtts._support.threads import in_threads
from torchtts.annotation.cleaning import Room
from torchtts.building.workspace import DataKeys, Result, Workspace, digest, file_digest
from torchtts.corpus.audio import condition, read_audio
from torchtts.corpus.recordings import Recording
from torchtts.features.frames import RATE, cepstra
from torchtts.functional.filters import resample

_ROOM_SECONDS = 240.0  # Of recordings, from which the room's noise and echo are estimated.
_FULL_SCALE = 32768  # Of 16-bit samples.


@dataclass(frozen=True)
class CorpusAudio:
    """Recordings at one rate.

    Attributes:
        pcm: each recording (samples,), 16-bit at `sample_rate`.
        keys: one for each, which changes whenever its audio does.
        held_out: the keys of the audio that no model may hear, as it was recorded.
        cleaning: the levels of echo and noise that were taken out, in dB, if any were.
    """

    recordings: Sequence[Recording]
    sample_rate: int
    pcm: list[Tensor]
    keys: list[str]
    held_out: frozenset[str]
    cleaning: dict[str, float] = field(default_factory=dict)

    @classmethod
    def read(cls, recordings: Sequence[Recording], sample_rate: int, *, conditioned: bool = False) -> "CorpusAudio":
        """Audio that is `conditioned` already, as a voice's own is, only changes its rate."""
        convert = resample if conditioned else condition

        def load(recording: Recording) -> Tensor:
            wave, rate = read_audio(recording.path, recording.start, recording.end)
            return to_pcm(convert(wave, rate, sample_rate))

        contents = cache(file_digest)
        keys = [digest(contents(r.path), r.start, r.end, sample_rate) for r in recordings]
        trainable = {key for key, recording in zip(keys, recordings, strict=True) if not recording.held_out}
        return cls(recordings, sample_rate, in_threads(load, recordings, "Reading"), keys, frozenset(keys) - trainable)

    def sample(self, seconds: float) -> list[int]:
        """The same random trainable recordings every time, which last about so long."""
        order = random.Random(0).sample(self.trainable, len(self.trainable))
        starts = accumulate((self.seconds(index) for index in order), initial=0.0)
        return [index for index, start in zip(order, starts, strict=False) if start < seconds]

    def cleaned(self, work: Workspace) -> "CorpusAudio":
        """Without the room's noise and echo. A quiet, dry corpus comes back as it is."""

        def estimate_room() -> Result:
            waves = [from_pcm(self.pcm[index]) for index in self.sample(_ROOM_SECONDS)]
            return vars(Room.of(waves, self.sample_rate))

        estimated = work.model("room", self.sample_rate, self.data, estimate_room)
        room = Room(**estimated.model)
        if not room.needs_cleaning:
            return self
        return replace(
            self,
            pcm=in_threads(lambda pcm: to_pcm(room.cleaned(from_pcm(pcm))), self.pcm, "Cleaning"),
            keys=[key + estimated.key for key in self.keys],
            cleaning={"echo_db": room.echo_db, "noise_db": room.noise_db},
        )

    def wave(self, index: int) -> Tensor:
        """(samples,) at the 16 kHz that analysis takes."""
        return resample(from_pcm(self.pcm[index]), self.sample_rate, RATE)

    def seconds(self, index: int) -> float:
        return len(self.pcm[index]) / self.sample_rate

    @cached_property
    def trainable(self) -> list[int]:
        """The indices of the recordings that are not held out."""
        return [index for index, recording in enumerate(self.recordings) if not recording.held_out]

    @cached_property
    def data(self) -> DataKeys:
        """For the models that learn from the audio alone."""
        return DataKeys({self.keys[index]: self.seconds(index) for index in self.trainable}, self.held_out)

    @cached_property
    def cepstra(self) -> list[Tensor]:
        """Each recording's (frames, coefficients)."""
        return in_threads(lambda index: cepstra(self.wave(index)), range(len(self.pcm)), "Analysing")


def to_pcm(wave: Tensor) -> Tensor:
    return (wave * _FULL_SCALE).round().clamp(-_FULL_SCALE, _FULL_SCALE - 1).to(torch.int16)


def from_pcm(pcm: Tensor) -> Tensor:
    return pcm / _FULL_SCALE
