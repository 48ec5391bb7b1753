"""Which cycles are fused, with which others."""

from dataclasses import dataclass
from functools import cache

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.functional import ragged
from torchtts.functional.filters import fft_size
from torchtts.functional.psola import best_lags, grains
from torchtts.nn.fusion import SubbandFusion
from torchtts.waveform.cycles import Cycles

_LEAST_WEIGHT = 0.04
# Costs: above `poor` at which fusion is full, and above the optimum's at which a unit has no weight or is never used.
_POOR_RAMP, _WORST_PARTNER, _FORBIDDEN = 4.0, 8.0, 100.0
_PHASE_REACH = 700  # Hz. A join may slide by one period of this each way.
_WINDOW_PERIODS = 2.6  # Of the speaker's median F0, in the window that holds a cycle.


@dataclass(frozen=True)
class Fusion:
    """Fuse a cycle with those of the next best units, and with the other side of a join.

    Attributes:
        share: the weight of each of the next best units, where the optimum's is 1.
        poor: if given, they are fused only where the optimum, with its joins, costs more than this.
        blend: cycles on each side of a join that are fused with what the other side would have been.
        edges, emphasis: see `SubbandFusion`.
    """

    share: float = 0.0
    poor: float | None = None
    blend: int = 0
    edges: tuple[float, ...] = (1000.0, 2000.0, 4000.0)
    emphasis: float = 0.0

    def unit_weights(self, inventory: Inventory, selection: Selection) -> Tensor:
        """(batch, half-phones, N), with 1 for the optimum."""
        targets = selection.targets
        extra = selection.costs - selection.costs[..., :1]
        weights = torch.full_like(extra, self.share)
        if self.poor is not None:
            need = ((selection.costs[..., :1] - self.poor) / _POOR_RAMP).clamp(0, 1)
            fitness = (1 - extra / _WORST_PARTNER).clamp(0, 1)
            weights *= need * fitness
        same_phone = ragged.rows(inventory.phone, selection.units) == targets.phone[..., None]
        is_speech = (targets.phone > 0)[..., None]
        weights *= same_phone & is_speech & (weights > _LEAST_WEIGHT) & (extra < _FORBIDDEN)
        weights[..., 0] = 1
        return weights

    def corrections(
        self, inventory: Inventory, selection: Selection, unit_weights: Tensor, cycles: Cycles, lags: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The indices of the cycles to fuse, and for each what to add around its centre: (fused, window size)."""
        # Each other unit gives the cycle at the same place, which repeats or drops cycles as needed.
        first, last = (
            cycles.of(ragged.rows(table, selection.units[..., 1:])) for table in (inventory.first, inventory.last)
        )
        epochs = [cycles.epoch[:, None], first + ((last - first) * cycles.place[:, None]).long()]
        weights = [cycles.of(unit_weights)]
        if self.blend:
            partner, weight = self._across_joins(inventory, selection, cycles)
            epochs.append(partner[:, None])
            weights.append((weight * weights[0].sum(1))[:, None])
        sources = torch.cat(epochs, 1)
        shares = torch.cat(weights, 1) * ragged.rows(inventory.voiced, sources) * cycles.voiced[:, None]
        chosen = (shares[:, 1:].sum(1) > _LEAST_WEIGHT).nonzero()[:, 0]
        size = _window_size(inventory)
        marks, before, after = periods(inventory, sources[chosen])
        if self.blend:
            index = torch.arange(len(lags), device=lags.device)
            lag = torch.where(
                cycles.since <= cycles.until,
                lags[(index - cycles.since - 1).clamp(min=0)],
                -lags[(index + cycles.until).clamp(max=len(lags) - 1)],
            )
            marks[:, -1] += lag[chosen]
        cut = grains(inventory.audio, marks, before, after, size)
        if not len(chosen):
            return chosen, cut[:, 0]
        fuse = _module(size, inventory.sample_rate, self.edges, self.emphasis, inventory.device)
        return chosen, fuse(cut, shares[chosen]) - cut[:, 0]

    def _across_joins(self, inventory: Inventory, selection: Selection, cycles: Cycles) -> tuple[Tensor, Tensor]:
        targets = selection.targets
        after = cycles.since <= cycles.until
        distance = torch.minimum(cycles.since, cycles.until)
        partner = torch.where(after, cycles.ended + distance, cycles.resumed - 1 - distance)
        share = (0.5 - 0.5 * (distance + 0.5) / self.blend).clamp(min=0)
        # The other side's continuation must be the same phone, and this half-phone must touch the join.
        unit, phone = selection.units[..., 0], targets.phone
        top = len(inventory.phone) - 1
        continues = ragged.rows(inventory.phone, (unit.roll(1, 1) + 1).clamp(max=top)) == phone
        precedes = ragged.rows(inventory.phone, (unit.roll(-1, 1) - 1).clamp(min=0)) == phone
        continues, precedes = continues & (unit.roll(1, 1) + 1 != unit), precedes & (unit.roll(-1, 1) - 1 != unit)
        fits = torch.where(after, cycles.of(continues), cycles.of(precedes)) & (cycles.of(phone) > 0)
        return partner.clamp(0, len(inventory.voiced) - 2), share / (1 - share) * fits


def phase_lags(inventory: Inventory, cycles: Cycles) -> Tensor:
    """(cycles,) samples to add to the last cycle before each join, so that the next arrives in phase with what would
    have come. Pitch marks alone do not ensure that, as closures are hard to place in nasals and weak voicing."""
    size, reach = _window_size(inventory), inventory.sample_rate // _PHASE_REACH
    following = cycles.epoch.roll(-1)
    is_join = (cycles.until == 0) & (following == cycles.resumed)
    joins = (is_join & cycles.voiced & cycles.voiced.roll(-1)).nonzero()[:, 0]
    lags = torch.zeros_like(following, dtype=torch.int32)
    if not len(joins):
        return lags
    sides = torch.stack([cycles.epoch[joins] + 1, following[joins]])
    expected, arriving = grains(inventory.audio, *periods(inventory, sides), size)
    return lags.index_put_((joins,), best_lags(expected, arriving, reach))


def _window_size(inventory: Inventory) -> int:
    return fft_size(round(_WINDOW_PERIODS * inventory.sample_rate / inventory.median_f0)) // 2 * 2


def periods(inventory: Inventory, epochs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The sample at each of `epochs`, and the samples since the epoch before and until the one after."""
    before, marks, after = (ragged.rows(inventory.epochs, (epochs + step).clamp(min=0)) for step in (-1, 0, 1))
    return marks, (marks - before).clamp(min=1), (after - marks).clamp(min=1)


@cache
def _module(
    size: int, sample_rate: int, edges: tuple[float, ...], emphasis: float, device: torch.device
) -> SubbandFusion:
    with torch.device("cpu"), torch.inference_mode(False):
        return SubbandFusion(size, sample_rate, edges, emphasis).to(device)
