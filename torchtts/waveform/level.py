"""Decide how loud each cycle is."""

import math

import torch
from torch import Tensor

from torchtts.data.acoustics import EARLY_LEVEL, LATE_LEVEL
from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.features.frames import BANDS
from torchtts.functional import ragged
from torchtts.waveform.cycles import Cycles

_LARGEST_CHANGE = 1.4  # In log power.
_LOG_AMPLITUDE = 0.5 / math.sqrt(BANDS)  # For each unit of cepstral coefficient 0.


def cycle_gains(inventory: Inventory, selection: Selection, weights: Tensor, cycles: Cycles) -> Tensor:
    """(cycles,) factors on amplitude. `weights` (batch, half-phones, N) are those of the selected units.

    Noise cannot be fused, so a voiceless cycle only takes the mean power of the N best (Toshiba 2.2).
    """
    targets = selection.targets
    log_power = cycles.of(_to_mean_power(inventory, selection, weights)) * ~cycles.voiced
    return (0.5 * log_power).exp() * _pause_fades(targets, cycles) * cycles.of(halves(targets.context.volume))


def _to_mean_power(inventory: Inventory, selection: Selection, weights: Tensor) -> Tensor:
    """(batch, half-phones) the log of the units' mean power over the optimum's."""
    acoustics = ragged.rows(inventory.acoustics, selection.units)
    to_log_amplitude = inventory.scale[EARLY_LEVEL] * _LOG_AMPLITUDE
    log_power = (acoustics[..., EARLY_LEVEL] + acoustics[..., LATE_LEVEL]) * to_log_amplitude
    ratio = ((log_power - log_power[..., :1]).exp() * weights).sum(-1) / weights.sum(-1)
    return ratio.log().clamp(-_LARGEST_CHANGE, _LARGEST_CHANGE)


def _pause_fades(targets: Targets, cycles: Cycles) -> Tensor:
    """(cycles,) a pause's edges fade to nothing where they meet its silence."""
    from_silence = torch.where(cycles.in_first_half, 1 - cycles.place, cycles.place)
    fade = (2 * from_silence).clamp(max=1) * ~cycles.at_phone_middle
    return torch.where(cycles.of(targets.phone == 0), fade, 1.0)
