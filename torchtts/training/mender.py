"""Train the `Mender` to restore recordings from versions spliced out of other units."""

from collections.abc import Sequence
from itertools import accumulate

import torch
from torch import Tensor, nn

from torchtts._support.progress import progress
from torchtts.nn.mender import Mender
from torchtts.training.batches import Batches, split_for_validation
from torchtts.training.fit import Task, fit
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule
from torchtts.training.splicing import Pairs, Splicer

_FOLDS = 5  # Each fold's sentences are spliced from the units of the others.
_MOST_SECONDS = 600.0  # Of pairs.
_QUIET_BANDS = 7.0  # A band this far below a frame's strongest, in log power, counts for about half.
_SLOPE_WEIGHT = 1.0


class MenderTask(Task):
    def __init__(self, mender: Mender, schedule: Schedule) -> None:
        super().__init__(schedule)
        self.mender = mender.requires_grad_()

    def loss(self, batch: Pairs) -> Tensor:
        """The error of the mended envelope and of its slope in time, which is where a join shows."""
        mended = batch.splices.envelopes + self.mender(batch.splices)
        errors = mended - batch.recorded
        below_peak = batch.recorded.amax(-1, keepdim=True) - batch.recorded
        weights = batch.counts[..., None] / (1 + (below_peak / _QUIET_BANDS).square())
        steady = nn.functional.smooth_l1_loss(errors, torch.zeros_like(errors), reduction="none") * weights
        moving = errors.diff(dim=1).abs() * torch.minimum(weights[:, 1:], weights[:, :-1])
        return (steady.sum() + _SLOPE_WEIGHT * moving.sum()) / weights.sum().clamp(min=1)


def mean_envelope(pairs: Sequence[Pairs]) -> Tensor:
    """(bands,) of the recorded speech."""
    return torch.cat([batch.recorded[batch.counts] for batch in pairs]).mean(0).nan_to_num()


def train_mender(start: Mender, splicer: Splicer, schedule: Schedule, run: Run) -> Mender:
    """Adapt `start` to one speaker, and to how well that speaker's own units fit."""
    takes = range(len(splicer.takes))
    training, validation = split_for_validation(takes)
    folds = [training[first::_FOLDS] for first in range(min(_FOLDS, len(training)))]

    def spliced(spoken: Sequence[int]) -> list[Pairs]:
        return splicer.pairs(spoken, sorted(set(takes) - set(spoken)) or spoken)

    pairs, seconds = list[Pairs](), 0.0
    for fold in progress(folds, "Splicing"):
        lengths = list(accumulate(splicer.takes[index].samples / splicer.manifest.sample_rate for index in fold))
        if count := sum(seconds + total - lengths[0] < _MOST_SECONDS for total in lengths):
            pairs += spliced(fold[:count])
            seconds += lengths[count - 1]
    start.mean = mean_envelope(pairs)
    fit(MenderTask(start, schedule), Batches(pairs, spliced(validation[:20])), "mender", run)
    return start
