"""The kernel of `functional.subbands`. A spectrum is held as its real and imaginary parts by turns."""

from typing import Annotated

import numpy as np

from torchtts.kernels.lanes import WIDTH, counting, load, minimum, shuffled, splat, sqrt, store, total
from torchtts.kernels.maths import TINY_POWER, cosine_and_sine, first_least, load_complex, store_complex
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Longs, helper, kernel


@helper
def _energy(spectrum: Floats) -> float:
    squares = splat(0)
    for at in range(0, len(spectrum), WIDTH):
        parts = load(spectrum, at)
        squares += parts * parts
    return float(total(squares))


@helper
def _cross_spectrum(cross: Floats, band: Floats, first: Floats) -> None:
    """cross = conj(band) * first, or (a - ib)(c + id)."""
    for at in range(0, len(band) // 2, WIDTH):
        a, b = load_complex(band, at)
        c, d = load_complex(first, at)
        store_complex(cross, at, a * c + b * d, a * d - b * c)


@helper
def _best_lag(cross: Floats, low: int, high: int, reach: int, turns: Floats, mismatch: Floats) -> float:
    """In samples, from the cross spectrum of the bins from `low` to `high`.

    `mismatch` becomes minus the correlation at each lag. A lag and its negative share their two sums.
    """
    zero = reach + 1  # The place of lag 0.
    for at in range(0, zero + 1, WIDTH):
        even = odd = splat(0)
        for own in range(high - low):
            even += cross[np.uint64(2 * own)] * load(turns, (0, low + own, at))
            odd += cross[np.uint64(2 * own + 1)] * load(turns, (1, low + own, at))
        store(mismatch, zero + at, 0 - even - odd)
        store(mismatch, zero - at - (WIDTH - 1), shuffled(odd - even, odd, (7, 6, 5, 4, 3, 2, 1, 0)))
    best = first_least(mismatch[1:], 2 * reach + 1)
    # A parabola through the best lag and its neighbours places it between two samples.
    left = mismatch[best]
    middle = mismatch[best + 1]
    right = mismatch[best + 2]
    fraction = 0.5 * (left - right) / max(left + right - 2 * middle, TINY_POWER)
    return best - reach + max(-0.5, min(fraction, 0.5))


@helper
def _add_turned(mean: Floats, band: Floats, weight: float, low: int, turn: float) -> None:
    """mean[k] += weight * band[k] * exp(i * turn * (low + k))."""
    for at in range(0, len(band) // 2, WIDTH):
        cosine, sine = cosine_and_sine((counting() + (low + at)) * turn)
        a, b = load_complex(band, at)
        a *= weight
        b *= weight
        real, imaginary = load_complex(mean, at)
        store_complex(mean, at, real + a * cosine - b * sine, imaginary + a * sine + b * cosine)


@kernel
def mean_in_phase(
    spectra: Annotated[Floats, "... units parts"],
    weights: Annotated[Floats, "... units"],
    cuts: Annotated[Longs, "cuts"],
    reaches: Annotated[Longs, "bands"],
    turns: Annotated[Floats, "two bins lags"],
    step: float,
    most_gain: float,
    shifts: int,
    means: Annotated[Floats, "... parts", RESULT],
    cross: Annotated[Floats, "parts", SCRATCH],
    mismatch: Annotated[Floats, "shifts", SCRATCH],
) -> None:
    cycles, units, _ = spectra.shape
    for cycle in range(cycles):
        for band in range(len(reaches)):
            low = cuts[band]
            high = cuts[band + 1]
            first = spectra[cycle, 0, 2 * low : 2 * high]
            mean = means[cycle, 2 * low : 2 * high]
            for at in range(0, len(mean), WIDTH):
                store(mean, at, weights[cycle, 0] * load(first, at))
            wanted_energy = weights[cycle, 0] * _energy(first)
            for unit in range(1, units):
                weight = weights[cycle, unit]
                if weight == 0:
                    continue
                own = spectra[cycle, unit, 2 * low : 2 * high]
                wanted_energy += weight * _energy(own)
                _cross_spectrum(cross, own, first)
                lag = _best_lag(cross, low, high, reaches[band], turns, mismatch)
                _add_turned(mean, own, weight, low, lag * step)
            gain = sqrt(minimum((wanted_energy + TINY_POWER) / (_energy(mean) + TINY_POWER), most_gain))
            for at in range(0, len(mean), WIDTH):
                store(mean, at, gain * load(mean, at))
