"""Zero-phase filters and rate conversion."""

import torch
from torch import Tensor
from torch.nn.functional import pad

_SHORT_KERNEL = 32  # Taps. Below it, a few shifted sums cost less than planning a long FFT.
_SINC_ZEROS = 24  # On each side of the resampling filter.
_PASSED_SHARE = 0.97  # Of the lower Nyquist frequency, in resampling.


def fft_size(length: int) -> int:
    """The next multiple of an eighth of a power of two: fast to transform, and little longer than `length`."""
    step = 1 << max(length.bit_length() - 3, 0)
    return -(-length // step) * step


def band_gain(hertz: Tensor, low: float, high: float | None) -> Tensor:
    """The gain of a fourth-order Butterworth band-pass filter that is run both ways.

    gain(f) = 1 / ((1 + (low / f)^8) * (1 + (f / high)^8))
    """
    below = (low / hertz.clamp(min=1.0)).clamp(min=0.01)  # Its eighth power must not be a slow subnormal number.
    gain = 1 / (1 + _eighth_power(below))
    return gain if high is None else gain / (1 + _eighth_power(hertz / high))


def _eighth_power(values: Tensor) -> Tensor:
    return values.square().square().square()


def band_pass(wave: Tensor, sample_rate: int, low: float = 0.0, high: float | None = None) -> Tensor:
    """Keep `low` to `high` Hz of `wave` (..., samples)."""
    size = fft_size(wave.shape[-1] + sample_rate // 8)  # With room for the filter to ring.
    hertz = torch.fft.rfftfreq(size, 1 / sample_rate, dtype=wave.dtype, device=wave.device)
    gain = band_gain(hertz, low, high)
    filtered: Tensor = torch.fft.irfft(torch.fft.rfft(wave, size) * gain, size)
    return filtered[..., : wave.shape[-1]]


def correlate(wave: Tensor, kernel: Tensor) -> Tensor:
    """Slide the centre of `kernel` (odd length) along `wave` (..., samples). The result has the same shape."""
    half = len(kernel) // 2
    if len(kernel) < _SHORT_KERNEL:
        padded = pad(wave, (half, half))
        total = torch.zeros_like(wave)
        for tap, weight in enumerate(kernel):
            total.addcmul_(padded[..., tap : tap + wave.shape[-1]], weight)
        return total
    size = fft_size(wave.shape[-1] + 2 * half)
    product = torch.fft.rfft(wave, size) * torch.fft.rfft(kernel.flip(0), size)
    return torch.fft.irfft(product, size)[..., half : half + wave.shape[-1]]


def smooth(wave: Tensor, width: int) -> Tensor:
    """The mean of `wave` (..., samples) under a Hann window of about `width` samples."""
    odd_width = width | 1
    window = torch.hann_window(odd_width + 2, periodic=False, dtype=wave.dtype, device=wave.device)[1:-1]  # No zeros.
    return correlate(wave, window / window.sum())


def local_mean(values: Tensor, weights: Tensor, reach: int) -> Tensor:
    """The mean of `values` (batch, steps, channels) by `weights` (batch, steps), under a triangular window."""
    window = reach + 1.0 - torch.arange(-reach, reach + 1, dtype=values.dtype, device=values.device).abs()

    def windowed_sum(sequence: Tensor) -> Tensor:
        return pad(sequence, (0, 0, reach, reach)).unfold(1, len(window), 1) @ window

    return windowed_sum(values * weights[..., None]) / windowed_sum(weights[..., None]).clamp(min=1)


def resample(wave: Tensor, sample_rate: int, new_rate: int) -> Tensor:
    """Convert `wave` (..., samples) between rates in Hz."""
    if sample_rate == new_rate or not wave.numel():
        return wave
    import torchaudio

    with torch.device(wave.device):
        return torchaudio.functional.resample(wave, sample_rate, new_rate, _SINC_ZEROS, rolloff=_PASSED_SHARE)
