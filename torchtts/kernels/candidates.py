"""The kernels of `functional.candidates`. Unsigned indices spare Numba its test for negative ones."""

from typing import Annotated

import numpy as np

from torchtts.kernels.lanes import (
    WIDTH,
    Lanes,
    counting,
    largest,
    load,
    maximum,
    minimum,
    prefetch,
    rounded,
    splat,
    store,
    total,
    where,
)
from torchtts.kernels.maths import HUGE, clamp, exp, log
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Ints, Longs, helper, kernel

_CACHE_LINE = 16  # Floats.
_AHEAD = 12  # Rows of a table that are on their way from memory.


@kernel
def pattern_distances(
    wanted: Annotated[Ints, "... fields"],
    starts: Annotated[Longs, "..."],
    patterns: Annotated[Ints, "fields units"],
    table: Annotated[Floats, "fields differences"],
    size: int,
    distances: Annotated[Floats, "... size", RESULT],
) -> None:
    fields, units = patterns.shape
    mask = table.shape[1] - 1
    for row in range(len(wanted)):
        start = clamp(starts[row], units - size + 1)
        for field in range(fields):
            own = wanted[row, field]
            for place in range(min(size, units)):
                so_far = distances[row, place] if field else np.float32(0)
                difference = (patterns[field, np.uint64(start + place)] ^ own) & mask
                distances[row, place] = so_far + table[field, np.uint64(difference)]


@helper
def _quantise(levels: Floats, costs: Floats, steps: float, limit: float) -> int:
    """`levels` become whole numbers in the order of `costs`, all below the 0 that lanes hold beyond a row's end.

    Returns the lowest.
    """
    lowest = splat(0)
    for at in range(0, len(levels), WIDTH):
        level = maximum(minimum(rounded(load(costs, at) * steps), limit), -limit) - (limit + 1)
        store(levels, at, level)
        lowest = minimum(lowest, level)
    return -int(largest(0 - lowest))


@helper
def _count_up_to(levels: Floats, limit: float) -> int:
    found = splat(0)
    for at in range(0, len(levels), WIDTH):
        found += load(levels, at) <= limit
    return int(total(found))


@helper
def _highest_kept(levels: Floats, lowest: int, count: int) -> tuple[int, int]:
    """The highest of the `count` lowest `levels`, and how many lie below it. Bisection needs few branches."""
    low = lowest - 1
    high = -1
    below = 0
    while high - low > 1:
        middle = (low + high) >> 1
        found = _count_up_to(levels, middle)
        if found < count:
            low = middle
            below = found
        else:
            high = middle
    return high, below


@kernel
def smallest(
    costs: Annotated[Floats, "... size"],
    count: int,
    steps: float,
    limit: float,
    values: Annotated[Floats, "... count", RESULT],
    places: Annotated[Longs, "... count", RESULT],
    levels: Annotated[Floats, "size", SCRATCH],
) -> None:
    for row in range(len(costs)):
        lowest = _quantise(levels, costs[row], steps, limit)
        highest, below = _highest_kept(levels, lowest, count)
        last_level = np.float32(highest)
        ties_left = count - below
        kept = 0
        for place in range(len(levels)):
            if kept == count:
                break
            # Each is written, and the next one writes over it unless it counts. A branch would be mispredicted.
            values[row, kept] = costs[row, place]
            places[row, kept] = place
            is_tie = (levels[place] == last_level) & (ties_left > 0)
            kept += (levels[place] < last_level) | is_tie
            ties_left -= is_tie


@kernel
def table_columns(
    table: Annotated[Floats, "units columns"],
    units: Annotated[Ints, "count"],
    wanted: Annotated[Longs, "wanted"],
    found: Annotated[Floats, "wanted count", RESULT],
) -> None:
    for place in range(len(units)):
        coming = units[clamp(place + _AHEAD, len(units))]
        prefetch(table, (coming, wanted[0]))
        prefetch(table, (coming, wanted[len(wanted) - 1]))
        unit = clamp(units[place], len(table))
        for column in range(len(wanted)):
            found[column, place] = table[unit, wanted[column]]


@helper
def _expert_terms(row: Floats, by_output: Floats, constant: Lanes, is_expert: Lanes) -> Lanes:
    """slopes . outputs + constant + the unit's own term. Two sums at once hide each other's latency."""
    outputs = len(by_output)
    even = constant
    odd = where(is_expert, load(row, outputs), 0)
    for pair in range(outputs // 2):
        even += row[np.uint64(2 * pair)] * load(by_output, (2 * pair, 0))
        odd += row[np.uint64(2 * pair + 1)] * load(by_output, (2 * pair + 1, 0))
    if outputs % 2:
        even += row[outputs - 1] * load(by_output, (outputs - 1, 0))
    return even + odd


@kernel
def mixture_costs(
    table: Annotated[Floats, "units columns"],
    units: Annotated[Ints, "... count"],
    slopes: Annotated[Floats, "... experts outputs"],
    constants: Annotated[Floats, "... experts"],
    costs: Annotated[Floats, "... count", RESULT],
    by_output: Annotated[Floats, "outputs lanes", SCRATCH],
    terms: Annotated[Floats, "count lanes", SCRATCH],
    sums: Annotated[Floats, "count", SCRATCH],
) -> None:
    """Each expert has a lane. With its term t, the cost is -max(t) - log(sum(exp(t - max(t))))."""
    _, experts, outputs = slopes.shape
    is_expert = counting() < experts
    for row in range(len(units)):
        for output in range(outputs):
            store(by_output, (output, 0), splat(0))
            for expert in range(experts):
                by_output[output, expert] = slopes[row, expert, output]
        constant = where(is_expert, load(constants, (row, 0)), -HUGE)
        for place in range(len(sums)):
            coming = units[clamp(row + 1, len(units)), place]
            for column in range(0, outputs + experts + _CACHE_LINE - 1, _CACHE_LINE):
                prefetch(table, (coming, column))
            unit = clamp(units[row, place], len(table))
            store(terms, (place, 0), _expert_terms(table[unit], by_output, constant, is_expert))
        for place in range(len(sums)):
            own = load(terms, (place, 0))
            best = largest(own)
            costs[row, place] = best
            sums[place] = total(exp(own - best))
        for at in range(0, len(sums), WIDTH):
            store(costs, (row, at), 0 - load(costs, (row, at)) - log(load(sums, at)))
