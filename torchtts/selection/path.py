"""The cheapest sequence of candidates, and the next best units around it (Toshiba 2.2)."""

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.functional.candidates import smallest
from torchtts.functional.joins import Lattice, cheapest_joins
from torchtts.selection.joins import JoinCost, edge_sounds


def best_path(
    inventory: Inventory,
    targets: Targets,
    units: Tensor,
    costs: Tensor,
    join: JoinCost,
    count: int = 1,
    extra_penalties: Tensor | float = 0.0,
) -> Selection:
    """Search by the Viterbi algorithm.

    Args:
        units, costs: (batch, half-phones, candidates) and their target costs.
        count: how many units are returned for each half-phone.
        extra_penalties: (batch, half-phones) for a join before each.
    """
    first = ragged.rows(inventory.first, units)
    last = ragged.rows(inventory.last, units)
    path, costs_in_place = cheapest_joins(
        Lattice(units, costs, first, last),
        edge_sounds(inventory),
        join.weights(targets),
        join.penalties(targets) + extra_penalties,
        2 * targets.context.lengths,
    )
    optimum = path[..., None]
    chosen = optimum
    if count > 1:
        costs = costs_in_place
        lowest, places = smallest(costs.scatter(2, optimum, -torch.inf), count)
        chosen = places.gather(2, lowest.argsort(stable=True))
    return Selection(
        targets,
        units=units.gather(2, chosen),
        costs=costs.gather(2, chosen),
        first=first.gather(2, optimum)[..., 0],
        last=last.gather(2, optimum)[..., 0],
    )
