"""Lay the chosen units out as one row of cycles."""

from dataclasses import dataclass, fields

import torch
from torch import Tensor

from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.functional import ragged

# Seconds of a pause for each cycle or frame of its recording that is heard on either side. The rest is silence.
PAUSE_EDGE_SECONDS = 0.0125


@dataclass(frozen=True)
class Cycles:
    """The cycles of a whole batch, one sentence after another. Every field is (cycles,).

    A *run* is a stretch of cycles that were neighbours in the recordings, and a *join* lies between two runs.

    Attributes:
        half: its half-phone, counted through the padded batch.
        place: how far through that half-phone it lies, from 0 to 1.
        epoch: where it comes from, in `Inventory.epochs`.
        voiced: whether it is a glottal cycle.
        since_join: the cycles of its run that come before it.
        until_join: the cycles of its run that come after it.
        previous_run_end: the epoch at which the run before its own ended.
        next_run_start: the epoch at which the next run begins.
    """

    half: Tensor
    place: Tensor
    epoch: Tensor
    voiced: Tensor
    since_join: Tensor
    until_join: Tensor
    previous_run_end: Tensor
    next_run_start: Tensor

    @property
    def in_first_half(self) -> Tensor:
        """Whether each lies in the first half of its phone."""
        return self.half % 2 == 0

    @property
    def at_phone_middle(self) -> Tensor:
        """Whether each touches the middle of its phone."""
        return self.half != torch.where(self.in_first_half, self.half.roll(-1), self.half.roll(1))

    def pick(self, index: Tensor) -> "Cycles":
        return Cycles(*(getattr(self, field.name).index_select(0, index) for field in fields(self)))

    def of(self, values: Tensor) -> Tensor:
        """(batch, half-phones, ...) to (cycles, ...): each cycle gets the value of its half-phone."""
        return values.flatten(0, 1).index_select(0, self.half)


@dataclass(frozen=True)
class Plan:
    """The cycles as they will be said, with some dropped and others repeated.

    Attributes:
        weights: (batch, half-phones, N) of the selected units in the sound, with 1 for the optimum.
        copy: (cycles,) 0 where a cycle is said for the first time, 1 for its first repeat, and so on.
        shifts: (cycles,) changes of log F0.
        gains: (cycles,) factors on amplitude.
    """

    inventory: Inventory
    selection: Selection
    weights: Tensor
    cycles: Cycles
    copy: Tensor
    shifts: Tensor
    gains: Tensor


def lay_out(inventory: Inventory, selection: Selection) -> Cycles:
    recorded = selection.last - selection.first.long()
    heard = _heard_counts(selection.targets, recorded)
    half_phones = recorded.shape[1]
    is_second_half = torch.arange(half_phones, device=recorded.device) % 2
    first = selection.first + (recorded - heard) * is_second_half  # A pause loses its middle.

    half, offset = ragged.expand(heard.flatten())
    epoch = first.flatten().index_select(0, half) + offset
    starts_run = (epoch != epoch.roll(1) + 1) | (half % half_phones == 0)
    run_start = ragged.latest(starts_run)
    run_end = ragged.soonest(starts_run.roll(-1))
    index = torch.arange(len(epoch), device=epoch.device)
    return Cycles(
        half=half,
        place=(offset + 0.5) / heard.flatten().index_select(0, half),
        epoch=epoch,
        voiced=inventory.voiced.index_select(0, epoch),
        since_join=index - run_start,
        until_join=run_end - index,
        previous_run_end=epoch.roll(1).index_select(0, run_start) + 1,
        next_run_start=epoch.roll(-1).index_select(0, run_end),
    )


def _heard_counts(targets: Targets, recorded: Tensor) -> Tensor:
    """How many of the `recorded` (batch, half-phones) cycles are used.

    Of a pause, only the edges next to speech are, and no more of them than fits. A sentence's ends keep one cycle.
    """
    context = targets.context
    step = torch.arange(recorded.shape[1], device=recorded.device)
    is_sentence_end = (step == 0) | (step == 2 * context.lengths[:, None] - 1)
    fitting = (halves(context.silence) / PAUSE_EDGE_SECONDS).long().clamp(min=1)
    in_pause = torch.minimum(recorded, torch.where(is_sentence_end, 1, fitting))
    return torch.where(targets.phone == 0, in_pause, recorded) * targets.mask
