"""Short-time spectra: cut frames from a wave, change their colour, and add them back."""

import torch
from torch import Tensor

from torchtts import kernels
from torchtts.functional import ragged

TINY_POWER = 1e-12  # Keeps a ratio of powers finite in silence.


def cut_frames(wave: Tensor, starts: Tensor, window: Tensor) -> Tensor:
    """The frames (..., size) of `wave` (samples,) from `starts` (...,) on, under `window` (size,). Outside it is 0."""
    if compiled := kernels.for_tensors(wave, window):
        return compiled.spectra.cut_frames(wave, starts, window)
    places, inside = _places(starts, len(window), len(wave))
    return ragged.rows(wave, places) * (window * inside)


def add_frames(wave: Tensor, starts: Tensor, window: Tensor, frames: Tensor) -> None:
    """The reverse of `cut_frames`: add `frames` under `window` to `wave`, in place."""
    if wave.is_contiguous() and (compiled := kernels.for_tensors(wave, window, frames)):
        compiled.spectra.add_frames(wave, starts, window, frames)
    else:
        places, inside = _places(starts, len(window), len(wave))
        ragged.add_at(wave, places.flatten(), (frames * (window * inside)).flatten())


def _places(starts: Tensor, size: int, samples: int) -> tuple[Tensor, Tensor]:
    """The nearest sample of the wave to each of the frames' (..., size), and whether it is that very one."""
    places = starts[..., None] + torch.arange(size, device=starts.device)
    held = places.clamp(0, samples - 1)
    return held, held == places


def power(spectra: Tensor) -> Tensor:
    """The squared magnitude of complex numbers, without the square root that `abs` would take."""
    if spectra.dim() and spectra.is_contiguous() and (compiled := kernels.for_tensors(spectra, dtype=torch.complex64)):
        return compiled.spectra.power(parts(spectra), spectra.shape[-1])
    return spectra.real.square() + spectra.imag.square()


def apply_gains(spectra: Tensor, log_gains: Tensor, log_levels: Tensor, limit: float) -> Tensor:
    """Scale the amplitudes of `spectra` (..., bins) by `log_gains` (..., bins), each within +-`limit`.

    Each spectrum then gets its power back, and is scaled as a whole by its `log_levels` (...,).
    """
    if kernels.for_tensors(spectra, dtype=torch.complex64) and (compiled := kernels.for_tensors(log_gains, log_levels)):
        return compiled.spectra.apply_gains(parts(spectra), log_gains, log_levels, limit).view(torch.complex64)
    gains = log_gains.clamp(-limit, limit).exp()
    powers = power(spectra) + TINY_POWER
    level = (powers.sum(-1) / (powers * gains.square()).sum(-1)).sqrt() * log_levels.exp()
    return spectra * (gains * level[..., None])


def parts(spectra: Tensor) -> Tensor:
    """Complex (..., bins) as (..., 2 * bins) real and imaginary parts by turns, which is how kernels take them."""
    return spectra.resolve_conj().contiguous().view(torch.float32)
