"""The kernel of `functional.joins`."""

from typing import Annotated

from torchtts.kernels.lanes import WIDTH, Lanes, load, prefetch, splat, sqrt, store, where
from torchtts.kernels.maths import clamp
from torchtts.kernels.search import advance, rebase, trace_back
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Halves, Ints, Longs, helper, kernel


@helper
def _gather(points: Floats, sounds: Halves, epochs: Ints, weights: Floats, voiced: int, unvoiced_scale: Floats) -> None:
    """`points` (count, columns) become the weighted sounds at `epochs` (count,)."""
    for place in range(len(epochs)):
        epoch = clamp(epochs[place], len(sounds))
        for at in range(0, len(weights), WIDTH):
            store(points, (place, at), load(sounds, (epoch, at)))
    for place in range(len(epochs)):
        voicing = points[place, clamp(voiced, len(weights))]
        for at in range(0, len(weights), WIDTH):
            scale = load(unvoiced_scale, at)
            scale += (1 - scale) * voicing
            store(points, (place, at), load(points, (place, at)) * load(weights, at) * scale)


@helper
def _prefetch_rows(sounds: Halves, epochs: Ints) -> None:
    for place in range(len(epochs)):
        prefetch(sounds, (epochs[place], 0))
        prefetch(sounds, (epochs[place], sounds.shape[1] - 1))


@helper
def _transpose(target: Floats, source: Floats) -> None:
    for row in range(len(source)):
        for column in range(len(target)):
            target[column, row] = source[row, column]


@helper
def _square(lanes: Lanes) -> Lanes:
    return lanes * lanes


@helper
def _distances(distances: Floats, ends: Floats, starts: Floats) -> None:
    """From `ends` (from, columns) to `starts` (columns, to). Four sums at once hide each other's latency."""
    count = len(ends)
    for first in range(0, count, 4):
        second = clamp(first + 1, count)
        third = clamp(first + 2, count)
        fourth = clamp(first + 3, count)
        for at in range(0, count, WIDTH):
            a = b = c = d = splat(0)
            for column in range(len(starts)):
                start = load(starts, (column, at))
                a += _square(start - ends[first, column])
                b += _square(start - ends[second, column])
                c += _square(start - ends[third, column])
                d += _square(start - ends[fourth, column])
            store(distances, (first, at), sqrt(a))
            store(distances, (second, at), sqrt(b))
            store(distances, (third, at), sqrt(c))
            store(distances, (fourth, at), sqrt(d))


@helper
def _join_costs(joins: Floats, distances: Floats, penalty: float, earlier_units: Ints, later_units: Ints) -> None:
    """`joins` (from, to) become the distance plus the penalty, and 0 between units that were neighbours."""
    for at in range(0, len(later_units), WIDTH):
        preceding = load(later_units, at) - 1
        for source in range(len(earlier_units)):
            is_natural = preceding == earlier_units[source]
            store(joins, (source, at), where(is_natural, 0, load(distances, (source, at)) + penalty))


@helper
def _costs_around(around: Floats, costs: Floats, distances: Floats, path: Longs, length: int) -> None:
    """`around` (steps, count) become the `costs` plus the distances from the path's units on both sides."""
    steps, count = costs.shape
    for step in range(steps):
        for place in range(count):
            cost = costs[step, place]
            if 0 < step < length:
                cost += distances[step, path[step - 1], place]
            if step + 1 < length:
                cost += distances[step + 1, place, path[step + 1]]
            around[step, place] = cost


@kernel
def cheapest_joins(
    units: Annotated[Ints, "batch steps count"],
    costs: Annotated[Floats, "batch steps count"],
    first: Annotated[Ints, "batch steps count"],
    last: Annotated[Ints, "batch steps count"],
    sounds: Annotated[Halves, "epochs columns"],
    voiced: int,
    unvoiced_scale: Annotated[Floats, "columns"],
    weights: Annotated[Floats, "batch steps columns"],
    penalties: Annotated[Floats, "batch steps"],
    lengths: Annotated[Longs, "batch"],
    path: Annotated[Longs, "batch steps", RESULT],
    around: Annotated[Floats, "batch steps count", RESULT],
    points: Annotated[Floats, "count columns", SCRATCH],
    starts: Annotated[Floats, "columns count", SCRATCH],
    distances: Annotated[Floats, "steps count count", SCRATCH],
    joins: Annotated[Floats, "count count", SCRATCH],
    origins: Annotated[Floats, "steps count", SCRATCH],
    totals: Annotated[Floats, "count", SCRATCH],
    arriving: Annotated[Floats, "count", SCRATCH],
) -> None:
    batch, steps, _ = units.shape
    for item in range(batch):
        length = min(lengths[item], steps)
        rebase(totals, costs[item, 0])
        for step in range(1, length):
            _gather(points, sounds, first[item, step], weights[item, step], voiced, unvoiced_scale)
            _prefetch_rows(sounds, first[item, clamp(step + 1, steps)])
            _transpose(starts, points)
            _gather(points, sounds, last[item, step - 1], weights[item, step], voiced, unvoiced_scale)
            _prefetch_rows(sounds, last[item, step])
            _distances(distances[step], points, starts)
            _join_costs(joins, distances[step], penalties[item, step], units[item, step - 1], units[item, step])
            advance(totals, joins, costs[item, step], origins[step], arriving)
        trace_back(path[item], origins, totals, length)
        _costs_around(around[item], costs[item], distances, path[item], length)
