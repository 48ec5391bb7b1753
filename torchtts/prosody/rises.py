"""The rise that ends a yes/no question, for voices whose recordings have too few to learn it from."""

import math
from dataclasses import replace

import torch
from torch import Tensor

from torchtts.data.acoustics import SEMITONE
from torchtts.data.context import halves
from torchtts.data.targets import Targets
from torchtts.functional import ragged

_RISE_START = -1.5  # Semitones from the speaker's median F0.
_RISE_END = 8.0  # Semitones.
_AHEAD = (0.75, 0.25)  # The share of a half-phone that follows its early and its late point.
_LEAST_SECONDS = 1e-3  # Stands in for the length of a stretch that has no sonorant.


def with_rises(targets: Targets, clause: Tensor, median_f0: float) -> Targets:
    """Make the rise of each `clause` (batch, phones), from its last accented syllable to its last voiced sound."""
    is_rising = targets.context.rise
    semitones = _RISE_START + (_RISE_END - _RISE_START) * progress(targets, is_rising, clause)
    rising = math.log(median_f0) + SEMITONE * semitones
    return replace(targets, log_f0=torch.where(halves(is_rising)[..., None], rising, targets.log_f0))


def progress(targets: Targets, is_within: Tensor, groups: Tensor) -> Tensor:
    """How far each F0 point lies through its group's stretch, by the time in sonorants, which alone carry a tune.

    Args:
        is_within: (batch, phones) the phones that belong to a stretch.
        groups: (batch, phones) numbers that grow along each sentence, such as those of its words.

    Returns:
        (batch, half-phones, 2) from 0 to 1.
    """
    context = targets.context
    seconds = targets.duration * halves(is_within & context.is_sonorant)
    group = halves(groups)
    totals = torch.zeros_like(seconds).scatter_add(1, group, seconds)
    in_earlier_groups = (totals.cumsum(1) - totals).gather(1, group)
    until_end = seconds.cumsum(1) - in_earlier_groups
    elapsed = until_end[..., None] - seconds[..., None] * ragged.constant(_AHEAD, context.device)
    return (elapsed / totals.gather(1, group).clamp(min=_LEAST_SECONDS)[..., None]).clamp(0, 1)
