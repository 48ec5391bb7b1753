"""The cheapest way to join candidates."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts import kernels
from torchtts.functional import ragged
from torchtts.functional.search import cheapest_path


class Lattice(NamedTuple):
    """Candidates for each step. Every field is (batch, steps, count).

    Attributes:
        units: their numbers. Unit u + 1 follows unit u at no cost.
        costs: of each in itself.
        first, last: the rows of `EdgeSounds.table` for its start and its end.
    """

    units: Tensor
    costs: Tensor
    first: Tensor
    last: Tensor


class EdgeSounds(NamedTuple):
    """The sounds that can meet at a join.

    Attributes:
        table: (epochs, columns) of 16-bit floats.
        voiced: the column that holds 1 for a voiced sound, and 0 for another.
        unvoiced_scale: (columns,) factors on the row of an unvoiced sound.
    """

    table: Tensor
    voiced: int
    unvoiced_scale: Tensor


def cheapest_joins(
    lattice: Lattice, sounds: EdgeSounds, weights: Tensor, penalties: Tensor, lengths: Tensor
) -> tuple[Tensor, Tensor]:
    """The Viterbi search, where joining units u and v costs |weights * (end of u - start of v)| + penalty.

    Args:
        weights: (batch, steps, columns), and penalties: (batch, steps), for the join before each step.
        lengths: (batch,) steps that count.

    Returns:
        The cheapest path (batch, steps), and each candidate's cost plus its distances from that path's units before and
        after it (batch, steps, count).
    """
    if compiled := kernels.for_tensors(lattice.costs, weights, penalties):
        return compiled.joins.cheapest_joins(*lattice, *sounds, weights, penalties, lengths)
    weights = weights[:, 1:, None]
    ends = _points(sounds, lattice.last[:, :-1]) * weights
    starts = _points(sounds, lattice.first[:, 1:]) * weights
    is_natural = lattice.units[:, :-1, :, None] + 1 == lattice.units[:, 1:, None]
    joins = _distances(ends, starts).add_(penalties[:, 1:, None, None]).masked_fill_(is_natural, 0)
    path = cheapest_path(lattice.costs, joins, lengths)

    chosen = path[..., None, None].expand(-1, -1, 1, ends.shape[-1])
    is_join = ragged.length_mask(lengths - 1, ends.shape[1])[..., None]
    from_before = (starts - ends.gather(2, chosen[:, :-1])).norm(dim=-1) * is_join
    to_after = (ends - starts.gather(2, chosen[:, 1:])).norm(dim=-1) * is_join
    return path, lattice.costs + pad(from_before, (0, 0, 1, 0)) + pad(to_after, (0, 0, 0, 1))


def _points(sounds: EdgeSounds, epochs: Tensor) -> Tensor:
    """(..., columns) for `epochs` (...,)."""
    points = ragged.rows(sounds.table, epochs).float()
    voicing = points[..., sounds.voiced, None]
    return points.mul_(torch.addcmul(sounds.unvoiced_scale, 1 - sounds.unvoiced_scale, voicing))


def _distances(ends: Tensor, starts: Tensor) -> Tensor:
    """(..., from, columns) and (..., to, columns) to (..., from, to), as |a - b|^2 = |a|^2 + |b|^2 - 2 a.b."""
    centre = ends.mean(-2, keepdim=True)  # Small terms lose less when they cancel.
    ends = ends - centre
    starts = starts - centre
    squares = ends.square().sum(-1, keepdim=True) + starts.square().sum(-1)[..., None, :]
    return squares.sub_(ends @ starts.mT, alpha=2).clamp_(min=0).sqrt_()
