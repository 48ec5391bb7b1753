"""Where the phones of a recording lie."""

from dataclasses import dataclass

import torch
from torch import Tensor

_COST_SCALE = 20.0  # Nats a frame, at which the confidence has fallen to 1 / e.


@dataclass
class Alignment:
    """Phones in order, with a pause at each end, which may be empty.

    Attributes:
        choices: the variant of each word.
        words: each phone's word, or -1 for a pause.
        edges: (phones + 1,) seconds.
        alignment_cost: (phones,) the log-likelihood ratio of the best model to this phone's, in nats a frame.
    """

    choices: list[int]
    phones: list[str]
    words: list[int]
    edges: Tensor
    alignment_cost: Tensor


def confidence(alignment_cost: Tensor) -> Tensor:
    """From 0 to 1, for each `Alignment.alignment_cost`."""
    return torch.exp(-alignment_cost / _COST_SCALE)
