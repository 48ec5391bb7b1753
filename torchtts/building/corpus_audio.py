"""The recordings of a build, filtered and held in memory."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate

import torch
from torch import Tensor

from torchtts._support.threads import in_threads
from torchtts.annotation.cleaning import Room
from torchtts.building.workspace import Result, Workspace, digest, file_digest
from torchtts.corpus.audio import condition, read_audio
from torchtts.corpus.layouts import Recording
from torchtts.features.frames import RATE, cepstra
from torchtts.functional.filters import resample

_ROOM_SECONDS = 240.0


@dataclass
class CorpusAudio:
    """Recordings at one rate.

    Attributes:
        pcm: each recording (samples,), 16-bit at `sample_rate`.
        keys: change whenever its audio does.
    """

    recordings: Sequence[Recording]
    sample_rate: int
    pcm: list[Tensor]
    keys: list[str]

    @classmethod
    def read(cls, recordings: Sequence[Recording], sample_rate: int, *, conditioned: bool = False) -> "CorpusAudio":
        def load(recording: Recording) -> Tensor:
            wave, rate = read_audio(recording.path, recording.start, recording.end)
            return to_pcm(resample(wave, rate, sample_rate) if conditioned else condition(wave, rate, sample_rate))

        pcm = in_threads(load, recordings, "Reading")
        contents = cache(file_digest)
        keys = [digest(contents(r.path), r.start, r.end, sample_rate) for r in recordings]
        return cls(recordings, sample_rate, pcm, keys)

    def sample(self, seconds: float) -> list[int]:
        """The same random trainable recordings every time, which last about so long."""
        order = random.Random(0).sample(self.trainable, len(self.trainable))
        starts = accumulate((self.seconds(index) for index in order), initial=0.0)
        return [index for index, start in zip(order, starts, strict=False) if start < seconds]

    def cleaned(self, work: Workspace) -> tuple["CorpusAudio", dict[str, float]]:
        """Without its room, and the levels that were taken out. A quiet, dry corpus comes back as it is."""

        def learn() -> Result:
            return vars(Room.of([self.pcm[index] / 32768 for index in self.sample(_ROOM_SECONDS)], self.sample_rate))

        stored, key = work.model("room", self.sample_rate, self.data, learn)
        room = Room(**stored)
        if not room.needs_cleaning:
            return self, {}
        pcm = in_threads(lambda own: to_pcm(room.cleaned(own / 32768)), self.pcm, "Cleaning")
        keys = [own + key for own in self.keys]
        return replace(self, pcm=pcm, keys=keys), {"echo_db": room.echo_db, "noise_db": room.noise_db}

    def wave(self, index: int) -> Tensor:
        """At the 16 kHz that analysis takes."""
        return resample(self.pcm[index] / 32768, self.sample_rate, RATE)

    def seconds(self, index: int) -> float:
        return len(self.pcm[index]) / self.sample_rate

    @cached_property
    def trainable(self) -> list[int]:
        return [index for index, recording in enumerate(self.recordings) if not recording.held_out]

    @cached_property
    def data(self) -> dict[str, float]:
        """What models that need only audio learn from, as `Workspace.model` takes it."""
        return {self.keys[index]: self.seconds(index) for index in self.trainable}

    @cached_property
    def cepstra(self) -> list[Tensor]:
        return in_threads(lambda index: cepstra(self.wave(index)), range(len(self.pcm)), "Analysing")


def to_pcm(wave: Tensor) -> Tensor:
    return (wave * 32768).round().clamp(-32768, 32767).to(torch.int16)
