"""The rise that ends a yes/no question, for voices whose recordings have too few to learn it from."""

import math
from dataclasses import replace

import torch

from torchtts.data.acoustics import SEMITONE
from torchtts.data.context import halves
from torchtts.data.targets import Targets
from torchtts.functional import ragged

RISE = (-1.0, 4.0)  # Semitones from the speaker's usual pitch, at its start and its end.
_AHEAD = (0.75, 0.25)  # The share of a half-phone that follows its early and its late point.


def with_rises(targets: Targets, median_f0: float) -> Targets:
    """Make the rise, from the last accented syllable to the last voiced sound."""
    context = targets.context
    seconds = (targets.duration * halves(context.rise & context.is_sonorant))[..., None]
    elapsed = seconds.cumsum(1) - seconds * ragged.constant(_AHEAD, context.device)
    share = elapsed / seconds.sum(1, keepdim=True).clamp(min=1e-3)
    rising = math.log(median_f0) + SEMITONE * (RISE[0] + (RISE[1] - RISE[0]) * share)
    return replace(targets, log_f0=torch.where(halves(context.rise)[..., None], rising, targets.log_f0))
