"""Diphones chosen by their distance from a predicted trajectory, with no join cost (CMU 2.3)."""

from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar, NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import FRAME
from torchtts.data.inventory import DEFECTS, UNUSABLE, Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets, frame_counts
from torchtts.functional import ragged
from torchtts.functional.search import viterbi
from torchtts.selection.frame_costs import frame_costs
from torchtts.selection.preselection import preselect

_MOST_FRAMES = 20  # That are compared within a half-phone.
_FRAMES_BEYOND = 6  # That are compared beyond its end.
_FRAMES_A_SECOND = round(1 / FRAME)
_FORBIDDEN = 100.0  # The cost of parting what belongs together, or of a unit that must not be used.


class _Candidates(NamedTuple):
    """A diphone is a phone's second half and the next phone's first.

    Attributes:
        units, label_costs: (batch, half-phones, candidates).
        ends_diphone: (batch, half-phones) whether each must follow the unit before it, with the same shift.
        is_absorbed: (batch, half-phones) whether each continues a short vowel that is taken whole.
    """

    units: Tensor
    label_costs: Tensor
    ends_diphone: Tensor
    is_absorbed: Tensor


@dataclass(frozen=True)
class TrajectorySearch:
    """Diphones, or half-phones where the voice lacks them, each slid to fit the trajectory best.

    Attributes:
        recorded: (frames, channels) the trajectory of the voice's whole audio.
        window, labels, candidates: as for `HalfPhoneSearch`.
        label_weight: the weight of a label's cost beside the frames'.
        least: with fewer examples than this, a diphone is split into half-phones.
        shift: the frames by which a unit may slide each way.
        pitch: the weight of a squared step in log F0; slopes: of first differences.
    """

    bytes_a_phone: ClassVar[int] = 700_000

    inventory: Inventory
    recorded: Tensor = field(repr=False)
    window: int = 256
    labels: tuple[float, ...] = (60.0, 20.0, 2.0, 2.0, 0.0)
    label_weight: float = 0.02
    candidates: int = 20
    least: int = 2
    shift: int = 2
    pitch: float = 8.0
    slopes: float = 0.1

    def __call__(self, targets: Targets) -> Selection:
        inventory = self.inventory
        candidates = self._candidates(targets)
        anchors = _anchors(inventory, candidates.units)
        is_unusable = ragged.rows(inventory.acoustics, candidates.units)[..., DEFECTS] >= UNUSABLE
        is_wrong = candidates.label_costs >= _FORBIDDEN
        penalties = self.label_weight * candidates.label_costs + is_unusable * _FORBIDDEN + is_wrong * _FORBIDDEN
        costs = (self._frame_costs(targets, anchors) + penalties[..., None]).flatten(2)

        # A state of the search is a candidate at one shift.
        shifts = 2 * self.shift + 1
        path = viterbi(costs, partial(_transition, candidates, shifts), 2 * targets.context.lengths)[..., None]
        unit = candidates.units.gather(2, path // shifts)
        anchor = anchors.gather(2, path // shifts) + path % shifts - self.shift
        first, last = _cut(inventory, unit[..., 0], anchor[..., 0], frame_counts(targets), candidates.is_absorbed)
        return Selection(targets, unit, costs.gather(2, path), first, last)

    def _candidates(self, targets: Targets) -> _Candidates:
        inventory = self.inventory
        phone = targets.phone
        units, label_costs = preselect(inventory, targets, self.labels, self.window, self.candidates)
        following = (units + 1).clamp(max=len(inventory.phone) - 1)
        is_exact = ragged.rows(inventory.phone, units) == phone[..., None]
        is_exact &= ragged.rows(inventory.phone, following) == phone.roll(-1, 1)[..., None]
        starts_diphone = (is_exact.sum(-1) >= self.least) & _is_second_half(phone)
        ends_diphone = pad(starts_diphone, (1, -1))
        units = torch.where(ends_diphone[..., None], following.roll(1, 1), units)
        label_costs = torch.where(ends_diphone[..., None], 0.0, label_costs)
        label_costs = label_costs + _FORBIDDEN * (starts_diphone[..., None] & ~is_exact)

        # A short vowel is absorbed where the voice has it between the same two phones.
        continues = (units[..., None] == (units.roll(1, 1) + 1)[..., None, :]).any(-1) & is_exact
        phone_set = targets.context.phone_set
        short_vowels = tuple(name in phone_set.short_vowels for name in phone_set.phones)
        is_short = ragged.constant(short_vowels, phone.device, torch.bool)[phone]
        is_absorbed = starts_diphone & ends_diphone.roll(1, 1) & (continues.sum(-1) >= self.least) & is_short
        return _Candidates(units, label_costs, ends_diphone, is_absorbed)

    def _frame_costs(self, targets: Targets, anchors: Tensor) -> Tensor:
        """(batch, half-phones, candidates, shifts). Frames are read from the anchor, backwards in second halves."""
        assert targets.frames is not None
        counts = frame_counts(targets)
        is_backwards = _is_second_half(counts)
        direction = torch.where(is_backwards, -1, 1)[:, None]
        steps = torch.arange(_MOST_FRAMES + _FRAMES_BEYOND, device=counts.device)

        ends = counts.cumsum(1)
        places = torch.where(is_backwards, ends - 1, ends - counts)[..., None] + direction * steps
        is_counted = (steps < counts[..., None] + _FRAMES_BEYOND) & (places >= 0) & (places < ends[:, -1:, None])
        sentence = torch.arange(len(counts), device=counts.device)[:, None, None]
        wanted = targets.frames[sentence, places.clamp(0, targets.frames.shape[1] - 1)]

        shifted_steps = torch.arange(-self.shift, len(steps) + self.shift, device=counts.device)
        offsets = direction * shifted_steps - is_backwards[:, None].long()
        recorded_places = (anchors[..., None] + offsets[:, None]).clamp(0, len(self.recorded) - 1)
        found = ragged.rows(self.recorded, recorded_places).float()

        counted = is_counted.flatten(0, 1).float()
        costs = frame_costs(wanted.flatten(0, 1), counted, found.flatten(0, 1), self.pitch, self.slopes)
        costs = costs.unflatten(0, counts.shape)
        return torch.where(is_backwards[:, None, None], costs.flip(-1), costs)


def _is_second_half(like: Tensor) -> Tensor:
    """(half-phones,) for a tensor (batch, half-phones, ...)."""
    return torch.arange(like.shape[1], device=like.device) % 2 == 1


def _anchors(inventory: Inventory, units: Tensor) -> Tensor:
    """The frame of the voice's audio at which each of `units` meets the neighbouring phone."""
    first = ragged.rows(inventory.first, units)
    last = ragged.rows(inventory.last, units)
    samples = ragged.rows(inventory.epochs, torch.where(_is_second_half(units)[:, None], last, first)).long()
    return (samples * _FRAMES_A_SECOND + inventory.sample_rate // 2) // inventory.sample_rate


def _transition(candidates: _Candidates, shifts: int, step: int) -> Tensor:
    """(batch, states, states) the cost of reaching `step`. Joins are free, except within what belongs together."""
    units = candidates.units
    by_sentence = (-1, 1, 1, 1, 1)  # The axes are the batch, and a candidate and its shift on each side.
    ends_diphone = candidates.ends_diphone[:, step].view(by_sentence)
    is_absorbed = candidates.is_absorbed[:, step].view(by_sentence)
    is_natural = (units[:, step, :, None] == units[:, step - 1, None] + 1)[:, :, None, :, None]
    is_same_shift = torch.eye(shifts, dtype=torch.bool, device=units.device)[:, None]
    is_parted = ~is_natural | (~is_same_shift & ends_diphone)
    return _FORBIDDEN * (is_parted & (ends_diphone | is_absorbed)).flatten(3).flatten(1, 2)


def _cut(
    inventory: Inventory, unit: Tensor, anchor: Tensor, counts: Tensor, is_absorbed: Tensor
) -> tuple[Tensor, Tensor]:
    """The epochs at which to cut `counts` frames from each `anchor`, without straying far from its `unit`.

    All are (batch, half-phones).
    """
    is_second_half = _is_second_half(unit)
    start = torch.where(is_second_half, anchor - counts, anchor)
    first = _nearest_epoch(inventory, start)
    last = _nearest_epoch(inventory, start + counts)
    own_first = ragged.rows(inventory.first, unit)
    own_last = ragged.rows(inventory.last, unit)
    slack = (own_last - own_first) // 2
    first = torch.where(is_second_half, torch.maximum(first, own_first - slack), first)
    last = torch.where(is_second_half, last, torch.minimum(last, own_last + slack))
    # An absorbed vowel keeps its own middle.
    first = torch.where(is_absorbed, own_first, first)
    last = torch.where(is_absorbed.roll(-1, 1), own_last, last)
    first = torch.minimum(first, last - 1).clamp(min=0)
    return first, torch.maximum(last, first + 1)


def _nearest_epoch(inventory: Inventory, frames: Tensor) -> Tensor:
    epochs = inventory.epochs
    samples = ((2 * frames - 1) * inventory.sample_rate // (2 * _FRAMES_A_SECOND)).to(epochs.dtype)
    return torch.searchsorted(epochs, samples, out_int32=True).clamp(max=len(epochs) - 2)
