"""The kernels of `functional.psola`."""

from typing import Annotated

from torchtts.kernels.lanes import WIDTH, counting, load, maximum, prefetch, splat, store, total
from torchtts.kernels.maths import clamp, hann
from torchtts.kernels.signatures import RESULT, Floats, Ints, Longs, Shorts, helper, kernel

_CACHE_LINE = 32  # Samples.
_AHEAD = 4  # Grains that are on their way from memory.
_MOST_PREFETCHED = 1024  # Samples on each side of a mark.


@helper
def _prefetch_grain(audio: Shorts, marks: Ints, before: Ints, after: Ints, grain: int) -> None:
    grain = clamp(grain, len(marks))
    start = marks[grain] - min(before[grain], _MOST_PREFETCHED)
    end = marks[grain] + min(after[grain], _MOST_PREFETCHED)
    for sample in range(start, end + _CACHE_LINE, _CACHE_LINE):
        prefetch(audio, sample)


@kernel
def overlap_add(
    audio: Annotated[Shorts, "samples"],
    marks: Annotated[Ints, "grains"],
    before: Annotated[Ints, "grains"],
    after: Annotated[Ints, "grains"],
    lengths: Annotated[Ints, "grains"],
    size: int,
    wave: Annotated[Floats, "size", RESULT],
) -> None:
    """What a grain writes beyond its length, the next one writes over."""
    start = 0
    for grain in range(len(marks)):
        _prefetch_grain(audio, marks, before, after, grain + _AHEAD)
        following = grain + 1 if grain + 1 < len(marks) else 0
        mark = marks[grain]
        length = lengths[grain]
        is_natural = mark + length == marks[following] and length == after[grain]
        fall = splat(1) / min(length, after[grain])
        rise = splat(1) / min(length, before[following])
        for at in range(0, length, WIDTH):
            samples = load(audio, mark + at)
            if not is_natural:
                offsets = counting() + at
                incoming = load(audio, marks[following] - length + at)
                samples = samples * hann(offsets * fall) + incoming * hann((length - offsets) * rise)
            store(wave, start + at, samples)
        start += length


@kernel
def grains(
    audio: Annotated[Shorts, "samples"],
    marks: Annotated[Ints, "..."],
    before: Annotated[Ints, "..."],
    after: Annotated[Ints, "..."],
    size: int,
    cut: Annotated[Floats, "... size", RESULT],
) -> None:
    half = size // 2
    for grain in range(len(marks)):
        _prefetch_grain(audio, marks, before, after, grain + _AHEAD)
        start = clamp(marks[grain] - half, len(audio) - size + 1)
        rise = splat(1) / max(min(before[grain], half), 1)
        fall = splat(1) / max(min(after[grain], half), 1)
        for at in range(0, size, WIDTH):
            offsets = counting() + (at - half)
            window = hann(maximum((0 - offsets) * rise, offsets * fall))
            store(cut, (grain, at), load(audio, start + at) * window)


@helper
def _correlation(expected: Floats, arriving: Floats, lag: int) -> float:
    """The sum over n of expected[n + lag] * arriving[n]. Two sums at once hide each other's latency."""
    even = odd = splat(0)
    for at in range(0, len(arriving), 2 * WIDTH):
        even += load(expected, at + lag) * load(arriving, at)
        odd += load(expected, at + WIDTH + lag) * load(arriving, at + WIDTH)
    return total(even + odd)


@kernel
def best_lags(
    expected: Annotated[Floats, "... size"],
    arriving: Annotated[Floats, "... size"],
    reach: int,
    lags: Annotated[Ints, "...", RESULT],
) -> None:
    for pair in range(len(lags)):
        highest = total(splat(0))
        for lag in range(-reach, reach + 1):
            correlation = _correlation(expected[pair], arriving[pair], lag)
            if lag == -reach or correlation > highest:
                highest = correlation
                lags[pair] = lag


@kernel
def place(
    wave: Annotated[Floats, "samples"],
    lengths: Annotated[Ints, "cycles"],
    gains: Annotated[Floats, "cycles"],
    delays: Annotated[Longs, "cycles"],
    size: int,
    placed: Annotated[Floats, "size", RESULT],
) -> None:
    """What a cycle writes beyond its length, the next cycle or silence writes over."""
    start = 0
    written = 0
    for cycle in range(len(lengths)):
        length = lengths[cycle]
        target = start + delays[cycle]
        for at in range(written, min(target, size), WIDTH):
            store(placed, at, splat(0))
        following = cycle + 1 if cycle + 1 < len(gains) else 0
        slope = splat(gains[following] - gains[cycle]) / length
        for at in range(0, length, WIDTH):
            gain = gains[cycle] + slope * (counting() + at)
            store(placed, target + at, load(wave, start + at) * gain)
        start += length
        written = target + length
    for at in range(written, size, WIDTH):
        store(placed, at, splat(0))
