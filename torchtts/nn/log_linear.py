"""Conditional log-linear models over symbolic features (Javiss 5)."""

import zlib
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

Codes = NDArray[np.int64]
_HASH_PRIME = 1_000_000_007
_LARGEST_BYTE = 127  # Of a stored weight.


def code(symbol: str) -> int:
    """A number for a symbol, the same on every machine."""
    return zlib.crc32(symbol.encode("utf-8", "replace"))


def conjoin(templates: Sequence[Sequence[Codes]]) -> Tensor:
    """One feature for each template and item, (items, templates). A template lists the columns that it joins."""
    features = []
    for number, columns in enumerate(templates, 1):
        feature = np.full_like(columns[0], number)
        for column in columns:
            feature = feature * _HASH_PRIME + column
        features.append(feature)
    return torch.from_numpy(np.stack(features, 1))


class LogLinear(nn.Module):
    """log p(class | features) is the sum of the features' weights, up to a constant. Unseen features weigh nothing.

    Args:
        keys: (known,) the features that have weights, sorted.

    Example:
        >>> LogLinear(torch.tensor([3, 8]), classes=4)(torch.tensor([[3, 5]])).shape
        torch.Size([1, 4])
    """

    keys: Tensor

    def __init__(self, keys: Tensor, classes: int) -> None:
        super().__init__()
        self.register_buffer("keys", keys)
        self.weight = nn.Parameter(torch.zeros(len(keys) + 1, classes, device=keys.device))

    def extra_repr(self) -> str:
        return f"features={len(self.keys)}, classes={self.weight.shape[1]}"

    @classmethod
    def covering(cls, features: Tensor, classes: int, least: int = 1) -> "LogLinear":
        """A blank model with weights for the features that occur at least `least` times."""
        keys, counts = features.unique(return_counts=True)
        return cls(keys[counts >= min(least, int(counts.max()))], classes)

    def forward(self, features: Tensor) -> Tensor:
        """Logits (items, classes) for `features` (items, templates)."""
        return self.logits(self.rows(features))

    def rows(self, features: Tensor) -> Tensor:
        """The row of `weight` for each of `features`. The last row, which stays 0, is for the unseen ones."""
        found = torch.searchsorted(self.keys, features).clamp(max=len(self.keys) - 1)
        return torch.where(self.keys[found] == features, found, len(self.keys))

    def logits(self, rows: Tensor) -> Tensor:
        """Like calling the model, for `rows` (items, templates) that are already found."""
        return nn.functional.embedding_bag(rows, self.weight, mode="sum", padding_idx=len(self.keys))

    def packed(self, prefix: str = "") -> dict[str, Tensor]:
        """The model with eight-bit weights."""
        scale = self.weight.detach().abs().max().clamp(min=1e-6) / _LARGEST_BYTE
        weight = (self.weight.detach() / scale).round().to(torch.int8)
        return {f"{prefix}keys": self.keys, f"{prefix}weight": weight, f"{prefix}scale": scale}

    @classmethod
    def unpacked(cls, tensors: Mapping[str, Tensor], prefix: str = "") -> "LogLinear":
        """A frozen model from what `packed` gave."""
        model = cls(tensors[f"{prefix}keys"], 0)
        model.weight = nn.Parameter(tensors[f"{prefix}weight"] * tensors[f"{prefix}scale"], requires_grad=False)
        return model
