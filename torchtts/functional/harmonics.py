"""Sharpen the harmonics of voiced speech."""

from torch import Tensor

from torchtts.functional.spectra import TINY_POWER


def smoothing_matrix(hertz: Tensor, deviation: float) -> Tensor:
    """(bins, bins) averages the bins at `hertz` (bins,) under a Gaussian with a standard `deviation` in Hz."""
    weights = (-0.5 * ((hertz[:, None] - hertz) / deviation).square()).clamp(min=-30).exp()
    return weights / weights.sum(0)


def harmonic_gains(powers: Tensor, smoothing: Tensor, strength: Tensor) -> Tensor:
    """The factors on amplitude (..., bins) that raise the peaks of spectra and lower the valleys between them:

        gain = c * (amplitude / smoothed amplitude) ** strength

    where c keeps each frame's power.

    Args:
        powers: (..., bins) of short-time spectra.
        smoothing: (bins, bins) across about the distance between two harmonics. See `smoothing_matrix`.
        strength: (...,) 0 for no change.
    """
    powers = powers + TINY_POWER
    amplitudes = powers.sqrt()
    gains = ((amplitudes / (amplitudes @ smoothing)).log() * strength[..., None]).exp()
    return gains * (powers.sum(-1, keepdim=True) / (powers * gains.square()).sum(-1, keepdim=True)).sqrt()
