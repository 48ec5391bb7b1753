"""Whole words where the voice has them, then syllables, then phones (Javiss 6)."""

from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from torchtts.data.context import IDENTITIES, Context, halves
from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.selection.joins import JoinCost
from torchtts.selection.path import best_path
from torchtts.selection.preselection import preselect
from torchtts.selection.prosody_errors import prosody_errors

_FORBIDDEN = 50.0  # The cost of breaking up a word or syllable that the voice has whole.
# The errors that cost half of the most.
_PITCH_SCALE = 3.0  # Semitones.
_LENGTH_SCALE = 0.4  # In log duration.


def bounded(distance: Tensor) -> Tensor:
    """x^2 / (1 + x^2)."""
    return distance.square() / (1 + distance.square())


@dataclass(frozen=True)
class VariableSearch:
    """The context match relaxes by itself, since a label costs more the further it is from the target's."""

    bytes_a_phone: ClassVar[int] = 160_000

    inventory: Inventory
    window: int = 512
    candidates: int = 64
    labels: tuple[float, ...] = (60.0, 8.0, 8.0, 2.0, 1.0)
    f0: float = 2.0
    duration: float = 3.0
    defects: float = 0.5
    join: JoinCost = JoinCost(f0=10.0, voicing=0.0, sonorant=0.0, boundary=0.0, adaptive=0.0)

    def __call__(self, targets: Targets) -> Selection:
        units, costs = preselect(self.inventory, targets, self.labels, self.window, self.candidates)
        errors = prosody_errors(self.inventory, targets, units)
        pitch_cost = self.f0 * bounded(errors.semitones / _PITCH_SCALE)
        length_cost = self.duration * bounded(errors.log_length / _LENGTH_SCALE)
        costs += pitch_cost + length_cost + self.defects * errors.defects
        is_stray, is_unbroken = _whole_stretches(self.inventory, targets, units)
        costs += _FORBIDDEN * is_stray
        return best_path(self.inventory, targets, units, costs, self.join, extra_penalties=_FORBIDDEN * is_unbroken)


def _whole_stretches(inventory: Inventory, targets: Targets, units: Tensor) -> tuple[Tensor, Tensor]:
    """Find the words that the candidates hold whole, and then the syllables of the other words.

    Returns:
        Whether each of `units` (batch, half-phones, candidates) comes from elsewhere than such a word or syllable, and
        whether each half-phone (batch, half-phones) must follow the one before without a join.
    """
    context = targets.context
    is_speech = targets.phone > 0
    is_second_half = torch.arange(units.shape[1], device=units.device) % 2 == 1
    is_stray = torch.zeros_like(units, dtype=torch.bool)
    is_unbroken = is_second_half & is_speech
    is_open = is_speech
    for level, starts in enumerate(_word_and_syllable_starts(context)):
        matches = ragged.rows(inventory.identities[:, level], units) == halves(context[IDENTITIES[level]])[..., None]
        opens = halves(starts) & ~is_second_half
        is_found = _all_in_group(matches.any(-1), opens.cumsum(1)) & is_open
        is_stray |= is_found[..., None] & ~matches
        is_unbroken = is_unbroken | (is_found & ~opens)
        is_open = is_open & ~is_found
    return is_stray, is_unbroken


def _word_and_syllable_starts(context: Context) -> tuple[Tensor, Tensor]:
    starts_word = context.starts_word | (context["phone"] == 0)
    continues_syllable = context["syllable_id"] == context["syllable_id"].roll(1, 1) + 1
    return starts_word, starts_word | ~continues_syllable


def _all_in_group(flags: Tensor, group: Tensor) -> Tensor:
    """Whether all `flags` of each one's `group` are true. Both are (batch, half-phones)."""
    lacking = group.new_zeros(len(group), group.shape[1] + 1).scatter_add(1, group, (~flags).long())
    return lacking.gather(1, group) == 0
