"""Speak fast as people do: steady sounds give way first, and the movements between sounds are kept."""

import torch
from torch import Tensor

from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.targets import Targets
from torchtts.features.questions import trait_table
from torchtts.functional import ragged
from torchtts.waveform.cycles import Cycles

_TRANSITION = 0.03  # Seconds from a phone's edge over which its sound settles.
_STEADY_WORTH = 0.25  # Against 1 at the edge.
_STOP_WORTH = 0.7  # All through, as its burst comes in its middle.
_STEPS = 64  # In a factor e. Worths are rounded, so that no device's rounding errors add or drop a cycle.
_TINY_SECONDS = 1e-6


def cycle_worth(inventory: Inventory, targets: Targets, cycles: Cycles, steadiness: float) -> Tensor:
    """(cycles,) factors on how often each is said, which leave each sentence as long as it was.

    They are all 1 at the voice's own rate and below, and with a `steadiness` of 0.
    """
    seconds = (inventory.epochs[cycles.epoch + 1] - inventory.epochs[cycles.epoch]) / inventory.sample_rate
    share_saved = cycles.of((1 - 1 / halves(targets.context.rate)).clamp(min=0) * (targets.phone > 0))
    is_hurried = share_saved > 0
    log_worth = steadiness * share_saved * _importance(targets, cycles, seconds).log()

    sentence = cycles.half // targets.phone.shape[1]

    def by_sentence(values: Tensor) -> Tensor:
        return values.new_zeros(len(targets.phone)).index_add(0, sentence, values).clamp(min=_TINY_SECONDS)

    hurried_seconds = seconds * is_hurried
    shrinking = by_sentence(hurried_seconds) / by_sentence(hurried_seconds * log_worth.exp())
    log_worth = log_worth + shrinking.log()[sentence] * is_hurried
    return ((log_worth * _STEPS).round() / _STEPS).exp()


def _importance(targets: Targets, cycles: Cycles, seconds: Tensor) -> Tensor:
    """(cycles,) 1 at the edges of a phone, and less where its sound has settled. `seconds` are their lengths."""
    context = targets.context
    half_seconds = torch.zeros_like(targets.duration).flatten().index_add(0, cycles.half, seconds)
    from_edge = half_seconds[cycles.half] * torch.where(cycles.in_first_half, cycles.place, 1 - cycles.place)
    importance = _STEADY_WORTH + (1 - _STEADY_WORTH) * (-from_edge / _TRANSITION).exp()
    is_stop = ragged.rows(trait_table(context.phone_set, ("stop",), context.device)[:, 0], targets.phone) > 0
    return torch.where(cycles.of(is_stop), _STOP_WORTH, importance)
