"""Regression trees, stored as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import torch
from torch import Tensor

from torchtts.functional import ragged

DEPTH = 14  # The most questions between a root and a leaf.


@dataclass(frozen=True, repr=False)
class Trees:
    """One tree for each kind of item.

    Attributes:
        roots: (kinds,) nodes.
        question, threshold: (nodes,) a node asks whether that input exceeds it.
        children: (nodes, 2) for no and yes. A leaf is its own child.
        values: (nodes, outputs) the mean of the items that reach each.
    """

    roots: Tensor
    question: Tensor
    threshold: Tensor
    children: Tensor
    values: Tensor

    def __repr__(self) -> str:
        return f"Trees(trees={len(self.roots)}, nodes={len(self.question)}, outputs={self.values.shape[1]})"

    @classmethod
    def named(cls, tensors: Mapping[str, Tensor], prefix: str = "") -> "Trees":
        return cls(*(tensors[prefix + field.name] for field in fields(cls)))

    def leaves(self, inputs: Tensor, kinds: Tensor) -> Tensor:
        """The leaves (..., trees) that `inputs` (..., questions) reach in the trees of `kinds` (..., trees)."""
        node = ragged.rows(self.roots, kinds)
        for _ in range(DEPTH):
            asked = inputs.gather(-1, ragged.rows(self.question, node).long())
            yes = asked > ragged.rows(self.threshold, node)
            node = ragged.rows(self.children.flatten(), 2 * node + yes)
        return node

    def __call__(self, inputs: Tensor, kinds: Tensor) -> Tensor:
        """The values (..., trees, outputs) of those `leaves`."""
        return ragged.rows(self.values, self.leaves(inputs, kinds)).to(torch.float32)
