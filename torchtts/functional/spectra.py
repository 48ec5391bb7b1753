"""Short-time spectra: cut frames from a wave, change their colour, and add them back."""

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.kernels import calling

TINY_POWER = 1e-12


def cut_frames(wave: Tensor, starts: Tensor, window: Tensor) -> Tensor:
    """The frames (..., size) of `wave` (samples,) from `starts` (...,) on, under `window` (size,). Outside it is 0."""
    if calling.applies(wave, window):
        return calling.run("cut_frames", wave, starts, window)[0]
    places, inside = _places(starts, len(window), len(wave))
    return ragged.rows(wave, places) * (window * inside)


def add_frames(wave: Tensor, starts: Tensor, window: Tensor, frames: Tensor) -> None:
    """The reverse of `cut_frames`: add `frames` under `window` to `wave`, in place."""
    if calling.applies(wave, window, frames) and wave.is_contiguous():
        calling.run("add_frames", wave, starts, window, frames)
    else:
        places, inside = _places(starts, len(window), len(wave))
        ragged.add_at(wave, places.flatten(), (frames * (window * inside)).flatten())


def _places(starts: Tensor, size: int, samples: int) -> tuple[Tensor, Tensor]:
    places = starts[..., None] + torch.arange(size, device=starts.device)
    held = places.clamp(0, samples - 1)
    return held, held == places


def power(spectra: Tensor) -> Tensor:
    """The squared magnitude of complex numbers, without the square root that `abs` would take."""
    if calling.applies(spectra, dtype=torch.complex64) and spectra.is_contiguous() and spectra.dim():
        return calling.run("power", parts(spectra), spectra.shape[-1])[0]
    return spectra.real.square() + spectra.imag.square()


def apply_gains(spectra: Tensor, log_gains: Tensor, log_levels: Tensor, limit: float) -> Tensor:
    """Scale the amplitudes of `spectra` (..., bins) by `log_gains` (..., bins), each within +-`limit`.

    Each spectrum then gets its power back, and is scaled as a whole by its `log_levels` (...,).
    """
    if calling.applies(log_gains, log_levels) and calling.applies(spectra, dtype=torch.complex64):
        return calling.run("apply_gains", parts(spectra), log_gains, log_levels, limit)[0].view(torch.complex64)
    gains, powers = log_gains.clamp(-limit, limit).exp(), power(spectra) + TINY_POWER
    level = (powers.sum(-1) / (powers * gains.square()).sum(-1)).sqrt() * log_levels.exp()
    return spectra * (gains * level[..., None])


def parts(spectra: Tensor) -> Tensor:
    """Complex (..., bins) as (..., 2 * bins) real and imaginary parts by turns, which is how kernels take them."""
    return spectra.resolve_conj().contiguous().view(torch.float32)
