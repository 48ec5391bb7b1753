"""Decide how often each cycle is said. That is how PSOLA changes a length, and keeps one while the pitch changes."""

import math

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.waveform.cycles import Cycles
from torchtts.waveform.fast_speech import cycle_worth

_LARGEST_STRETCH = 1.0  # In log duration.
_STRETCH_STEPS = 16  # In a factor e. Stretches are rounded, so that no device's rounding errors add or drop a cycle.
_ONE = 1 << 12  # Repeats are summed in fixed point, so that a sentence comes out the same in any batch.


def stretches(inventory: Inventory, selection: Selection, share: float, tolerance: float) -> Tensor:
    """(batch, half-phones) factors on duration, which correct a `share` of what lies beyond the `tolerance`."""
    targets = selection.targets
    samples = ragged.rows(inventory.epochs, selection.last) - ragged.rows(inventory.epochs, selection.first)
    error = (targets.duration / (samples / inventory.sample_rate)).log()
    tolerated = error.clamp(-math.log(tolerance), math.log(tolerance))
    excess = (error - tolerated).clamp(-_LARGEST_STRETCH, _LARGEST_STRETCH)
    log_stretch = (share * excess * _STRETCH_STEPS).round() / _STRETCH_STEPS
    return torch.where(targets.phone > 0, log_stretch.exp() / halves(targets.context.rate), 1.0)


def cycle_repeats(
    inventory: Inventory, targets: Targets, cycles: Cycles, stretch: Tensor, shifts: Tensor, steadiness: float
) -> Tensor:
    """(cycles,) how often each is said on average, for a `stretch` (batch, half-phones) and `shifts` of log F0."""
    repeats = cycles.of(stretch) * shifts.exp()
    if targets.context.is_fast:
        repeats = repeats * cycle_worth(inventory, targets, cycles, steadiness)
    return repeats


def repeat_cycles(cycles: Cycles, repeats: Tensor, targets: Targets) -> tuple[Tensor, Tensor]:
    """Say each cycle `repeats` (cycles,) times on average. Returns each new cycle's old index, and which copy it is."""
    running_total = pad((repeats * _ONE).round().long().cumsum(0), (1, 0))
    sentence_start = ragged.latest(cycles.half % targets.phone.shape[1] == 0)
    origin = running_total[sentence_start] - _ONE // 2
    counts = (running_total[1:] - origin) // _ONE - (running_total[:-1] - origin) // _ONE

    # However fast the speech, every phone keeps a cycle.
    starts_half = cycles.half != cycles.half.roll(1)
    half_number = starts_half.cumsum(0)
    is_lost = torch.zeros_like(running_total).index_add_(0, half_number, counts)[half_number] == 0
    return ragged.expand(torch.where(is_lost & starts_half & ~cycles.in_first_half, 1, counts))
