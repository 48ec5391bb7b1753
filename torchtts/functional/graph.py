"""Forced alignment through graphs of left-to-right HMM states."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from torchtts import kernels
from torchtts._support.arguments import ArgumentError, RangeError, Shapes, check_floats, check_range

START = 0
_NEVER = -1e9  # The log likelihood of what cannot happen.
_MOST_WAYS = torch.iinfo(torch.int16).max  # Into a junction. The way that is taken is kept for every frame.
_MANY_FRAMES = 6000  # Tensor operations would take longer over them than loading the kernel does.


@dataclass
class Graph:
    """Chains of states. Every state loops on itself; a path begins after `START` and ends in one of `finals`.

    Attributes:
        models: the model that scores each state.
        entries: each state's predecessor, or -1 - j where it may follow any state of `junctions[j]`.
        priors: the log probability of entering each state.
    """

    models: list[int] = field(default_factory=lambda: [0])
    entries: list[int] = field(default_factory=lambda: [START])
    priors: list[float] = field(default_factory=lambda: [0.0])
    junctions: list[list[int]] = field(default_factory=list)
    finals: list[int] = field(default_factory=list)

    def chain(self, models: Sequence[int], after: list[int], prior: float = 0.0) -> int:
        """Add states that may follow any of `after`, and return the last."""
        if not len(models) or not len(after):
            raise ArgumentError("A chain needs at least one model, and at least one state to come after.")
        if len(after) > 1 and self.junctions[-1:] != [after]:
            self.junctions.append(list(after))
        first = len(self.models)
        last = first + len(models) - 1
        self.models += models
        self.entries.append(after[0] if len(after) == 1 else -len(self.junctions))
        self.entries += range(first, last)
        self.priors += [prior] + [0.0] * (len(models) - 1)
        return last


class _Packed(NamedTuple):
    """A padded batch of graphs.

    Attributes:
        models, entries, priors: (batch, states). In `entries`, junction j has the number states + j.
        junctions: (batch, junctions, ways); finals: (batch, finals). Both are padded with their first state.
    """

    models: Tensor
    entries: Tensor
    priors: Tensor
    junctions: Tensor
    finals: Tensor


def force_align(scores: Tensor, lengths: Tensor, graphs: Sequence[Graph]) -> tuple[Tensor, Tensor]:
    """The likeliest path through each graph.

        total[t, s] = scores[t, model of s] + max(total[t - 1, s], total[t - 1, entry of s] + prior of s)

    Args:
        scores: (batch, frames, models) log likelihoods. A model is impossible where its score is not finite.
        lengths: (batch,) frames that count.

    Returns:
        States (batch, frames), and whether each graph has a path that short (batch,).

    Example:
        >>> graph = Graph()
        >>> graph.finals = [graph.chain([0, 1], [START])]
        >>> force_align(torch.tensor([[[0.0, -1], [0, -1], [-1, 0]]]), torch.tensor([3]), [graph])[0]
        tensor([[1, 1, 2]])
    """
    shapes = Shapes(graphs=len(graphs))
    shapes.check("scores", scores, "graphs frames models")
    shapes.check("lengths", lengths, "graphs")
    check_floats("scores", scores)
    batch, frames, models = scores.shape
    check_range("lengths", lengths, 0, frames)
    for graph in graphs:
        _check(graph, models)
    if not batch or not frames:
        return scores.new_zeros(batch, frames, dtype=torch.long), scores.new_zeros(batch, dtype=torch.bool)
    scores = scores.detach()
    if not scores.amax() < torch.inf:
        scores = scores.nan_to_num(nan=_NEVER, posinf=_NEVER, neginf=_NEVER)

    packed = _pack(graphs, scores.device)
    with kernels.enabled(frames >= _MANY_FRAMES):
        compiled = kernels.for_tensors(scores)
    if compiled:
        nodes = packed.models.shape[1] + packed.junctions.shape[1]
        path, best = compiled.graph.force_align(scores, lengths, *packed, _NEVER, nodes)
    else:
        path, best = _likeliest_path(scores, lengths.to(scores.device), packed)
    return path, best > _NEVER / 2


def _likeliest_path(scores: Tensor, lengths: Tensor, graphs: _Packed) -> tuple[Tensor, Tensor]:
    """States (batch, frames), and their log likelihood (batch,)."""
    batch, frames, _ = scores.shape
    states = graphs.models.shape[1]
    ways = graphs.junctions.shape[2]
    sources = graphs.junctions.flatten(1)
    total = scores.new_full((batch, states), _NEVER)
    total[:, START] = 0
    at_end = total
    moves = []  # For each frame, whether each state was entered.
    choices = []  # For each frame, the best way into each junction.
    for frame in range(frames):
        joined, choice = total.gather(1, sources).view(batch, -1, ways).max(2)
        entering = torch.cat([total, joined], 1).gather(1, graphs.entries).add_(graphs.priors)
        moves.append(entering > total)
        choices.append(choice.to(torch.int16))
        total = torch.maximum(entering, total).add_(scores[:, frame].gather(1, graphs.models))
        total[:, START] = _NEVER
        at_end = torch.where(lengths[:, None] == frame + 1, total, at_end)

    best, which = at_end.gather(1, graphs.finals).max(1, keepdim=True)
    state = graphs.finals.gather(1, which)
    path = []
    for frame in reversed(range(frames)):
        path.append(state)
        entry = graphs.entries.gather(1, state)
        junction = (entry - states).clamp(min=0)
        through_junction = sources.gather(1, junction * ways + choices[frame].gather(1, junction))
        has_moved = moves[frame].gather(1, state) & (frame < lengths[:, None])
        state = torch.where(has_moved, torch.where(entry < states, entry, through_junction), state)
    return torch.cat(path[::-1], 1), best[:, 0]


def _check(graph: Graph, models: int) -> None:
    states = len(graph.models)
    if not states == len(graph.entries) == len(graph.priors):
        raise ArgumentError("A graph must have as many entries and priors as models.")
    if not len(graph.finals):
        raise ArgumentError("A graph has no final state. List those that a path may end in, in graph.finals.")
    if not all(0 < len(junction) <= _MOST_WAYS for junction in graph.junctions):
        raise ArgumentError(f"A state must follow at least one other, and at most {_MOST_WAYS}.")
    if not all(prior < np.inf for prior in graph.priors):
        raise ArgumentError("A graph's priors must be log probabilities, but one is infinite or not a number.")
    _check_numbers("model", graph.models, 0, models)
    _check_numbers("entry", graph.entries, -len(graph.junctions), states)
    _check_numbers("final state", graph.finals, 0, states)
    _check_numbers("state", [state for junction in graph.junctions for state in junction], 0, states)


def _check_numbers(kind: str, numbers: Sequence[int], start: int, stop: int) -> None:
    array = np.asarray(numbers)
    wrong = array[(array < start) | (array >= stop) | (array != array.round())]
    if len(wrong):
        raise RangeError(f"A graph names {kind} {wrong[0]}, but there are only those from {start} to {stop - 1}.")


def _pack(graphs: Sequence[Graph], device: torch.device) -> _Packed:
    states = max(len(graph.models) for graph in graphs)
    most_junctions = max(len(graph.junctions) for graph in graphs) or 1
    most_ways = max((len(junction) for graph in graphs for junction in graph.junctions), default=1)
    most_finals = max(len(graph.finals) for graph in graphs)
    models = np.zeros((len(graphs), states), np.int64)
    entries = np.zeros((len(graphs), states), np.int64)
    priors = np.full((len(graphs), states), _NEVER, np.float32)
    junctions = np.zeros((len(graphs), most_junctions, most_ways), np.int64)
    finals = np.zeros((len(graphs), most_finals), np.int64)
    for row, graph in enumerate(graphs):
        size = len(graph.models)
        models[row, :size] = graph.models
        entries[row, :size] = graph.entries
        priors[row, :size] = graph.priors
        finals[row] = _padded(graph.finals, most_finals)
        if graph.junctions:
            junctions[row, : len(graph.junctions)] = [_padded(junction, most_ways) for junction in graph.junctions]
    entries = np.where(entries < 0, states - 1 - entries, entries)
    return _Packed(*(torch.from_numpy(array).to(device) for array in (models, entries, priors, junctions, finals)))


def _padded(states: Sequence[int], size: int) -> list[int]:
    return [*states, *[states[0]] * (size - len(states))]
