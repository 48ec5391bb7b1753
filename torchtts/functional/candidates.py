"""Compare many rows of a large table with each target, and keep the best."""

import torch
from torch import Tensor

from torchtts import kernels
from torchtts.functional import ragged

COST_STEPS = 256  # In a cost of 1. Costs within a step of each other tie.
_MOST_STEPS = 1 << 22  # Twice as many still count exactly in a 32-bit float.
# Terms further below the best add nothing, and their exponentials would be slow subnormal numbers.
_NEGLIGIBLE = -30.0


def pattern_distances(wanted: Tensor, starts: Tensor, patterns: Tensor, table: Tensor, size: int) -> Tensor:
    """The cost of the bits in which each of `wanted` differs from the `size` patterns from its start on.

    Args:
        wanted: (..., fields); starts: (...,); patterns: (fields, units).
        table: (fields, 2 ** bits) the cost of each possible difference.

    Returns:
        (..., size).
    """
    if compiled := kernels.for_tensors(table):
        return compiled.candidates.pattern_distances(wanted, starts, patterns, table, size)
    stretches = ragged.rows(patterns.unfold(1, size, 1).transpose(0, 1), starts)
    # With its field's number in the bits above it, a difference is an index into the whole table.
    field_starts = table.shape[1] * torch.arange(len(table), device=wanted.device, dtype=wanted.dtype)
    differences = stretches ^ (wanted + field_starts)[..., None]
    return ragged.rows(table.flatten(), differences).sum(-2)


def smallest(costs: Tensor, count: int) -> tuple[Tensor, Tensor]:
    """The `count` least of `costs` (..., size) and their places, both (..., count), in the order of their places.

    Where `topk` breaks ties differently on each device, here the earlier place wins.
    """
    size = costs.shape[-1]
    count = min(count, size)
    if compiled := kernels.for_tensors(costs):
        return compiled.candidates.smallest(costs, count, float(COST_STEPS), float(_MOST_STEPS))
    levels = (costs * COST_STEPS).round().clamp(-_MOST_STEPS, _MOST_STEPS).long()
    ranks = torch.arange(size, device=costs.device).add(levels, alpha=size)  # By level, and then by place.
    places = ranks.topk(count, largest=False, sorted=False).indices.sort().values
    return costs.gather(-1, places), places


def table_columns(table: Tensor, units: Tensor, wanted: Tensor) -> Tensor:
    """The columns `wanted` (wanted,) of the rows `units` (...,) of `table` (units, columns), as (wanted, ...)."""
    if compiled := kernels.for_tensors(table):
        return compiled.candidates.table_columns(table, units.flatten(), wanted).view(-1, *units.shape)
    return table[units[..., None], wanted].movedim(-1, 0)


def mixture_costs(table: Tensor, units: Tensor, slopes: Tensor, constants: Tensor) -> Tensor:
    """-log of the sum over experts of exp(slopes . outputs + constant + the unit's own term for that expert).

    Args:
        table: (units, columns), whose rows start with the outputs and then a term for each expert.
        units: (..., count) its rows.
        slopes: (..., experts, outputs); constants: (..., experts).

    Returns:
        (..., count).
    """
    if constants.shape[-1] <= kernels.LANES and (compiled := kernels.for_tensors(table, slopes, constants)):
        return compiled.candidates.mixture_costs(table, units, slopes, constants)
    return mixture_costs_of_rows(ragged.rows(table, units), slopes, constants)


def mixture_costs_of_rows(rows: Tensor, slopes: Tensor, constants: Tensor) -> Tensor:
    """As `mixture_costs`, for `rows` (..., count, columns) that are already picked."""
    experts, outputs = slopes.shape[-2:]
    own_terms = rows[..., outputs : outputs + experts]
    terms = rows[..., :outputs] @ slopes.mT + (own_terms + constants[..., None, :])
    best = terms.amax(-1, keepdim=True)
    shares = (terms - best).clamp(min=_NEGLIGIBLE).exp()
    return -(best[..., 0] + shares.sum(-1).log())
