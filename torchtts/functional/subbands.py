"""Average spectra band by band, each shifted in time to match the first (Toshiba 2.2)."""

import math
from itertools import pairwise
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts import kernels
from torchtts.functional.spectra import TINY_POWER, parts, power

_MOST_GAIN = 9.0  # On a band's power.


class Subbands(NamedTuple):
    """The bands of the spectrum of a window, and the lags that are tried in each.

    Attributes:
        step: the radians by which a lag of one sample turns bin 1.
        cuts: (bands + 1,) bins; reaches: (bands,) samples each way.
        members: (bins, bands), 1 where a bin lies in a band.
        turns: (2, bins, lags) the cosines and sines of each lag from 0 to beyond the longest reach.
        correlating: (2 * bins, bands * shifts) turns a cross spectrum into each band's correlation at every shift.
        barred: (bands, shifts - 2), minus infinity at the lags that are out of a band's reach.
    """

    step: float
    cuts: Tensor
    reaches: Tensor
    members: Tensor
    turns: Tensor
    correlating: Tensor
    barred: Tensor


def subbands(size: int, cuts: tuple[int, ...], reaches: tuple[int, ...]) -> Subbands:
    """For a window of `size` samples. The tables are on the CPU."""
    with torch.device("cpu"):
        step = 2 * math.pi / size
        bins = torch.arange(cuts[-1])
        members = torch.stack([(low <= bins) & (bins < high) for low, high in pairwise(cuts)], 1)
        longest = max(reaches) + 1  # A best lag needs a neighbour on each side.
        lags = torch.arange(-longest, longest + 1)
        angles = step * (bins[:, None] * lags).double()
        turns = torch.stack([angles.cos(), angles.sin()]).float()
        by_band = turns.transpose(0, 1)[:, :, None] * members[:, None, :, None]  # (bins, 2, bands, shifts).
        is_out_of_reach = lags[1:-1].abs() > torch.tensor(reaches)[:, None]
        return Subbands(
            step=step,
            cuts=torch.tensor(cuts),
            reaches=torch.tensor(reaches),
            members=members.float(),
            turns=turns[..., longest:].contiguous(),
            correlating=by_band.flatten(2).flatten(0, 1),
            barred=torch.where(is_out_of_reach, -torch.inf, 0.0),
        )


def band_lags(spectra: Tensor, bands: Subbands) -> tuple[Tensor, Tensor]:
    """How far each later one of `spectra` (..., units, bins) lies behind the first: (..., units - 1, bands).

    For a spectrum X and the first one F, that is the lag d with the highest correlation over the band's bins k:

        sum over k of Re(X[k] exp(i k d step) conj(F[k]))

    Returns whole samples, and the fraction to add. With it, a tie between two neighbouring lags changes nothing.
    """
    cross = torch.view_as_real(spectra[..., 1:, :].conj() * spectra[..., :1, :]).flatten(-2)
    correlation = (cross @ bands.correlating).unflatten(-1, (len(bands.reaches), -1))
    best = (correlation[..., 1:-1] + bands.barred).argmax(-1, keepdim=True)
    # A parabola through the best lag and its neighbours places it between two samples.
    left, middle, right = correlation.gather(-1, best + torch.arange(3, device=best.device)).unbind(-1)
    curvature = (2 * middle - left - right).clamp(min=TINY_POWER)
    fraction = (0.5 * (right - left) / curvature).clamp(-0.5, 0.5)
    return best[..., 0] - bands.barred.shape[1] // 2, fraction


def mean_in_phase(spectra: Tensor, weights: Tensor, bands: Subbands) -> Tensor:
    """The mean (..., bins) of `spectra` (..., units, bins) by `weights` (..., units), which sum to 1.

        mean[k] = sum over units u of weights[u] * X[u, k] * exp(i k d step)

    where d is the unit's lag in the band of k. What is out of phase still cancels, so each band then gets its units'
    mean power back.
    """
    if kernels.for_tensors(spectra, dtype=torch.complex64) and (compiled := kernels.for_tensors(weights)):
        shifts = bands.barred.shape[1] + 2
        tables = (bands.cuts, bands.reaches, bands.turns, bands.step)
        mean = compiled.subbands.mean_in_phase(parts(spectra), weights, *tables, _MOST_GAIN, shifts)
        return mean.view(torch.complex64)
    whole, fraction = band_lags(spectra.detach(), bands)
    lags = (whole + fraction) @ bands.members.T  # (..., units - 1, bins).
    angles = lags * (bands.step * torch.arange(spectra.shape[-1], device=lags.device, dtype=lags.dtype))
    turned = spectra[..., 1:, :] * torch.complex(angles.cos(), angles.sin())
    in_phase = torch.cat([spectra[..., :1, :], turned], -2)
    mean = (in_phase * weights[..., None]).sum(-2)

    wanted_power = (power(spectra) * weights[..., None]).sum(-2) @ bands.members
    own_power = power(mean) @ bands.members
    gain = ((wanted_power + TINY_POWER) / (own_power + TINY_POWER)).clamp(max=_MOST_GAIN)
    return mean * (gain.sqrt() @ bands.members.T)
