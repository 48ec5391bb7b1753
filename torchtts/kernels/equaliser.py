"""The kernels of `functional.equaliser`. A spectrum is held as its real and imaginary parts by turns."""

from typing import Annotated

import numpy as np

from torchtts.kernels.lanes import WIDTH, Lanes, load, splat, sqrt, store, total
from torchtts.kernels.maths import TINY_POWER, exp, load_complex, log, store_complex
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Longs, helper, kernel


@helper
def _term(vector: Floats, weights: Floats, row: int) -> Lanes:
    """An unsigned index spares Numba its test for a negative one."""
    return vector[np.uint64(row)] * load(weights, (row, 0))


@helper
def _banded_product(result: Floats, vector: Floats, spans: Longs, weights: Floats) -> None:
    """result = vector @ the matrix of a `Banded`. Four sums at once hide each other's latency."""
    for block in range(len(spans)):
        first = spans[block, 0]
        count = spans[block, 1]
        values = vector[first : first + count]
        own = weights[block]
        a = b = c = d = splat(0)
        for group in range(count // 4):
            a += _term(values, own, 4 * group)
            b += _term(values, own, 4 * group + 1)
            c += _term(values, own, 4 * group + 2)
            d += _term(values, own, 4 * group + 3)
        for row in range(count - count % 4, count):
            a += _term(values, own, row)
        store(result, block * WIDTH, (a + b) + (c + d))


@helper
def _powers(powers: Floats, spectrum: Floats, floor: float) -> None:
    for at in range(0, len(powers), WIDTH):
        real, imaginary = load_complex(spectrum, at)
        store(powers, at, real * real + imaginary * imaginary + floor)


@kernel
def band_powers(
    spectra: Annotated[Floats, "... parts"],
    spans: Annotated[Longs, "blocks two"],
    weights: Annotated[Floats, "blocks rows lanes"],
    bins: int,
    bands: int,
    pooled: Annotated[Floats, "... bands", RESULT],
    powers: Annotated[Floats, "bins", SCRATCH],
) -> None:
    for frame in range(len(spectra)):
        _powers(powers, spectra[frame], 0.0)
        _banded_product(pooled[frame], powers, spans, weights)


@helper
def _sharpen(gains: Floats, amplitudes: Floats, smoothed: Floats, strength: float) -> Lanes:
    """gains *= (amplitudes / smoothed) ** strength. Returns the factor that gives the frame its power back.

    It writes over `smoothed`. Two short loops overlap their steps better than one long one.
    """
    for at in range(0, len(gains), WIDTH):
        store(smoothed, at, strength * log(load(amplitudes, at) / load(smoothed, at)))
    power_before = power_after = splat(0)
    for at in range(0, len(gains), WIDTH):
        gain = exp(load(smoothed, at))
        amplitude = load(amplitudes, at)
        power_before += amplitude * amplitude
        power_after += (amplitude * gain) * (amplitude * gain)
        store(gains, at, load(gains, at) * gain)
    return sqrt(total(power_before) / total(power_after))


@kernel
def spectral_changes(
    spectra: Annotated[Floats, "... parts"],
    band_gains: Annotated[Floats, "... bands"],
    strength: Annotated[Floats, "..."],
    spreading_spans: Annotated[Longs, "blocks two"],
    spreading: Annotated[Floats, "blocks spread lanes"],
    smoothing_spans: Annotated[Longs, "blocks two"],
    smoothing: Annotated[Floats, "blocks smoothed lanes"],
    bins: int,
    changes: Annotated[Floats, "... parts", RESULT],
    gains: Annotated[Floats, "bins", SCRATCH],
    amplitudes: Annotated[Floats, "bins", SCRATCH],
    smoothed: Annotated[Floats, "bins", SCRATCH],
) -> None:
    for frame in range(len(spectra)):
        _banded_product(gains, band_gains[frame], spreading_spans, spreading)
        level = splat(1)
        if strength[frame] != 0:
            _powers(amplitudes, spectra[frame], TINY_POWER)
            for at in range(0, bins, WIDTH):
                store(amplitudes, at, sqrt(load(amplitudes, at)))
            _banded_product(smoothed, amplitudes, smoothing_spans, smoothing)
            level = _sharpen(gains, amplitudes, smoothed, strength[frame])
        for at in range(0, bins, WIDTH):
            real, imaginary = load_complex(spectra[frame], at)
            extra_gain = level * load(gains, at) - 1
            store_complex(changes[frame], at, extra_gain * real, extra_gain * imaginary)
