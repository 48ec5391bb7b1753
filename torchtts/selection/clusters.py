"""Candidates from clusters of like-sounding units (CMU 2.1)."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.nn.trees import Trees
from torchtts.parts import Parts
from torchtts.prosody.acoustic import ACOUSTICS
from torchtts.prosody.questions import cluster_kinds, questions
from torchtts.prosody.script import Script
from torchtts.prosody.targets import Targets
from torchtts.selection.inventory import Selection
from torchtts.selection.joins import JoinCost
from torchtts.selection.search import best_path


def cluster_leaves(trees: Trees, script: Script) -> Tensor:
    """(batch, half-phones)."""
    kinds = 2 * cluster_kinds(script)
    return trees.leaves(questions(script), torch.stack([kinds, kinds + 1], -1)).flatten(1)


@dataclass(frozen=True)
class ClusterSearch:
    """A unit costs `distance` times its distance from its cluster's centre.

    Leaves are numbered depth first, so the `candidates` around a small cluster come from its siblings.
    """

    candidates: int = 64
    distance: float = 1.0
    sibling: float = 2.0
    join: JoinCost = JoinCost(adaptive=0.0)

    def __call__(self, parts: Parts, targets: Targets) -> Selection:
        trees, members = Trees.named(parts.tensors, "clusters."), parts.tensors["clusters.leaves"]
        leaves, size = cluster_leaves(trees, targets.script), min(self.candidates, len(members))
        low, high = torch.searchsorted(members, torch.stack([leaves, leaves + 1]))
        start = ((low + high - size) // 2).clamp(0, len(members) - size)
        places = start[..., None] + torch.arange(size, device=parts.device)
        units = ragged.rows(parts.tensors["clusters.units"], places)
        acoustics = ragged.rows(parts.inventory.acoustics, units)
        centres = (ragged.rows(trees.values, leaves) - parts.acoustic.mean) / parts.acoustic.scale
        distance = (acoustics[..., :ACOUSTICS] - centres[..., None, :]).norm(dim=-1)
        costs = self.distance * distance + 0.5 * acoustics[..., -1]
        costs += self.sibling * (ragged.rows(members, places) != leaves[..., None])
        costs += 100.0 * (ragged.rows(parts.inventory.phone, units) != targets.phone[..., None])
        return best_path(parts, targets, units, costs, self.join)
