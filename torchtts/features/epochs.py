"""Divide a recording at epochs: glottal closures in voiced speech, and about every 5 ms elsewhere."""

import math

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import FRAME
from torchtts.functional import ragged
from torchtts.functional.f0 import LOWEST_F0, fill_gaps

_LONGEST_CYCLE = 2.2  # Median periods. Pitch marks that lie further apart have unvoiced sound between them.


def place_epochs(marks: Tensor, samples: int, sample_rate: int, median_f0: float) -> tuple[Tensor, Tensor]:
    """Keep the pitch `marks` (marks,), which are in seconds, and divide each unvoiced gap between them evenly.

    Returns:
        The epochs (epochs + 1,) from the first sample to the last, and whether a glottal cycle starts at each.
    """
    last_sample = samples - 1
    closures = (marks * sample_rate).round().long()
    anchors = torch.cat([closures.new_tensor([0, last_sample]), closures]).unique()
    gaps = anchors.diff()
    is_cycle = gaps <= sample_rate / max(LOWEST_F0, median_f0 / _LONGEST_CYCLE)
    frames_in_gap = (gaps / (FRAME * sample_rate)).round().long().clamp(min=1)
    parts = torch.where(is_cycle, 1, frames_in_gap)
    gap, part = ragged.expand(parts)
    epochs = anchors[gap] + gaps[gap] * part // parts[gap]
    return pad(epochs, (0, 1), value=last_sample), pad(is_cycle[gap], (0, 1))


def cycle_log_f0(epochs: Tensor, sample_rate: int) -> Tensor:
    """(epochs + 1,) in log Hz, from the period that starts at each. It means nothing where that is unvoiced."""
    periods = pad(epochs.diff(), (0, 1), value=1)
    return (sample_rate / periods).log()


def smoothed_log_f0(log_f0: Tensor, voiced: Tensor, median_f0: float) -> Tensor:
    """Each cycle's `log_f0` averaged with its voiced neighbours', and bridged where unvoiced. All are (epochs + 1,)."""
    mean = _sums_of_three(log_f0 * voiced) / _sums_of_three(voiced.float()).clamp(min=1)
    return fill_gaps(mean, voiced, math.log(median_f0))


def jitter(log_f0: Tensor, voiced: Tensor) -> Tensor:
    """How far each cycle's `log_f0` lies from the next's, or 0 unless both are voiced. All are (epochs + 1,)."""
    are_both_voiced = voiced[1:] & voiced[:-1]
    return pad(log_f0.diff().abs() * are_both_voiced, (0, 1))


def snap_to_epochs(starts: Tensor, ends: Tensor, epochs: Tensor) -> tuple[Tensor, Tensor]:
    """The indices of the epochs nearest to the units' `starts` and `ends` (units,), which are in samples.

    A unit that would hold no cycle is given one, and the units after it move on as far as that takes.
    """
    edges = torch.stack([starts, ends], 1).flatten()
    midpoints = (epochs[1:] + epochs[:-1]) / 2
    nearest = torch.searchsorted(midpoints, edges)
    # Every unit before an edge needs one cycle. The count of cycles beyond those may never fall.
    needed = (torch.arange(len(edges)) + 1) // 2
    most_spare = len(epochs) - 1 - len(starts)
    spare = (nearest - needed).cummax(0).values.clamp(max=most_spare)
    first, last = (spare + needed).clamp(min=0).view(-1, 2).T
    return first, last


def _sums_of_three(values: Tensor) -> Tensor:
    """Each of `values` (steps,) plus its two neighbours."""
    return pad(values, (1, 1)).unfold(0, 3, 1).sum(1)
