"""Measure and change short-time spectra band by band, and sharpen their harmonics in the same pass."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts import kernels
from torchtts.functional.harmonics import harmonic_gains
from torchtts.functional.spectra import parts, power

_NEGLIGIBLE = 1e-9  # Of the largest weight in a matrix.


class Banded(NamedTuple):
    """A matrix whose weights lie near a curve, as those of a filter bank do. A kernel skips the rest.

    Attributes:
        matrix: (rows, columns).
        spans: (blocks, 2) for each block of `kernels.LANES` columns, its first row with a weight and how many follow.
        weights: (blocks, most rows, `kernels.LANES`) those rows.
    """

    matrix: Tensor
    spans: Tensor
    weights: Tensor

    @classmethod
    def of(cls, matrix: Tensor, device: torch.device) -> "Banded":
        """From a `matrix` on the CPU. It takes some milliseconds, so keep the result."""
        matrix = matrix.where(matrix.abs() > _NEGLIGIBLE * matrix.abs().max(), 0)
        spans = []
        weights = []
        for block in pad(matrix, (0, -matrix.shape[1] % kernels.LANES)).split(kernels.LANES, 1):
            rows = block.any(1).nonzero()[:, 0].tolist() or [0]
            spans.append((rows[0], rows[-1] + 1 - rows[0]))
            weights.append(block[rows[0] : rows[-1] + 1])
        padded = torch.nn.utils.rnn.pad_sequence(weights, batch_first=True)
        return cls(matrix.to(device), torch.tensor(spans).to(device), padded.to(device))


def band_powers(spectra: Tensor, pooling: Banded) -> Tensor:
    """The power (..., bands) of complex `spectra` (..., bins) under the filters `pooling` (bins, bands)."""
    if spectra.shape[-1] == len(pooling.matrix) and (compiled := kernels.for_tensors(spectra, dtype=torch.complex64)):
        return compiled.equaliser.band_powers(parts(spectra), pooling.spans, pooling.weights, *pooling.matrix.shape)
    return power(spectra) @ pooling.matrix


def spectral_changes(
    spectra: Tensor, band_gains: Tensor, spreading: Banded, strength: Tensor, smoothing: Banded
) -> Tensor:
    """What a filter adds to complex `spectra` (..., bins), in their shape:

        spectra * (band_gains @ spreading * harmonic_gains - 1)

    Args:
        band_gains: (..., bands) factors on amplitude.
        spreading: (bands, bins) draws lines between the values of bands.
        strength: (...,) and smoothing: (bins, bins), as for `harmonic_gains`. A frame of strength 0 is not sharpened.
    """
    bands, bins = spreading.matrix.shape
    fits = spectra.shape[-1] == bins and band_gains.shape[-1] == bands and smoothing.matrix.shape == (bins, bins)
    is_plain = fits and kernels.for_tensors(spectra, dtype=torch.complex64)
    if is_plain and (compiled := kernels.for_tensors(band_gains, strength)):
        tables = (spreading.spans, spreading.weights, smoothing.spans, smoothing.weights)
        changes = compiled.equaliser.spectral_changes(parts(spectra), band_gains, strength, *tables, bins)
        return changes.view(torch.complex64)
    gains = (band_gains @ spreading.matrix) * harmonic_gains(power(spectra), smoothing.matrix, strength)
    return spectra * (gains - 1)
