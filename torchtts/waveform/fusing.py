"""Average voiced cycles with those of other units, which evens out what is peculiar to one (Toshiba 2.2)."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.functional import psola, ragged
from torchtts.functional.spectra import add_frames
from torchtts.nn.fusion import SubbandFusion
from torchtts.waveform.cycles import Plan
from torchtts.waveform.grains import Grains, Joined, periods, window_size

_LEAST_WEIGHT = 0.04  # A partner with less is not worth the work.
_FULL_FUSION_COST = 4.0  # Above `Fusion.poor`, at which fusion is full.
_WORST_PARTNER_COST = 8.0  # Above the optimum's, at which a unit has no weight.
_FORBIDDEN_COST = 100.0  # Above the optimum's, at which a unit is a banned one.


class _Partners(NamedTuple):
    """What each cycle is averaged from, starting with itself. Every field is (cycles, partners).

    Attributes:
        delays: in samples, by which each is cut later than at its epoch.
    """

    epochs: Tensor
    weights: Tensor
    delays: Tensor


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
        optimum_cost = selection.costs[..., :1]
        extra_cost = selection.costs - optimum_cost
        weights = torch.full_like(extra_cost, self.share)
        if self.poor is not None:
            need = ((optimum_cost - self.poor) / _FULL_FUSION_COST).clamp(0, 1)
            fitness = (1 - extra_cost / _WORST_PARTNER_COST).clamp(0, 1)
            weights *= need * fitness
        is_same_phone = ragged.rows(inventory.phone, selection.units) == targets.phone[..., None]
        is_speech = (targets.phone > 0)[..., None]
        weights *= is_same_phone & is_speech & (weights > _LEAST_WEIGHT) & (extra_cost < _FORBIDDEN_COST)
        weights[..., 0] = 1
        return weights

    def fuse(self, joined: Joined) -> Joined:
        """Replace each grain that has voiced partners by its average with them. The wave is changed in place."""
        grains = joined.grains
        inventory = grains.plan.inventory
        partners = _next_best(grains.plan)
        if self.blend:
            partners = _with_other_side(partners, grains, self.blend)
        is_voiced = ragged.rows(inventory.voiced, partners.epochs) & grains.plan.cycles.voiced[:, None]
        weights = partners.weights * is_voiced
        fused = (weights[:, 1:].sum(1) > _LEAST_WEIGHT).nonzero()[:, 0]
        if not len(fused):
            return joined

        fused = fused[(weights[fused, 1] > 0).argsort(stable=True)]  # Those with no next best unit come first.
        size = window_size(inventory)
        average = _subband_fusion(size, inventory.sample_rate, self.edges, self.emphasis, inventory.device)
        marks, before, after = periods(inventory, partners.epochs[fused])
        audio = inventory.audio_around(marks)
        marks = marks + partners.delays[fused]
        weights = weights[fused]
        starts = (grains.lengths.cumsum(0) - grains.lengths)[fused] - size // 2
        for block in ragged.blocks(len(fused), size, inventory.device):
            used = (block, _partners_in_use(weights[block]))
            cut = psola.grains(audio, marks[used], before[used], after[used], size)
            corrections = average(cut, weights[used]) - cut[:, 0]
            add_frames(joined.wave, starts[block], joined.wave.new_ones(size), corrections)
        return replace(joined, fused=fused)


def _partners_in_use(weights: Tensor) -> Tensor | slice:
    """The columns of `weights` (grains, partners) that are worth cutting. A GPU would have to be waited for."""
    if not weights.is_cpu:
        return slice(None)
    is_used = weights.any(0)
    is_used[0] = True
    return is_used


def _next_best(plan: Plan) -> _Partners:
    """Each other unit gives its cycle at the same place, which repeats or drops its cycles as needed."""
    cycles = plan.cycles
    others = plan.selection.units[..., 1:]
    first = cycles.of(ragged.rows(plan.inventory.first, others))
    last = cycles.of(ragged.rows(plan.inventory.last, others))
    at_same_place = first + ((last - first) * cycles.place[:, None]).long()
    epochs = torch.cat([cycles.epoch[:, None], at_same_place], 1)
    return _Partners(epochs, cycles.of(plan.weights), torch.zeros_like(epochs, dtype=torch.int32))


def _with_other_side(partners: _Partners, grains: Grains, reach: int) -> _Partners:
    """Add the cycle that the run across the nearest join would have had here, had it gone on or started sooner."""
    plan = grains.plan
    cycles = plan.cycles
    follows_join = cycles.since_join <= cycles.until_join
    distance = torch.minimum(cycles.since_join, cycles.until_join)
    epoch = torch.where(follows_join, cycles.previous_run_end + distance, cycles.next_run_start - 1 - distance)
    epoch = epoch.clamp(0, len(plan.inventory.voiced) - 2)

    share = (0.5 - 0.5 * (distance + 0.5) / reach).clamp(min=0)
    fits = torch.where(follows_join, cycles.of(_neighbour_fits(plan, 1)), cycles.of(_neighbour_fits(plan, -1)))
    weight = share / (1 - share) * fits * partners.weights.sum(1)

    index = torch.arange(len(epoch), device=epoch.device)
    lag_behind = grains.lags[(index - cycles.since_join - 1).clamp(min=0)]
    lag_ahead = grains.lags[(index + cycles.until_join).clamp(max=len(index) - 1)]
    delay = torch.where(follows_join, lag_behind, -lag_ahead)
    added = (epoch, weight, delay)
    return _Partners(*(torch.cat([known, new[:, None]], 1) for known, new in zip(partners, added, strict=True)))


def _neighbour_fits(plan: Plan, step: int) -> Tensor:
    """(batch, half-phones) whether a join lies before (`step` 1) or after (-1) each, across which the other side's
    recording runs into the same phone."""
    inventory = plan.inventory
    unit = plan.selection.units[..., 0]
    phone = plan.selection.targets.phone
    natural_neighbour = unit.roll(step, 1) + step
    its_phone = ragged.rows(inventory.phone, natural_neighbour.clamp(0, len(inventory.phone) - 1))
    return (natural_neighbour != unit) & (its_phone == phone) & (phone > 0)


@cache
def _subband_fusion(
    size: int, sample_rate: int, edges: tuple[float, ...], emphasis: float, device: torch.device
) -> SubbandFusion:
    with torch.device("cpu"), torch.inference_mode(False):
        return SubbandFusion(size, sample_rate, edges, emphasis).to(device)
