"""Decide how far each cycle's pitch is moved. Everything here is in log F0."""

import math

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import ACOUSTICS, LOG_F0, SEMITONE, VOICING
from torchtts.data.context import halves
from torchtts.data.inventory import EDGE_F0, Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.functional.filters import local_mean
from torchtts.waveform.cycles import Cycles

_LARGEST_SHIFT = 0.7  # About an octave.
_LARGEST_STEP = 0.4  # That is smoothed at a join.
_LARGEST_DRIFT = 0.3  # That one unit counts for, so that a creaky one does not move its neighbours.
_DRIFT_REACH = 6  # Quarters of a phone on each side.
_SLACK = SEMITONE / 2  # By which a question's rise or an emphatic peak may miss its target.
_STEPS_A_SEMITONE = 4  # Targets are rounded, so that no device's rounding errors move a cycle.


def pitch_shifts(
    inventory: Inventory, selection: Selection, cycles: Cycles, f0_share: float, drift_share: float
) -> Tensor:
    """(cycles,) towards the targets, by these shares of each cycle's own error and of the units' slow drift."""
    targets = selection.targets
    context = targets.context
    recorded = inventory.edges[cycles.epoch, EDGE_F0].float() + math.log(inventory.median_f0)
    error = (_interpolate(targets.log_f0, cycles) - recorded).clamp(-_LARGEST_SHIFT, _LARGEST_SHIFT)
    drift = _interpolate(drift_share * _drift(inventory, selection), cycles) if drift_share else 0.0
    remaining = (1 - f0_share) * error - drift
    enforced = (remaining - remaining.clamp(-_SLACK, _SLACK)) * cycles.of(halves(context.must_reach_pitch))
    asked_for = SEMITONE * cycles.of(halves(context.pitch))
    shifts = f0_share * error + drift + enforced + asked_for

    # A voice that trails into a pause, or starts in one, goes with the speech beside it.
    is_speech = cycles.of(targets.phone > 0)
    nearest_speech = torch.where(cycles.in_first_half, ragged.latest(is_speech), ragged.soonest(is_speech))
    is_moved = cycles.voiced & (is_speech | ~cycles.at_phone_middle)
    return shifts.index_select(0, nearest_speech) * is_moved


def smooth_joins(inventory: Inventory, targets: Targets, cycles: Cycles, reach: int) -> Tensor:
    """(cycles,) shifts that turn the step at each join into a slope over `reach` cycles. Each side goes half way."""
    run_start = cycles.epoch - cycles.since_join
    run_end = cycles.epoch + cycles.until_join + 1
    room = (cycles.since_join + cycles.until_join + 1).clamp(max=reach)

    def nearness(distance: Tensor) -> Tensor:
        return (1 - (distance + 0.5) / room).clamp(min=0)

    behind = _step(inventory, cycles.previous_run_end, run_start) * nearness(cycles.since_join)
    ahead = _step(inventory, run_end, cycles.next_run_start) * nearness(cycles.until_join)
    is_free = cycles.voiced & cycles.of((targets.phone > 0) & ~halves(targets.context.must_reach_pitch))
    return (ahead - behind) / 2 * is_free


def _step(inventory: Inventory, left: Tensor, right: Tensor) -> Tensor:
    """From the epochs `left` to the epochs `right`, and 0 unless both are voiced."""
    log_f0 = inventory.edges[:, EDGE_F0]
    step = (log_f0[right].float() - log_f0[left].float()).clamp(-_LARGEST_STEP, _LARGEST_STEP)
    return step * (inventory.voiced[left] & inventory.voiced[right])


def _drift(inventory: Inventory, selection: Selection) -> Tensor:
    """(batch, half-phones, 2) how far the voiced units around each point lie below their targets."""
    targets = selection.targets
    standardised = ragged.rows(inventory.acoustics, selection.units[..., 0])
    acoustics = inventory.unstandardised(standardised, slice(ACOUSTICS))
    errors = (targets.log_f0 - acoustics[..., LOG_F0]).clamp(-_LARGEST_DRIFT, _LARGEST_DRIFT)
    voicing = halves(acoustics[..., VOICING] * (targets.phone > 0))
    return local_mean(errors.flatten(1)[..., None], voicing, _DRIFT_REACH).view_as(errors)


def _interpolate(log_f0: Tensor, cycles: Cycles) -> Tensor:
    """(cycles,) on the line through the points `log_f0` (batch, half-phones, 2), which lie early and late in each."""
    points = pad(log_f0.flatten(1), (1, 1), mode="replicate")
    points = (points / SEMITONE * _STEPS_A_SEMITONE).round() * (SEMITONE / _STEPS_A_SEMITONE)
    around = cycles.of(points.unfold(1, 4, 2))  # A half-phone's own two points, and one of each neighbour.
    position = 2 * cycles.place + 0.5
    before = position.long()[:, None]
    return around.gather(1, before).lerp(around.gather(1, before + 1), position.frac()[:, None])[:, 0]
