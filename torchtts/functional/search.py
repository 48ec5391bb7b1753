"""Cheapest paths through lattices."""

from collections.abc import Callable

import torch
from torch import Tensor


def viterbi(local: Tensor, transition: Callable[[int], Tensor], lengths: Tensor) -> Tensor:
    """The cheapest path through each lattice of a batch.

    Args:
        local: (batch, steps, states), the cost of being in each state.
        transition: given a step t, the cost (batch, to, from) of reaching it from step t - 1.
        lengths: (batch,) steps that count. Past them, the result repeats the last state.

    Returns:
        (batch, steps) states.

    Example:
        >>> local = torch.tensor([[[0.0, 2.0], [1.0, 0.5], [0.0, 2.0]]])
        >>> viterbi(local, lambda step: 1 - torch.eye(2)[None], torch.tensor([3]))
        tensor([[0, 0, 0]])
    """
    batch, steps, states = local.shape
    within = (torch.arange(steps, device=local.device)[:, None] < lengths)[..., None]
    stay = torch.arange(states, device=local.device).expand(batch, states)
    total = local[:, 0]
    pointers = []
    for step in range(1, steps):
        best, origin = (transition(step) + total[:, None, :]).min(-1)
        total = torch.where(within[step], best + local[:, step], total)
        total = total - total.amin(-1, keepdim=True)  # Keeps precision on long paths.
        pointers.append(torch.where(within[step], origin, stay))
    path = [total.argmin(-1, keepdim=True)]
    for origin in reversed(pointers):
        path.append(origin.gather(1, path[-1]))
    return torch.cat(path[::-1], 1)


def dtw(cost: Tensor, rows: Tensor, columns: Tensor) -> tuple[Tensor, Tensor]:
    """Dynamic time warping with steps right, down and diagonal.

    Args:
        cost: (batch, rows, columns) distances between the frames of two sequences.
        rows, columns: (batch,) frames that count.

    Returns:
        The first column that the path visits in each row (batch, rows), and the path's cost (batch,).

    Example:
        >>> a, b = torch.tensor([[0.0], [1.0], [2.0]]), torch.tensor([[0.0], [0.0], [1.0], [2.0]])
        >>> dtw(torch.cdist(a, b)[None], torch.tensor([3]), torch.tensor([4]))
        (tensor([[0, 2, 3]]), tensor([0.]))
    """
    batch, height, width = cost.shape
    above = torch.full((batch, width + 1), torch.inf, device=cost.device, dtype=torch.float64)
    above[:, 0] = 0
    final = above.new_zeros(batch, 1)
    entries, diagonals = [], []
    for row in range(height):
        # A run of steps to the right is a prefix sum, so a whole row is one running minimum.
        running = cost[:, row].cumsum(1, dtype=torch.float64)
        best, entry = (torch.minimum(above[:, :-1], above[:, 1:]) + cost[:, row] - running).cummin(1)
        entries.append(entry.int())
        diagonals.append(above[:, :-1] <= above[:, 1:])
        above = torch.nn.functional.pad(best + running, (1, 0), value=torch.inf)
        final = torch.where(rows[:, None] == row + 1, above.gather(1, columns[:, None]), final)
    column = columns[:, None] - 1
    path = []
    for row in reversed(range(height)):
        entry = entries[row].gather(1, column).long()
        path.append(entry)
        column = torch.where(rows[:, None] > row, (entry - diagonals[row].gather(1, entry).long()).clamp(min=0), column)
    return torch.cat(path[::-1], 1), final[:, 0].to(cost.dtype)
