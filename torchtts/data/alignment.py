"""Where the phones of a recording lie."""

from dataclasses import dataclass

import torch
from torch import Tensor


@dataclass
class Alignment:
    """Phones in order, with a pause at each end, which may be empty.

    Attributes:
        choices: the variant of each word.
        words: each phone's word, or -1 for a pause.
        edges: (phones + 1,) seconds.
        alignment_cost: (phones,) how much likelier, in nats a frame, the best model was than this phone's.
    """

    choices: list[int]
    phones: list[str]
    words: list[int]
    edges: Tensor
    alignment_cost: Tensor


_COST_SCALE = 20.0  # Nats a frame.


def confidence(alignment_cost: Tensor) -> Tensor:
    """From 0 to 1."""
    return torch.exp(-alignment_cost / _COST_SCALE)
