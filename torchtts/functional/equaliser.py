"""Measure short-time spectra band by band, and give them another envelope with sharper harmonics under it."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts import kernels
from torchtts.functional.spectra import TINY_POWER, parts, power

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


def sharpened_changes(
    spectra: Tensor,
    own: Tensor,
    wanted: Tensor,
    strength: Tensor,
    reach: Tensor,
    pooling: Banded,
    spreading: Banded,
    floor: float,
) -> Tensor:
    """What the filter adds to complex `spectra` (..., bins), in their shape:

        sharp = spectra * (|spectra|^2 / own) ** (strength / 2)
        result = sharp * sqrt(wanted / band_powers(sharp)) - spectra

    Above the bands, `own` does not tell the level, so those bins only follow the last band's change.

    Args:
        own: (..., bands) their `band_powers` plus `floor`.
        wanted: (..., bands) what those should become.
        strength: (...,) by which the peaks of harmonics are raised and the valleys lowered, and 0 for no change.
        reach: (bins,) 1 within the bands, and 0 above them.
        pooling, spreading: (bins, bands) and (bands, bins) average power from bins to bands, and back.
    """
    bands = own.shape[-1]
    bins = spectra.shape[-1]
    fits = pooling.matrix.shape == (bins, bands) and spreading.matrix.shape == (bands, bins)
    is_plain = fits and kernels.for_tensors(spectra, dtype=torch.complex64)
    if is_plain and (compiled := kernels.for_tensors(own, wanted, strength, reach)):
        tables = (pooling.spans, pooling.weights, spreading.spans, spreading.weights)
        changes = compiled.equaliser.sharpened_changes(
            parts(spectra), own, wanted, strength, reach, *tables, floor, bins
        )
        return changes.view(torch.complex64)
    ripple = (power(spectra) + TINY_POWER) / (own @ spreading.matrix)
    sharpening = (0.5 * strength[..., None] * ripple.log()).exp()
    band_gains = (wanted / (band_powers(spectra * sharpening, pooling) + floor)).sqrt()
    gain_above = (wanted[..., -1:] / own[..., -1:]).sqrt()
    return spectra * (gain_above.lerp(sharpening * (band_gains @ spreading.matrix), reach) - 1)
