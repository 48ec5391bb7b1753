"""The kernels of `functional.equaliser`. A spectrum is held as its real and imaginary parts by turns."""

from typing import Annotated

import numpy as np

from torchtts.kernels.lanes import WIDTH, Lanes, load, splat, sqrt, store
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
def _powers(powers: Floats, spectrum: Floats) -> None:
    for at in range(0, len(powers), WIDTH):
        real, imaginary = load_complex(spectrum, at)
        store(powers, at, real * real + imaginary * imaginary)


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
        _powers(powers, spectra[frame])
        _banded_product(pooled[frame], powers, spans, weights)


@helper
def _sharpen(sharpening: Floats, powers: Floats, envelope: Floats, strength: float) -> None:
    """sharpening = (powers / envelope) ** (strength / 2), and `powers` become those of the sharpened spectrum.

    Two short loops overlap their steps better than one long one.
    """
    for at in range(0, len(powers), WIDTH):
        ripple = (load(powers, at) + TINY_POWER) / load(envelope, at)
        store(sharpening, at, 0.5 * strength * log(ripple))
    for at in range(0, len(powers), WIDTH):
        gain = exp(load(sharpening, at))
        store(sharpening, at, gain)
        store(powers, at, load(powers, at) * gain * gain)


@kernel
def sharpened_changes(
    spectra: Annotated[Floats, "... parts"],
    own: Annotated[Floats, "... bands"],
    wanted: Annotated[Floats, "... bands"],
    strength: Annotated[Floats, "..."],
    reach: Annotated[Floats, "bins"],
    pooling_spans: Annotated[Longs, "band_blocks two"],
    pooling: Annotated[Floats, "band_blocks pooled lanes"],
    spreading_spans: Annotated[Longs, "bin_blocks two"],
    spreading: Annotated[Floats, "bin_blocks spread lanes"],
    floor: float,
    bins: int,
    changes: Annotated[Floats, "... parts", RESULT],
    powers: Annotated[Floats, "bins", SCRATCH],
    envelope: Annotated[Floats, "bins", SCRATCH],
    sharpening: Annotated[Floats, "bins", SCRATCH],
    gains: Annotated[Floats, "bins", SCRATCH],
    sharp_bands: Annotated[Floats, "bands", SCRATCH],
    band_gains: Annotated[Floats, "bands", SCRATCH],
) -> None:
    for frame in range(len(spectra)):
        _powers(powers, spectra[frame])
        is_sharpened = strength[frame] != 0
        if is_sharpened:
            _banded_product(envelope, own[frame], spreading_spans, spreading)
            _sharpen(sharpening, powers, envelope, strength[frame])
        _banded_product(sharp_bands, powers, pooling_spans, pooling)
        for at in range(0, len(band_gains), WIDTH):
            store(band_gains, at, sqrt(load(wanted, (frame, at)) / (load(sharp_bands, at) + floor)))
        _banded_product(gains, band_gains, spreading_spans, spreading)
        gain_above = np.sqrt(wanted[frame, -1] / own[frame, -1])
        for at in range(0, bins, WIDTH):
            gain = load(gains, at)
            if is_sharpened:
                gain *= load(sharpening, at)
            gain = gain_above + (gain - gain_above) * load(reach, at)
            real, imaginary = load_complex(spectra[frame], at)
            store_complex(changes[frame], at, (gain - 1) * real, (gain - 1) * imaginary)
