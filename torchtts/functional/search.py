"""Cheapest paths through lattices."""

from collections.abc import Callable

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts import kernels
from torchtts._support.arguments import Shapes, check_integers, check_range
from torchtts.functional import ragged

_REBASE_STEPS = 4  # Counting from the cheapest state this often keeps precision on long paths.


def viterbi(local: Tensor, transition: Callable[[int], Tensor], lengths: Tensor) -> Tensor:
    """The cheapest path through each lattice of a batch.

        total[t, j] = local[t, j] + min over i of (total[t - 1, i] + transition(t)[j, i])

    Args:
        local: (batch, steps, states), the cost of being in each state.
        transition: given a step t, the cost (batch, to, from) of reaching it from step t - 1.
        lengths: (batch,) steps that count. Past them, the result repeats the last state.

    Returns:
        (batch, steps) states. Of equally cheap ones, the first is taken.

    Example:
        >>> local = torch.tensor([[[0.0, 2.0], [1.0, 0.5], [0.0, 2.0]]])
        >>> viterbi(local, lambda step: 1 - torch.eye(2)[None], torch.tensor([3]))
        tensor([[0, 0, 0]])
    """
    shapes = Shapes()
    shapes.check("local", local, "batch steps states")
    shapes.check("lengths", lengths, "batch")
    check_integers("lengths", lengths)
    if not local.shape[1]:
        return local.new_zeros(len(local), 0, dtype=torch.long)
    total, *later = local.unbind(1)
    totals = [total]
    origins = []
    for step, own in enumerate(later, 1):
        best, origin = (transition(step) + total.unsqueeze(1)).min(-1)
        total = best + own
        if step % _REBASE_STEPS == 0:
            total = total - total.amin(1, keepdim=True)
        totals.append(total)
        origins.append(origin)
    origins.append(torch.zeros_like(total, dtype=torch.long))  # Nothing follows the last step.
    return _trace_back(torch.stack(totals, 1), torch.stack(origins, 1), lengths.long())


def cheapest_path(local: Tensor, transitions: Tensor, lengths: Tensor) -> Tensor:
    """`viterbi`, with all the `transitions` (batch or 1, steps - 1 or 1, from, to) given at once."""
    if compiled := kernels.for_tensors(local, transitions):
        return compiled.search.cheapest_path(local, transitions, lengths)
    by_step = transitions.detach().mT.unbind(1)
    return viterbi(local.detach(), lambda step: by_step[min(step, len(by_step)) - 1], lengths)


def _trace_back(totals: Tensor, origins: Tensor, lengths: Tensor) -> Tensor:
    """The path (batch, steps) that ends in the cheapest of `totals` (batch, steps, states).

    `origins[:, t, j]` is the state at step t from which state j at step t + 1 is best reached. These pointers are
    composed by doubling until each leads from the very last step, which takes far fewer operations than following them.
    """
    _, steps, states = totals.shape
    last_step = (lengths - 1).clamp(0, steps - 1)
    stay = torch.arange(states, device=totals.device)
    pointers = torch.where(ragged.length_mask(last_step, steps)[..., None], origins, stay)
    for doubling in range((steps - 1).bit_length()):
        reach = 1 << doubling
        pointers[:, :-reach] = pointers[:, :-reach].gather(2, pointers[:, reach:])
    last_state = totals.argmin(2).gather(1, last_step[:, None])
    return pointers.gather(2, last_state[:, None].expand(-1, steps, 1))[..., 0]


def dtw(cost: Tensor, rows: Tensor, columns: Tensor) -> tuple[Tensor, Tensor]:
    """Dynamic time warping with steps right, down and diagonal.

        total[i, j] = cost[i, j] + min(total[i - 1, j - 1], total[i - 1, j], total[i, j - 1])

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
    shapes = Shapes()
    shapes.check("cost", cost, "batch rows columns")
    shapes.check("rows", rows, "batch")
    shapes.check("columns", columns, "batch")
    batch, height, width = cost.shape
    check_range("rows", rows, 0, height)
    check_range("columns", columns, 1, width)
    rows = rows[:, None].long()
    columns = columns[:, None].long()

    # The totals of the row above, after a column that only the first row may enter from.
    above = torch.full((batch, width + 1), torch.inf, device=cost.device, dtype=torch.float64)
    above[:, 0] = 0
    final = above.new_zeros(batch, 1)
    entries = []  # For each cell, the column at which its path entered this row.
    is_diagonal = []  # For each cell, whether it is best entered from above and to the left.
    for row in range(height):
        # A run of steps to the right is a prefix sum, so a whole row is one running minimum.
        running = cost[:, row].cumsum(1, dtype=torch.float64)
        entering = torch.minimum(above[:, :-1], above[:, 1:]) + cost[:, row]
        best, entry = (entering - running).cummin(1)
        entries.append(entry.int())
        is_diagonal.append(above[:, :-1] <= above[:, 1:])
        above = pad(best + running, (1, 0), value=torch.inf)
        final = torch.where(rows == row + 1, above.gather(1, columns), final)

    column = columns - 1
    path = []
    for row in reversed(range(height)):
        entry = entries[row].gather(1, column).long()
        path.append(entry)
        column_above = (entry - is_diagonal[row].gather(1, entry).long()).clamp(min=0)
        column = torch.where(row < rows, column_above, column)
    return torch.cat(path[::-1], 1), final[:, 0].to(cost.dtype)
