"""Train a speaker's HMMs by Viterbi re-estimation (Toshiba 3.2, Javiss 3.1)."""

import random
from collections.abc import Sequence
from itertools import accumulate

import torch
from torch import Tensor

from torchtts.annotation.alignment import FRAME, MODELS, STATES, Alignment, Normaliser, WordGraph, find_paths, is_speech
from torchtts.annotation.variants import PRIORS, Transcript, reestimate
from torchtts.nn.aligner import Aligner
from torchtts.phones import INDEX
from torchtts.progress import progress

# Each pass: Gaussians a state, the step between frames, and the minutes of audio that it takes at most.
_PASSES = [(1, 2, 12)] * 8 + [(1, 1, 20)] * 2 + [(2, 1, 20)] * 2 + [(4, 1, 30)] * 2 + [(8, 1, 75)]


def train_aligner(
    statics: Sequence[Tensor],
    transcripts: Sequence[Transcript],
    normalise: Normaliser,
    device: torch.device,
    start: Sequence[Alignment] | None = None,
) -> tuple[Aligner, dict[str, float]]:
    """Returns the models, and the probability of each pronunciation rule for this speaker.

    Without first labels to `start` from, the start is flat.
    """
    order = random.Random(0).sample(range(len(statics)), len(statics))
    minutes = list(accumulate(len(statics[i]) * FRAME / 60 for i in order))
    aligner = Aligner(MODELS, 39).to(device)
    priors: dict[str, float] = {}

    def estimate(labels: dict[int, Tensor], stride: int, mixtures: int) -> None:
        if labels:
            features = torch.cat([normalise(statics[i])[::stride] for i in labels])
            aligner.estimate(features.to(device), torch.cat(list(labels.values())).to(device), mixtures)

    def sample(most: float) -> list[int]:
        return order[: 1 + sum(total < most for total in minutes)]

    estimate(
        {i: _states(statics[i], start[i]) if start else _spread(statics[i], transcripts[i]) for i in sample(20)}, 1, 1
    )
    for mixtures, stride, most in progress(_PASSES[4 if start else 0 :], "Training the aligner"):
        chosen = sample(most)
        priors = priors or (PRIORS if stride == 1 else {})
        graphs = [WordGraph.of(transcripts[i], priors) for i in chosen]
        found = find_paths(aligner, [statics[i] for i in chosen], graphs, normalise, stride)
        # Recordings that fit far worse than the rest probably have the wrong text.
        misfits = torch.stack([misfit.mean() for _, misfit in found])
        trusted = (misfits < 1.8 * misfits.nanmedian() + 1e-6).nonzero()[:, 0].tolist()
        estimate({chosen[k]: torch.tensor(graphs[k].graph.models)[found[k][0]] for k in trusted}, stride, mixtures)
        if mixtures == 4:
            priors = reestimate(
                pair
                for k in trusted
                for pair in zip(transcripts[chosen[k]].variants, graphs[k].read(*found[k]).choices, strict=True)
            )
    return aligner, priors


def _spread(static: Tensor, transcript: Transcript) -> Tensor:
    """The flat start: the expected phones share the speech evenly, and the rest is pause."""
    phones = torch.tensor([INDEX[phone] for variants in transcript.variants for phone in variants[0].phones])
    speech = is_speech(static)
    place = ((speech.cumsum(0) - 1).clamp(min=0) * len(phones) * STATES) // speech.sum().clamp(min=1)
    return torch.where(speech, phones[place // STATES] * STATES + place % STATES, torch.arange(len(static)) % STATES)


def _states(static: Tensor, labels: Alignment) -> Tensor:
    """Each phone's frames, shared evenly among its states."""
    times = torch.arange(len(static)) * FRAME
    phone = (torch.searchsorted(labels.edges, times, right=True) - 1).clamp(0, len(labels.phones) - 1)
    share = ((times - labels.edges[phone]) / labels.edges.diff()[phone].clamp(min=FRAME)).clamp(0, 0.999)
    return torch.tensor([INDEX[name] for name in labels.phones])[phone] * STATES + (share * STATES).long()
