"""Short-time spectral features."""

import math
from functools import cache

import torch
from torch import Tensor

from torchtts.functional.filters import fft_size

_LOWEST_HERTZ, _HIGHEST_SHARE = 50.0, 0.475


def frames(wave: Tensor, size: int, hop: int) -> Tensor:
    """Cut `wave` (..., samples) into (..., 1 + samples // hop, size). Frame i is centred on sample i * hop."""
    return torch.nn.functional.pad(wave, (size // 2, size - size // 2)).unfold(-1, size, hop)


def mfcc(wave: Tensor, sample_rate: int, hop: int, size: int, count: int = 13, bands: int = 26) -> Tensor:
    """Mel cepstra of `wave` (..., samples) under Hamming windows of `size` samples: (..., frames, count).

    Coefficient 0 is the mean log band power, scaled by the square root of `bands`.

    Example:
        >>> mfcc(torch.randn(2, 16_000), 16_000, hop=80, size=400).shape
        torch.Size([2, 201, 13])
    """
    emphasised = wave - 0.97 * torch.nn.functional.pad(wave, (1, -1))
    windowed = frames(emphasised, size, hop) * torch.hamming_window(size, periodic=False, device=wave.device)
    points = fft_size(size * 3 // 2)
    spectrum = torch.fft.rfft(windowed, points)
    filters, cosines = (matrix.to(wave.device) for matrix in _mel_matrices(sample_rate, points, bands, count))
    return ((spectrum.real.square() + spectrum.imag.square()) @ filters + 1e-6).log() @ cosines


def mel_bands(hertz: Tensor, sample_rate: int, bands: int) -> Tensor:
    """Where `hertz` lies among the bands of `mfcc`, from 0 at the centre of the first to that of the last."""
    low, high = (math.log1p(edge / 700) for edge in (_LOWEST_HERTZ, _HIGHEST_SHARE * sample_rate))
    return (((hertz / 700).log1p() - low) * ((bands + 1) / (high - low)) - 1).clamp(0, bands - 1)


def band_cosines(places: Tensor, bands: int, count: int) -> Tensor:
    """(count, points), which turns mel cepstra back into log power at `places` (points,) among the bands."""
    orders = torch.arange(count, device=places.device)[:, None]
    return torch.cos(math.pi / bands * orders * (places + 0.5)) * ((1 + (orders > 0)) / bands).sqrt()


def loudness_cepstra(wave: Tensor, sample_rate: int, centres: Tensor, count: int) -> Tensor:
    """Like mel cepstra at the samples `centres` (points,) of `wave` (samples,), but of loudness and not of log power,
    so that distances weigh what is heard most: (points, count)."""
    size = sample_rate // 40
    points = fft_size(size * 5 // 4)
    spectrum = torch.fft.rfft(frames(wave, size, 1)[centres] * torch.hann_window(size, device=wave.device), points)
    tilt = (1 + (torch.fft.rfftfreq(points, 1 / sample_rate, device=wave.device) / 600) ** 2).sqrt()
    filters, cosines = (matrix.to(wave.device) for matrix in _mel_matrices(sample_rate, points, 40, count))
    return (((spectrum.real.square() + spectrum.imag.square()) * tilt) @ filters + 1e-6) ** 0.15 @ cosines


def spectrogram(wave: Tensor, size: int, hop: int, depth: float = 70.0) -> Tensor:
    """For pictures: (frames, size + 1) from 0 at `depth` dB below the peak to 1 at the peak, of `wave` (samples,)."""
    emphasised = wave - 0.9 * torch.nn.functional.pad(wave, (1, 0))[:-1]
    window = torch.hann_window(size, device=wave.device)
    level: Tensor = 20 * (torch.fft.rfft(frames(emphasised, size, hop) * window, 2 * size).abs() + 1e-7).log10()
    return (1 + (level - level.max().clamp(min=-40)) / depth).clamp(min=0)


def deltas(features: Tensor, reach: int = 2) -> Tensor:
    """The slope of `features` (..., frames, channels) by regression over `reach` frames on each side."""
    length = features.shape[-2]
    index = torch.arange(-reach, length + reach, device=features.device).clamp(0, length - 1)
    padded = features.index_select(-2, index)
    slope = torch.zeros_like(features)
    for step in range(1, reach + 1):
        slope += step * (padded.narrow(-2, reach + step, length) - padded.narrow(-2, reach - step, length))
    return slope / (reach * (reach + 1) * (2 * reach + 1) / 3)


@cache
def _mel_matrices(sample_rate: int, points: int, bands: int, count: int) -> tuple[Tensor, Tensor]:
    from torchaudio.functional import create_dct, melscale_fbanks

    with torch.device("cpu"), torch.inference_mode(False):
        filters = melscale_fbanks(points // 2 + 1, _LOWEST_HERTZ, _HIGHEST_SHARE * sample_rate, bands, sample_rate)
        return filters, create_dct(count, bands, "ortho")
