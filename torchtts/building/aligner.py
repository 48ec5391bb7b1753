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


_FROM_FLAT = [
    *[_Pass(1, 2, 12)] * 8,
    *[_Pass(1, 1, 20)] * 2,
    *[_Pass(2, 1, 20)] * 2,
    *[_Pass(4, 1, 30)] * 2,
    _Pass(8, 1, 75),
]
_FROM_SHIPPED = [_Pass(1, 2, 10), _Pass(2, 2, 15), _Pass(4, 1, 25)]
_MINUTES_A_MIXTURE = 4.0  # More Gaussians than this allows would learn the first labels by heart.
_UNTRUSTED = 1.8  # A recording whose alignment_cost is this many times the median probably has the wrong text.
_FLAT_MINUTES = 20


@dataclass
class AlignerTraining:
    """`statics` are the recordings' `cepstra`, and `priors` the front end's for its pronunciation rules."""

    statics: Sequence[Tensor]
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
        first = {i: _spread(self.statics[i], self.transcripts[i]) for i in self._sample(_FLAT_MINUTES)}
        self._estimate(aligner, first, _Pass(1, 1, _FLAT_MINUTES))
        return aligner, self._reestimate(aligner, _FROM_FLAT, [PhoneScorer(aligner)] * len(_FROM_FLAT))

    def _blank(self) -> Aligner:
        return Aligner(len(self.transcripts[0].phone_set) * STATES, DIMENSIONS).to(self.device)

    def _reestimate(
        self, aligner: Aligner, passes: Sequence[_Pass], scorers: Sequence[PhoneScorer]
    ) -> dict[str, float]:
        choices: list[tuple[list[Variant], int]] = []
        for step, scorer in zip(progress(passes, "Training the aligner"), scorers, strict=True):
            chosen = self._sample(step.minutes)
            # Rough models would take a variant for the wrong reasons.
            priors = self.priors if step.stride == 1 or scorer.classifier else {}
            graphs = [WordGraph.of(self.transcripts[i], priors) for i in chosen]
            found = find_paths(scorer, [self.statics[i] for i in chosen], graphs, self.normalise, step.stride)
            misfits = torch.stack([alignment_cost.mean() for _, alignment_cost in found])
            trusted = (misfits < _UNTRUSTED * misfits.nanmedian() + 1e-6).nonzero()[:, 0].tolist()
            self._estimate(
                aligner, {chosen[k]: torch.tensor(graphs[k].graph.models)[found[k][0]] for k in trusted}, step
            )
            if step is passes[-1]:
                for k in trusted:
                    choices += zip(self.transcripts[chosen[k]].variants, graphs[k].read(*found[k]).choices, strict=True)
        return reestimate(choices, self.priors)

    def _estimate(self, aligner: Aligner, states: Mapping[int, Tensor], step: _Pass) -> None:
        if states:
            features = torch.cat([self.normalise(self.statics[i])[:: step.stride] for i in states])
            affordable = max(len(features) * step.stride * FRAME / 60 / _MINUTES_A_MIXTURE, 1)
            mixtures = min(step.mixtures, 2 ** int(math.log2(affordable)))
            aligner.estimate(features.to(self.device), torch.cat(list(states.values())).to(self.device), mixtures)

    def _sample(self, minutes: float) -> list[int]:
        """The same random recordings every time."""
        order = random.Random(0).sample(range(len(self.statics)), len(self.statics))
        totals = accumulate(len(self.statics[i]) * FRAME / 60 for i in order)
        return order[: 1 + sum(total < minutes for total in totals)]


def _spread(static: Tensor, transcript: Transcript) -> Tensor:
    """The flat start: the expected phones share the speech evenly, and the rest is pause."""
    phones = torch.tensor(
        [transcript.phone_set.index[phone] for variants in transcript.variants for phone in variants[0].phones]
    )
    speech = is_speech(static)
    place = ((speech.cumsum(0) - 1).clamp(min=0) * len(phones) * STATES) // speech.sum().clamp(min=1)
    return torch.where(speech, phones[place // STATES] * STATES + place % STATES, torch.arange(len(static)) % STATES)
