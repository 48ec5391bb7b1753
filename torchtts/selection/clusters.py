"""Candidates from clusters of like-sounding units (CMU 2.1)."""

from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from torchtts.data.acoustics import ACOUSTICS
from torchtts.data.context import Context
from torchtts.data.inventory import DEFECTS, Inventory
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.features.questions import cluster_kinds, questions
from torchtts.functional import ragged
from torchtts.nn.trees import Trees
from torchtts.selection.joins import JoinCost
from torchtts.selection.path import best_path

_ANOTHER_PHONE = 100.0  # The cost of a unit of the wrong phone.


def cluster_leaves(trees: Trees, context: Context) -> Tensor:
    """(batch, half-phones)."""
    kinds = 2 * cluster_kinds(context)
    return trees.leaves(questions(context), torch.stack([kinds, kinds + 1], -1)).flatten(1)


@dataclass(frozen=True, repr=False)
class Clusters:
    """The trees, and the `units` (units,) in the order of their `leaves` (units,)."""

    trees: Trees
    leaves: Tensor
    units: Tensor

    def around(self, leaves: Tensor, count: int) -> Tensor:
        """(..., count) the places in `units` around the middle of each cluster of `leaves` (...,)."""
        count = min(count, len(self.units))
        cluster_start, cluster_end = torch.searchsorted(self.leaves, torch.stack([leaves, leaves + 1]))
        start = ((cluster_start + cluster_end - count) // 2).clamp(0, len(self.units) - count)
        return start[..., None] + torch.arange(count, device=leaves.device)


@dataclass(frozen=True)
class ClusterSearch:
    """Leaves are numbered depth first, so the `candidates` around a small cluster come from its siblings.

    Attributes:
        distance: the weight of a unit's distance from its cluster's centre.
        sibling: the cost of coming from another cluster.
        defects: the cost of each sign of trouble in the unit.
    """

    bytes_a_phone: ClassVar[int] = 180_000

    inventory: Inventory
    clusters: Clusters
    candidates: int = 64
    distance: float = 1.0
    sibling: float = 2.0
    defects: float = 0.5
    join: JoinCost = JoinCost(adaptive=0.0)

    def __call__(self, targets: Targets) -> Selection:
        inventory = self.inventory
        leaves = cluster_leaves(self.clusters.trees, targets.context)
        places = self.clusters.around(leaves, self.candidates)
        units = ragged.rows(self.clusters.units, places)

        acoustics = ragged.rows(inventory.acoustics, units)
        centres = (ragged.rows(self.clusters.trees.values, leaves) - inventory.mean) / inventory.scale
        distance = (acoustics[..., :ACOUSTICS] - centres[..., None, :]).norm(dim=-1)
        costs = self.distance * distance + self.defects * acoustics[..., DEFECTS]
        costs += self.sibling * (ragged.rows(self.clusters.leaves, places) != leaves[..., None])
        costs += _ANOTHER_PHONE * (ragged.rows(inventory.phone, units) != targets.phone[..., None])
        return best_path(inventory, targets, units, costs, self.join)
