"""Train a speaker's hidden Markov models by Viterbi re-estimation (Toshiba 3.2, Javiss 3.1)."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts._support.progress import progress
from torchtts.annotation.alignment import STATES, PhoneScorer, WordGraph, find_paths
from torchtts.data.acoustics import FRAME
from torchtts.data.transcript import Transcript, Variant, reestimate
from torchtts.features.frames import DIMENSIONS, Normaliser, is_speech
from torchtts.nn.aligner import Aligner


class _Pass(NamedTuple):
    """Gaussians a state at most, the step between frames, and the minutes of audio that it takes at most."""

    mixtures: int
    stride: int
    minutes: float


_FLAT_START = _Pass(mixtures=1, stride=1, minutes=20)
_FROM_FLAT = [
    *[_Pass(mixtures=1, stride=2, minutes=12)] * 8,
    *[_Pass(mixtures=1, stride=1, minutes=20)] * 2,
    *[_Pass(mixtures=2, stride=1, minutes=20)] * 2,
    *[_Pass(mixtures=4, stride=1, minutes=30)] * 2,
    _Pass(mixtures=8, stride=1, minutes=75),
]
_FROM_SHIPPED = [
    _Pass(mixtures=1, stride=2, minutes=10),
    _Pass(mixtures=2, stride=2, minutes=15),
    _Pass(mixtures=4, stride=1, minutes=25),
]
_MINUTES_A_MIXTURE = 4.0  # More Gaussians than this allows would learn the first labels by heart.
_UNTRUSTED = 1.8  # A recording whose alignment cost is this many times the median probably has the wrong text.
_ALWAYS_TRUSTED = 0.8  # Nats a frame. A recording that is not learnt from may hold a phone's only example, and be lost.


class _Aligned(NamedTuple):
    """One recording's graph, its path (frames,) through it, and the cost (frames,) at each step."""

    words: WordGraph
    path: Tensor
    costs: Tensor


@dataclass(frozen=True)
class AlignerTraining:
    """Of one speaker.

    Attributes:
        cepstra: each recording's (frames, coefficients).
        priors: the front end's probability of each pronunciation rule.
    """

    cepstra: Sequence[Tensor]
    transcripts: Sequence[Transcript]
    normalise: Normaliser
    priors: Mapping[str, float]
    device: torch.device

    def adapt(self, shipped: PhoneScorer) -> tuple[Aligner, dict[str, float]]:
        """The speaker's models and the probability of each pronunciation rule, from the labels of `shipped` models."""
        aligner = self._blank()
        scorers = [shipped] + [PhoneScorer(aligner, shipped.classifier)] * (len(_FROM_SHIPPED) - 1)
        return aligner, self._reestimate(aligner, _FROM_SHIPPED, scorers)

    def from_flat_start(self) -> tuple[Aligner, dict[str, float]]:
        """The same with no model to start from, as in the papers. It needs ten minutes or more."""
        aligner = self._blank()
        chosen = self._sample(_FLAT_START.minutes)
        states = {index: _even_states(self.cepstra[index], self.transcripts[index]) for index in chosen}
        self._estimate(aligner, states, _FLAT_START)
        return aligner, self._reestimate(aligner, _FROM_FLAT, [PhoneScorer(aligner)] * len(_FROM_FLAT))

    def _blank(self) -> Aligner:
        return Aligner(len(self.transcripts[0].phone_set) * STATES, DIMENSIONS).to(self.device)

    def _reestimate(
        self, aligner: Aligner, passes: Sequence[_Pass], scorers: Sequence[PhoneScorer]
    ) -> dict[str, float]:
        """Train `aligner`, and return the probabilities of the rules by the last pass."""
        aligned: dict[int, _Aligned] = {}
        for step, scorer in zip(progress(passes, "Training the aligner"), scorers, strict=True):
            aligned = self._trusted_alignments(step, scorer)
            states = {index: torch.tensor(item.words.graph.models)[item.path] for index, item in aligned.items()}
            self._estimate(aligner, states, step)
        choices: list[tuple[list[Variant], int]] = []
        for index, item in aligned.items():
            alignment = item.words.read(item.path, item.costs)
            choices += zip(self.transcripts[index].variants, alignment.choices, strict=True)
        return reestimate(choices, self.priors)

    def _trusted_alignments(self, step: _Pass, scorer: PhoneScorer) -> dict[int, _Aligned]:
        """By the index of the recording."""
        chosen = self._sample(step.minutes)
        # Rough models would take a variant for the wrong reasons.
        priors = self.priors if step.stride == 1 or scorer.classifier else {}
        graphs = [WordGraph.of(self.transcripts[index], priors) for index in chosen]
        paths = find_paths(scorer, [self.cepstra[index] for index in chosen], graphs, self.normalise, step.stride)
        mean_costs = torch.stack([costs.mean() for _, costs in paths])
        limit = (_UNTRUSTED * mean_costs.nanmedian()).clamp(min=_ALWAYS_TRUSTED)
        trusted = (mean_costs < limit).nonzero()[:, 0].tolist()
        return {chosen[place]: _Aligned(graphs[place], *paths[place]) for place in trusted}

    def _estimate(self, aligner: Aligner, states: Mapping[int, Tensor], step: _Pass) -> None:
        """`states` (frames,) are given by the index of the recording."""
        if not states:
            return
        features = torch.cat([self.normalise(self.cepstra[index])[:: step.stride] for index in states])
        minutes = len(features) * step.stride * FRAME / 60
        affordable = 2 ** int(math.log2(max(minutes / _MINUTES_A_MIXTURE, 1)))
        labels = torch.cat(list(states.values()))
        aligner.estimate(features.to(self.device), labels.to(self.device), min(step.mixtures, affordable))

    def _sample(self, minutes: float) -> list[int]:
        """The same random recordings every time."""
        order = random.Random(0).sample(range(len(self.cepstra)), len(self.cepstra))
        totals = accumulate(len(self.cepstra[index]) * FRAME / 60 for index in order)
        return order[: 1 + sum(total < minutes for total in totals)]


def _even_states(cepstra: Tensor, transcript: Transcript) -> Tensor:
    """(frames,) the flat start: the expected phones' states share the speech evenly, and the rest is pause."""
    expected = [phone for variants in transcript.variants for phone in variants[0].phones]
    phones = torch.tensor([transcript.phone_set.index[phone] for phone in expected])
    states = (phones[:, None] * STATES + torch.arange(STATES)).flatten()
    speech = is_speech(cepstra)
    speech_before = (speech.cumsum(0) - 1).clamp(min=0)
    place = speech_before * len(states) // speech.sum().clamp(min=1)
    return torch.where(speech, states[place], torch.arange(len(cepstra)) % STATES)
