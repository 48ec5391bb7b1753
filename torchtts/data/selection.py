"""The units that are chosen for a batch."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.data.targets import Targets


@dataclass(frozen=True, eq=False)
class Selection:
    """The N best units for each half-phone, as numbers in the inventory. N is 0 for a method that selects none.

    Attributes:
        targets: what they were chosen for.
        units: (batch, half-phones, N) the *optimum*, which lies on the cheapest path, and then the next best.
        costs: (batch, half-phones, N) of each in its place on the optimum path.
        first, last: (batch, half-phones) the epochs at which the optimum is cut.
    """

    targets: Targets
    units: Tensor
    costs: Tensor
    first: Tensor
    last: Tensor


def no_units(targets: Targets) -> Selection:
    """The selection stage of a method that makes its sound from the targets alone."""
    nowhere = torch.zeros_like(targets.phone)
    units = nowhere.new_zeros(*nowhere.shape, 0)
    return Selection(targets, units, units.float(), nowhere, nowhere)
