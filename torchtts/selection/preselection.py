"""The quick first choice of candidates, by their labels alone, with fail-over to the nearest (Lessac 3.1)."""

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.functional.candidates import pattern_distances, smallest
from torchtts.selection import patterns


def preselect(
    inventory: Inventory, targets: Targets, weights: tuple[float, ...], window: int, keep: int
) -> tuple[Tensor, Tensor]:
    """The `keep` nearest labels among the `window` that sort nearest: units and costs (batch, half-phones, keep).

    Units are sorted by their context, so the work does not grow with the voice. `weights` are those of the fields.
    """
    wanted, keys = patterns.describe(targets.context)
    window = min(window, len(inventory.keys))
    start = _window_start(inventory.keys, keys, window, len(targets.context.phone_set))
    table = patterns.cost_table(weights, inventory.device)
    costs, places = smallest(pattern_distances(wanted, start, inventory.patterns, table, window), keep)
    return ragged.rows(inventory.order, start[..., None] + places), costs


def _window_start(keys: Tensor, wanted: Tensor, window: int, phones: int) -> Tensor:
    """Where the `window` of sorted `keys` around each of `wanted` starts, within the same half-phone if possible."""
    stride = patterns.keys_a_half_phone(phones)
    first_key = wanted - wanted % stride
    edges = torch.searchsorted(keys, torch.stack([first_key, first_key + stride, wanted, wanted + 1]))
    half_phone_start, half_phone_end, matches_start, matches_end = edges
    centred = (matches_start + matches_end - window) // 2
    last_start = half_phone_end - window
    start = centred.clamp(torch.minimum(half_phone_start, last_start), torch.maximum(half_phone_start, last_start))
    return start.clamp(0, len(keys) - window)
