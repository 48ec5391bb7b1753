"""The kernel of `functional.search`, and the steps of the Viterbi search, which `joins` takes too."""

from typing import Annotated

from torchtts.kernels.lanes import WIDTH, load, minimum, splat, store, where
from torchtts.kernels.maths import HUGE, clamp, first_least
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Longs, helper, kernel


@helper
def rebase(totals: Floats, arriving: Floats) -> None:
    """totals = arriving - min(arriving). Counting from the cheapest state keeps precision on long paths."""
    least = arriving[first_least(arriving, len(arriving))]
    for at in range(0, len(totals), WIDTH):
        store(totals, at, load(arriving, at) - least)


@helper
def advance(totals: Floats, transitions: Floats, local: Floats, origins: Floats, arriving: Floats) -> None:
    """totals[j] = local[j] + min over i of (totals[i] + transitions[i, j]), and origins[j] is the first such i."""
    for at in range(0, len(totals), WIDTH):
        best = splat(HUGE)
        origin = splat(0)
        for source in range(len(totals)):
            cost = load(transitions, (source, at)) + totals[source]
            origin = where(cost < best, source, origin)
            best = minimum(cost, best)
        store(arriving, at, best + load(local, at))
        store(origins, at, origin)
    rebase(totals, arriving)


@helper
def trace_back(path: Longs, origins: Floats, totals: Floats, length: int) -> None:
    """Past `length`, the path repeats its last state."""
    state = first_least(totals, len(totals))
    for step in range(len(path) - 1, -1, -1):
        path[step] = state
        if 0 < step < length:
            state = int(origins[step, state])


@kernel
def cheapest_path(
    local: Annotated[Floats, "batch steps states"],
    transitions: Annotated[Floats, "items moves states states"],
    lengths: Annotated[Longs, "batch"],
    path: Annotated[Longs, "batch steps", RESULT],
    origins: Annotated[Floats, "steps states", SCRATCH],
    totals: Annotated[Floats, "states", SCRATCH],
    arriving: Annotated[Floats, "states", SCRATCH],
) -> None:
    """A single item or move of `transitions` stands for all."""
    batch, steps, _ = local.shape
    items, moves, _, _ = transitions.shape
    for item in range(batch):
        length = min(lengths[item], steps)
        rebase(totals, local[item, 0])
        for step in range(1, length):
            costs = transitions[clamp(item, items), clamp(step - 1, moves)]
            advance(totals, costs, local[item, step], origins[step], arriving)
        trace_back(path[item], origins, totals, length)
