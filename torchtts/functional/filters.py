"""Zero-phase filters and rate conversion."""

import torch
from torch import Tensor


def fft_size(length: int) -> int:
    """The next multiple of an eighth of a power of two: fast to transform, and little longer than `length`."""
    step = 1 << max(length.bit_length() - 3, 0)
    return -(-length // step) * step


def band_pass(wave: Tensor, sample_rate: int, low: float = 0.0, high: float | None = None) -> Tensor:
    """Keep `low` to `high` Hz of `wave` (..., samples), like a fourth-order Butterworth filter run both ways."""
    size = fft_size(wave.shape[-1] + sample_rate // 8)
    hertz = torch.fft.rfftfreq(size, 1 / sample_rate, device=wave.device).clamp(min=1.0)
    gain = 1 / (1 + (low / hertz) ** 8)
    if high is not None:
        gain = gain / (1 + (hertz / high) ** 8)
    return torch.fft.irfft(torch.fft.rfft(wave, size) * gain, size)[..., : wave.shape[-1]]


def hilbert_envelope(wave: Tensor) -> Tensor:
    """The magnitude of the analytic signal of `wave` (..., samples)."""
    size = fft_size(wave.shape[-1])
    quadrature = torch.fft.irfft(-1j * torch.fft.rfft(wave, size), size)[..., : wave.shape[-1]]
    return torch.hypot(wave, quadrature)


def correlate(wave: Tensor, kernel: Tensor) -> Tensor:
    """Slide the centre of `kernel` (odd length) along `wave` (..., samples). The result has the same shape."""
    half = len(kernel) // 2
    size = fft_size(wave.shape[-1] + 2 * half)
    product = torch.fft.rfft(wave, size) * torch.fft.rfft(kernel.flip(0), size)
    return torch.fft.irfft(product, size)[..., half : half + wave.shape[-1]]


def smooth(wave: Tensor, width: int) -> Tensor:
    """The mean of `wave` (..., samples) under a Hann window of about `width` samples."""
    window = torch.hann_window((width | 1) + 2, periodic=False, device=wave.device)[1:-1]
    return correlate(wave, window / window.sum())


def resample(wave: Tensor, sample_rate: int, new_rate: int) -> Tensor:
    """Convert `wave` (..., samples) between rates in Hz."""
    if sample_rate == new_rate or not wave.numel():
        return wave
    import torchaudio

    with torch.device(wave.device):
        resampled: Tensor = torchaudio.functional.resample(wave, sample_rate, new_rate, 24, rolloff=0.97)
    return resampled
