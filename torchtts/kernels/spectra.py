"""The kernels of `functional.subbands` and `functional.spectra`. A complex number is held as its two parts."""

from typing import Annotated

from torchtts.kernels.lanes import WIDTH, Lanes, counting, load, maximum, minimum, shuffled, splat, sqrt, store, total
from torchtts.kernels.maths import cosine_and_sine, exp, first_least
from torchtts.kernels.signatures import Floats, Longs, helper, kernel

_TINY = 1e-12


@helper
def _load_complex(spectrum: Floats, at: int) -> tuple[Lanes, Lanes]:
    """The real and the imaginary parts from bin `at` on."""
    low, high = load(spectrum, 2 * at), load(spectrum, 2 * at + WIDTH)
    return shuffled(low, high, (0, 2, 4, 6, 8, 10, 12, 14)), shuffled(low, high, (1, 3, 5, 7, 9, 11, 13, 15))


@helper
def _store_complex(spectrum: Floats, at: int, real: Lanes, imaginary: Lanes) -> None:
    store(spectrum, 2 * at, shuffled(real, imaginary, (0, 8, 1, 9, 2, 10, 3, 11)))
    store(spectrum, 2 * at + WIDTH, shuffled(real, imaginary, (4, 12, 5, 13, 6, 14, 7, 15)))


@helper
def _energy(spectrum: Floats) -> float:
    squares = splat(0)
    for at in range(0, len(spectrum), WIDTH):
        parts = load(spectrum, at)
        squares += parts * parts
    return float(total(squares))


@helper
def _best_lag(
    band: Floats, first: Floats, low: int, reach: int, turns: Floats, cross: Floats, mismatch: Floats
) -> float:
    """A lag and its negative share their sums over cosines and over sines."""
    bins, zero = len(band) >> 1, reach + 1
    for at in range(0, bins, WIDTH):
        (a, b), (c, d) = _load_complex(band, at), _load_complex(first, at)
        _store_complex(cross, at, a * c + b * d, a * d - b * c)
    for at in range(0, zero + 1, WIDTH):
        even, odd = splat(0), splat(0)
        for own in range(bins):
            even += cross[2 * own] * load(turns, (0, low + own, at))
            odd += cross[2 * own + 1] * load(turns, (1, low + own, at))
        store(mismatch, zero + at, 0 - even - odd)
        store(mismatch, zero - at - (WIDTH - 1), shuffled(odd - even, odd, (7, 6, 5, 4, 3, 2, 1, 0)))
    best = first_least(mismatch[1:], 2 * reach + 1)
    left, middle, right = mismatch[best], mismatch[best + 1], mismatch[best + 2]
    return best - reach + max(-0.5, min(0.5 * (left - right) / max(left + right - 2 * middle, _TINY), 0.5))


@kernel
def mean_in_phase(
    spectra: Annotated[Floats, "... units parts"],
    weights: Annotated[Floats, "... units"],
    cuts: Annotated[Longs, "cuts"],
    reaches: Annotated[Longs, "bands"],
    turns: Annotated[Floats, "2 bins lags"],
    step: float,
    most_gain: float,
    shifts: int,
    means: Annotated[Floats, "... parts"],
    cross: Annotated[Floats, "parts"],
    mismatch: Annotated[Floats, "shifts"],
) -> None:
    for cycle in range(len(spectra)):
        for band in range(len(reaches)):
            low, high = cuts[band], cuts[band + 1]
            first, mean = spectra[cycle, 0, 2 * low : 2 * high], means[cycle, 2 * low : 2 * high]
            for at in range(0, len(mean), WIDTH):
                store(mean, at, weights[cycle, 0] * load(first, at))
            wanted = weights[cycle, 0] * _energy(first)
            for unit in range(1, spectra.shape[1]):
                weight, own = weights[cycle, unit], spectra[cycle, unit, 2 * low : 2 * high]
                if weight == 0:
                    continue
                wanted += weight * _energy(own)
                lag = _best_lag(own, first, low, reaches[band], turns, cross, mismatch)
                for at in range(0, high - low, WIDTH):
                    cosine, sine = cosine_and_sine((counting() + (low + at)) * (lag * step))
                    (a, b), (real, imaginary) = _load_complex(own, at), _load_complex(mean, at)
                    a, b = weight * a, weight * b
                    _store_complex(mean, at, real + a * cosine - b * sine, imaginary + a * sine + b * cosine)
            gain = sqrt(minimum((wanted + _TINY) / (_energy(mean) + _TINY), most_gain))
            for at in range(0, len(mean), WIDTH):
                store(mean, at, gain * load(mean, at))


@kernel
def power(spectra: Annotated[Floats, "... parts"], bins: int, powers: Annotated[Floats, "... bins"]) -> None:
    for frame in range(len(spectra)):
        for at in range(0, bins, WIDTH):
            real, imaginary = _load_complex(spectra[frame], at)
            store(powers, (frame, at), real * real + imaginary * imaginary)


@kernel
def apply_gains(
    spectra: Annotated[Floats, "... parts"],
    log_gains: Annotated[Floats, "... bins"],
    log_levels: Annotated[Floats, "..."],
    limit: float,
    changed: Annotated[Floats, "... parts"],
    gains: Annotated[Floats, "bins"],
) -> None:
    for frame in range(len(spectra)):
        before, after = splat(0), splat(0)
        for at in range(0, len(gains), WIDTH):
            real, imaginary = _load_complex(spectra[frame], at)
            powers = real * real + imaginary * imaginary + _TINY * (counting() < len(gains) - at)
            gain = exp(maximum(minimum(load(log_gains, (frame, at)), limit), -limit))
            store(gains, at, gain)
            before, after = before + powers, after + powers * gain * gain
        level = sqrt(total(before) / total(after)) * exp(splat(log_levels[frame]))
        for at in range(0, len(gains), WIDTH):
            real, imaginary = _load_complex(spectra[frame], at)
            gain = level * load(gains, at)
            _store_complex(changed[frame], at, gain * real, gain * imaginary)
