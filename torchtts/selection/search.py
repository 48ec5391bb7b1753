"""Choose half-phones: candidates by label, a target cost, and the cheapest path (Lessac 3.4, Toshiba 2.2)."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.data.acoustics import LOG_F0, SEMITONE
from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.functional.candidates import mixture_costs, smallest
from torchtts.functional.draws import uniform
from torchtts.nn.target_cost import target_terms
from torchtts.selection.joins import JoinCost
from torchtts.selection.manner import manner_costs
from torchtts.selection.path import best_path
from torchtts.selection.preselection import preselect
from torchtts.selection.prosody_errors import prosody_errors

_LEAST_PITCH_DEVIATION = 2 * SEMITONE  # Or a monotonous speaker's pitch would outweigh all else.
_SEEDED_COST = 2.0  # The most that a seed adds to a unit, so that only one nearly as good can win.


@dataclass(frozen=True)
class HalfPhoneSearch:
    """Narrow the inventory in three steps, each dearer than the last.

    Attributes:
        window, preselected, candidates: how many units are compared by label, by sound, and by their joins.
        labels: the weight of each field of the patterns.
        likelihood: the weight of the negative log likelihood under the HME.
        f0: the cost of missing the pitch by the speaker's standard deviation.
        unvoiced: the cost of a sonorant without pitch marks, whose pitch can be neither judged nor changed.
        short, long: the cost of a factor e in duration.
        defects: the cost of each sign of trouble in the unit, such as a poor alignment.
        best: how many units are returned for each half-phone.
        seed: if given, chance decides between units that are nearly as good.
    """

    inventory: Inventory
    window: int = 256
    preselected: int = 96
    candidates: int = 40
    labels: tuple[float, ...] = (100.0, 16.0, 3.0, 4.0, 3.0)
    likelihood: float = 0.4
    f0: float = 7.0
    unvoiced: float = 0.0
    short: float = 8.0
    long: float = 0.0
    defects: float = 0.7
    join: JoinCost = JoinCost()
    best: int = 3
    seed: int | None = None

    def __call__(self, targets: Targets) -> Selection:
        units, label_costs = preselect(self.inventory, targets, self.labels, self.window, self.preselected)
        costs, places = smallest(self._target_costs(targets, units, label_costs), self.candidates)
        return best_path(self.inventory, targets, units.gather(2, places), costs, self.join, self.best)

    def _target_costs(self, targets: Targets, units: Tensor, costs: Tensor) -> Tensor:
        """Add the costs of their sound to the label `costs` of `units`, both (batch, half-phones, candidates)."""
        inventory = self.inventory
        errors = prosody_errors(inventory, targets, units)
        pitch_deviation = inventory.scale[LOG_F0.start].clamp(min=_LEAST_PITCH_DEVIATION)
        pitch_error = errors.semitones * (SEMITONE / pitch_deviation)
        pitch_weight = 1 + halves(targets.context.rise)  # The less of a rise has to be made, the better it sounds.
        costs += self.f0 * pitch_error * pitch_weight[..., None] + self.defects * errors.defects
        costs += self.short * (-errors.log_length).clamp(min=0) + self.long * errors.log_length.clamp(min=0)
        if self.unvoiced:
            costs += self.unvoiced * (1 - errors.voicing) * halves(targets.context.is_sonorant)[..., None]
        if targets.mixture is not None:
            costs += self.likelihood * mixture_costs(inventory.acoustics, units, *target_terms(targets.mixture))
        if targets.context.expression is not None:
            costs += manner_costs(inventory, targets, targets.context.expression, units)
        if self.seed is not None:
            place = torch.arange(units.shape[1], device=units.device)[:, None]
            costs += _SEEDED_COST * uniform(self.seed, "units", units, place)
        return costs
