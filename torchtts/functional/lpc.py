"""Linear prediction, and the signs of glottal excitation in its residual (Lessac 4.2)."""

import torch
from torch import Tensor
from torch.linalg import vecdot
from torch.nn.functional import pad

from torchtts._support.arguments import check_waves
from torchtts.functional.cepstra import frames
from torchtts.functional.filters import correlate, fft_size
from torchtts.functional.spectra import TINY_POWER


def burg(signal: Tensor, order: int) -> tuple[Tensor, Tensor]:
    """Burg's method on `signal` (..., samples).

    Each stage of the lattice takes the reflection coefficient k that leaves the least of both prediction errors:

        k = -2 sum(f[n] b[n - 1]) / sum(f[n]^2 + b[n - 1]^2)
        f'[n] = f[n] + k b[n - 1]
        b'[n] = b[n - 1] + k f[n]

    Returns the error filter (..., order + 1), which starts with 1, and the PARCOR coefficients (..., order).

    Example:
        >>> burg(torch.tensor([1.0, 0.5, 0.25]), order=1)[0]
        tensor([ 1.0000, -0.8000])
    """
    check_waves("signal", signal)
    forward = backward = signal
    error_filter = torch.ones_like(signal[..., :1])
    parcor = []
    for _ in range(order):
        later = forward[..., 1:]
        earlier = backward[..., :-1]
        power = vecdot(later, later) + vecdot(earlier, earlier)
        reflection = (-2 * vecdot(later, earlier) / (power + TINY_POWER))[..., None]
        forward = later.addcmul(reflection, earlier)
        backward = earlier.addcmul(reflection, later)
        error_filter = pad(error_filter, (0, 1))
        error_filter = error_filter + reflection * error_filter.flip(-1)
        parcor.append(reflection)
    return error_filter, torch.cat(parcor, -1)


def lpc_residual(wave: Tensor, order: int = 17, size: int = 320) -> tuple[Tensor, Tensor]:
    """Inverse-filter `wave` (..., samples) in half-overlapping Hann windows of `size` samples.

    Returns the residual (..., samples) and the PARCOR coefficients (..., frames, order).

    Example:
        >>> lpc_residual(torch.randn(1600))[0].shape
        torch.Size([1600])
    """
    check_waves("wave", wave)
    hop = size // 2
    window = torch.hann_window(size, dtype=wave.dtype, device=wave.device)
    with_history = frames(pad(wave, (0, hop)), size + 2 * order, hop)
    error_filter, parcor = burg(with_history[..., order:-order] * window, order)
    points = fft_size(size + 2 * order)
    filtered = torch.fft.irfft(torch.fft.rfft(with_history, points) * torch.fft.rfft(error_filter, points), points)
    error = filtered[..., order : order + size] * window
    residual = (error[..., :-1, hop:] + error[..., 1:, :hop]).flatten(-2)
    return residual[..., : wave.shape[-1]], parcor[..., :-1, :]


def group_delay(envelope: Tensor, width: int) -> Tensor:
    """How many samples ahead the energy within `width` samples is centred: (..., samples).

        g[t] = sum(n w[n] e[t + n]^2) / sum(w[n] e[t + n]^2)

    for the `envelope` e (..., samples) and a Hann window w. It falls through zero at each excitation.
    """
    half = width // 2
    window = torch.hann_window(2 * half + 1, periodic=False, dtype=envelope.dtype, device=envelope.device)
    energy = envelope.square()
    moment = correlate(energy, window * torch.arange(-half, half + 1, device=envelope.device))
    return (moment / correlate(energy, window).clamp(min=1e-10)).clamp(-half, half)
