"""Prefer units that suit an exclamation, a reply or a rise. For a plain statement all of this costs nothing."""

from torch import Tensor

from torchtts.data.acoustics import VOICING
from torchtts.data.context import Expression, Tune, halves
from torchtts.data.inventory import EXCLAIMED, SAID_ALONE, Inventory
from torchtts.data.targets import Targets
from torchtts.functional import ragged

_SAME_MANNER = 3.0  # What a unit saves if it was exclaimed, or said alone, where that is wanted.
_VOICELESS = 100.0  # The cost of a wholly breathy or creaky sonorant, which cannot carry the pitch that is wanted.


def manner_costs(inventory: Inventory, targets: Targets, expression: Expression, units: Tensor) -> Tensor:
    """(batch, half-phones, candidates) for `units` of that shape."""
    context = targets.context
    voicing = inventory.acoustics[:, VOICING][units] * inventory.scale[VOICING] + inventory.mean[VOICING]
    carries_tune = halves(context.must_reach_pitch & context.is_sonorant)[..., None]
    costs = _VOICELESS * (1 - voicing) * carries_tune
    recorded = ragged.rows(inventory.manner, units)
    wanted = {
        EXCLAIMED: (expression.tune == Tune.EXCLAMATION) | expression.is_emphasised,
        SAID_ALONE: expression.is_alone | expression.is_hum,
    }
    for bit, is_wanted in wanted.items():
        costs -= _SAME_MANNER * (halves(is_wanted)[..., None] & (recorded & bit > 0))
    return costs
