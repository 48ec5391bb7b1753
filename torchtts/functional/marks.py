"""From evidence of glottal closures to one mark a cycle."""

import torch
from torch import Tensor
from torch.nn.functional import max_pool1d, pad

_REACH = 16


def peaks(evidence: Tensor, floor: float, spacing: int) -> Tensor:
    """Indices where `evidence` (samples,) exceeds `floor` and all else within `spacing` samples."""
    highest = max_pool1d(evidence[None], 2 * spacing + 1, 1, spacing)[0]
    return ((evidence == highest) & (evidence > floor)).nonzero()[:, 0]


def chain_marks(times: Tensor, rewards: Tensor, periods: Tensor, stiffness: float, restart: float) -> Tensor:
    """Choose the candidates that earn most while lying about a period apart.

    Args:
        times: (batch, candidates) seconds, rising.
        rewards: (batch, candidates); minus infinity for padding.
        periods: (batch, candidates) the period expected at each, in seconds.
        stiffness: the cost of a step that is an octave away from the period.
        restart: the cost of starting a run of marks.

    Returns:
        (batch, candidates), true where chosen.
    """
    batch, count = times.shape

    def earlier(values: Tensor, fill: float) -> Tensor:
        return pad(values, (_REACH, 0), value=fill).unfold(1, _REACH, 1)[:, :count]

    ratio = (times[..., None] - earlier(times, -1.0)) / (0.5 * (periods[..., None] + earlier(periods, 1.0)))
    step_cost = stiffness * ratio.clamp(min=1e-3).log2().abs()
    step_cost = torch.where(ratio > 0.55, step_cost, torch.inf)
    # A new run may follow whatever ended more than a period and a half ago.
    settled = torch.searchsorted(times.contiguous(), times - 1.5 * periods).clamp(min=0)
    score = times.new_full((batch, _REACH + count), -torch.inf)
    record = times.new_zeros(batch, count + 1)
    holder = torch.zeros(batch, count + 1, dtype=torch.long, device=times.device)
    origin = torch.zeros_like(holder)  # Candidates count from 1 here; 0 is "none".
    for i in range(count):
        continued, which = (score[:, i : i + _REACH] - step_cost[:, i]).max(1)
        fresh = record.gather(1, settled[:, i, None])[:, 0] - restart
        before = holder.gather(1, settled[:, i, None])[:, 0]
        origin[:, i + 1] = torch.where(continued > fresh, which + (i + 1 - _REACH), before)
        score[:, _REACH + i] = here = torch.maximum(continued, fresh) + rewards[:, i]
        holder[:, i + 1] = torch.where(here > record[:, i], i + 1, holder[:, i])
        record[:, i + 1] = torch.maximum(here, record[:, i])
    # Follow the pointers by doubling: 1, 2, 4, ... marks at a time.
    visited = holder[:, -1:]
    for _ in range(count.bit_length()):
        visited = torch.cat([visited, origin.gather(1, visited)], 1)
        origin = origin.gather(1, origin)
    return torch.zeros_like(holder, dtype=torch.bool).scatter(1, visited, True)[:, 1:]
