"""Standard scores of measurements, phone by phone."""

import torch
from torch import Tensor

_LEAST_VARIANCE = 1e-6


def standard_scores(values: Tensor, groups: Tensor) -> Tensor:
    """`values` (items,) in standard deviations from the mean of their group. `groups` (items,) number the phones."""
    count = torch.bincount(groups)
    centred = values - (torch.bincount(groups, values) / count.clamp(min=1))[groups]
    squares = centred.square()
    # The variance of all counts as one more item in each group, so a rare phone still has a spread.
    variance = (torch.bincount(groups, squares) + squares.mean() + _LEAST_VARIANCE) / (count + 1)
    return centred / variance.sqrt()[groups]
