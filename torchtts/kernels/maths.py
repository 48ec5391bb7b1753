"""Elementary functions of lanes, to the precision of a 32-bit float, and small steps that kernels share."""

import math

from torchtts.kernels.lanes import (
    WIDTH,
    Lanes,
    exponent,
    load,
    maximum,
    minimum,
    power_of_two,
    rounded,
    shuffled,
    splat,
    store,
)
from torchtts.kernels.signatures import Floats, helper

HUGE = 1e30  # Stands for an infinite cost.
TINY_POWER = 1e-12  # As in `functional.spectra`.
_LOG_2 = math.log(2)
_LOG_2_HIGH = 0.693359375  # Its multiples are exact.
_ROOT_2 = math.sqrt(2)
_MOST_EXPONENT = 60.0  # Products of two results stay clear of overflow and of slow subnormal numbers.


@helper
def exp(x: Lanes) -> Lanes:
    """exp(x) = 2^k exp(r), where r = x - k log 2 is small enough for a short Taylor series."""
    x = minimum(maximum(x, -_MOST_EXPONENT), _MOST_EXPONENT)
    doublings = rounded(x * (1 / _LOG_2))
    r = x - doublings * _LOG_2_HIGH - doublings * (_LOG_2 - _LOG_2_HIGH)
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))))))
    return series * power_of_two(doublings)


@helper
def log(x: Lanes) -> Lanes:
    """log(2^k m) = k log 2 + 2 atanh(r), where r = (m - 1) / (m + 1) is small. `x` is positive."""
    doublings = exponent(x * _ROOT_2)
    mantissa = x * power_of_two(0 - doublings)
    r = (mantissa - 1) / (mantissa + 1)
    s = r * r
    return doublings * _LOG_2 + r * (2 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9)))))


@helper
def sigmoid(x: Lanes) -> Lanes:
    return 1 / (1 + exp(0 - x))


@helper
def _sine(r: Lanes) -> Lanes:
    """By its Taylor series, within a quarter of a turn from 0."""
    s = r * r
    return r * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * (1 / 362_880 - s * (1 / 39_916_800))))))


@helper
def cosine_and_sine(angle: Lanes) -> tuple[Lanes, Lanes]:
    """From those of half the angle, which is brought within a quarter of a turn from 0."""
    half = 0.5 * angle - math.pi * rounded(angle * (0.5 / math.pi))
    sine = _sine(half)
    cosine = _sine(math.pi / 2 - maximum(half, 0 - half))
    return 1 - 2 * sine * sine, 2 * sine * cosine


@helper
def hann(distance: Lanes) -> Lanes:
    """1 at distance 0, falling to 0 at distance 1."""
    return 0.5 - 0.5 * _sine((minimum(distance, 1) - 0.5) * math.pi)


@helper
def clamp(index: int, size: int) -> int:
    """Kernels check no bounds, so an index that comes from data passes through here."""
    return max(min(index, size - 1), 0)


@helper
def first_least(values: Floats, count: int) -> int:
    """The index of the first minimum among the first `count` of `values`."""
    best = 0
    least = values[0]
    for index in range(1, count):
        if values[index] < least:
            best = index
            least = values[index]
    return best


@helper
def copy(target: Floats, source: Floats) -> None:
    for at in range(0, len(target), WIDTH):
        store(target, at, load(source, at))


@helper
def clear(target: Floats) -> None:
    for at in range(0, len(target), WIDTH):
        store(target, at, splat(0))


@helper
def add_product(result: Floats, vector: Floats, matrix: Floats) -> None:
    """result (columns,) += vector (rows,) @ matrix (rows, columns). Four sums at once hide each other's latency."""
    for at in range(0, len(result), 4 * WIDTH):
        a = b = c = d = splat(0)
        for row in range(len(vector)):
            a += vector[row] * load(matrix, (row, at))
            b += vector[row] * load(matrix, (row, at + WIDTH))
            c += vector[row] * load(matrix, (row, at + 2 * WIDTH))
            d += vector[row] * load(matrix, (row, at + 3 * WIDTH))
        store(result, at, load(result, at) + a)
        store(result, at + WIDTH, load(result, at + WIDTH) + b)
        store(result, at + 2 * WIDTH, load(result, at + 2 * WIDTH) + c)
        store(result, at + 3 * WIDTH, load(result, at + 3 * WIDTH) + d)


@helper
def load_complex(spectrum: Floats, at: int) -> tuple[Lanes, Lanes]:
    """The real and the imaginary parts from bin `at` on, where `spectrum` holds them by turns."""
    low = load(spectrum, 2 * at)
    high = load(spectrum, 2 * at + WIDTH)
    return shuffled(low, high, (0, 2, 4, 6, 8, 10, 12, 14)), shuffled(low, high, (1, 3, 5, 7, 9, 11, 13, 15))


@helper
def store_complex(spectrum: Floats, at: int, real: Lanes, imaginary: Lanes) -> None:
    store(spectrum, 2 * at, shuffled(real, imaginary, (0, 8, 1, 9, 2, 10, 3, 11)))
    store(spectrum, 2 * at + WIDTH, shuffled(real, imaginary, (4, 12, 5, 13, 6, 14, 7, 15)))
