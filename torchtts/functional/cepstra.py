"""Short-time spectral features."""

import math
from functools import cache

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts._support.arguments import check_waves
from torchtts.functional.filters import fft_size
from torchtts.functional.spectra import power

_LOWEST_HERTZ = 50.0  # The lower edge of the mel bands.
_HIGHEST_SHARE = 0.475  # Their upper edge, as a share of the sample rate.
_MEL_CORNER = 700.0  # Hz, where the mel scale turns from linear to logarithmic.
_PRE_EMPHASIS = 0.97  # The share of the sample before that is subtracted.
_POWER_FLOOR = 1e-6  # Of a band, where full scale is 1.

_LOUDNESS_WINDOWS_A_SECOND = 40
_LOUDNESS_BANDS = 40
_LOUDNESS_TILT = 600.0  # Hz, above which power is raised by 3 dB an octave.
_LOUDNESS_EXPONENT = 0.15  # On power.

_PICTURE_EMPHASIS = 0.9  # As `_PRE_EMPHASIS`.
_PICTURE_FLOOR = 1e-14  # On power.
_FAINTEST_PEAK = -40.0  # dB. A picture of silence stays blank.


def frames(wave: Tensor, size: int, hop: int) -> Tensor:
    """Cut `wave` (..., samples) into (..., 1 + samples // hop, size). Frame i is centred on sample i * hop."""
    return pad(wave, (size // 2, size - size // 2)).unfold(-1, size, hop)


def power_spectra(wave: Tensor, window: Tensor, hop: int, points: int) -> Tensor:
    """The power (..., frames, points // 2 + 1) of the `frames` of `wave` (..., samples) under `window`."""
    left = (points - len(window)) // 2 + len(window) // 2  # Also centres a window of odd length.
    padded = pad(wave, (left, points - left)).reshape(-1, wave.shape[-1] + points)
    spectra = torch.stft(padded, points, hop, len(window), window, center=False, return_complex=True).mT
    return power(spectra).reshape(*wave.shape[:-1], *spectra.shape[1:])


def mfcc(wave: Tensor, sample_rate: int, hop: int, size: int, count: int = 13, bands: int = 26) -> Tensor:
    """Mel cepstra of `wave` (..., samples) under Hamming windows of `size` samples: (..., frames, count).

        c[m] = sqrt(2 / bands) * sum over bands b of log(power[b]) * cos(pi * m * (b + 1/2) / bands)

    `hop` is in samples too. Coefficient 0 is the mean log band power, scaled by the square root of `bands`.

    Example:
        >>> mfcc(torch.randn(2, 16_000), 16_000, hop=80, size=400).shape
        torch.Size([2, 201, 13])
    """
    check_waves("wave", wave)
    emphasised = wave - _PRE_EMPHASIS * pad(wave, (1, -1))
    window = torch.hamming_window(size, periodic=False, dtype=wave.dtype, device=wave.device)
    points = fft_size(size * 3 // 2)
    filters, cosines = _mel_matrices(sample_rate, points, bands, count)
    band_powers = power_spectra(emphasised, window, hop, points) @ filters.to(wave)
    return (band_powers + _POWER_FLOOR).log() @ cosines.to(wave)


def mel_bands(hertz: Tensor, sample_rate: int, bands: int) -> Tensor:
    """Where `hertz` lies among the bands of `mfcc`, from 0 at the centre of the first to that of the last."""
    low = math.log1p(_LOWEST_HERTZ / _MEL_CORNER)
    high = math.log1p(_HIGHEST_SHARE * sample_rate / _MEL_CORNER)
    above_low = (hertz / _MEL_CORNER).log1p() - low
    return (above_low * ((bands + 1) / (high - low)) - 1).clamp(0, bands - 1)


def band_cosines(places: Tensor, bands: int, count: int) -> Tensor:
    """(count, points), which turns mel cepstra back into log power at `places` (points,) among the bands."""
    centres = places + 0.5
    orders = torch.arange(count, dtype=centres.dtype, device=places.device)[:, None]
    norms = ((1 + orders.sign()) / bands).sqrt()  # Those of an orthonormal DCT.
    return torch.cos(math.pi / bands * orders * centres) * norms


def loudness_cepstra(wave: Tensor, sample_rate: int, centres: Tensor, count: int) -> Tensor:
    """Like mel cepstra at the samples `centres` (points,) of `wave` (samples,), but of loudness and not of log power,
    so that distances weigh what is heard most: (points, count)."""
    size = sample_rate // _LOUDNESS_WINDOWS_A_SECOND
    points = fft_size(size * 5 // 4)
    window = torch.hann_window(size, dtype=wave.dtype, device=wave.device)
    spectra = torch.fft.rfft(frames(wave, size, 1).index_select(0, centres) * window, points)
    hertz = torch.fft.rfftfreq(points, 1 / sample_rate, dtype=wave.dtype, device=wave.device)
    tilt = (1 + (hertz / _LOUDNESS_TILT) ** 2).sqrt()
    filters, cosines = _mel_matrices(sample_rate, points, _LOUDNESS_BANDS, count)
    band_powers = (power(spectra) * tilt) @ filters.to(wave)
    loudness = (band_powers + _POWER_FLOOR) ** _LOUDNESS_EXPONENT
    return loudness @ cosines.to(wave)


def spectrogram(wave: Tensor, size: int, hop: int, depth: float = 70.0) -> Tensor:
    """For pictures: (frames, size + 1) from 0 at `depth` dB below the peak to 1 at the peak, of `wave` (samples,)."""
    emphasised = wave - _PICTURE_EMPHASIS * pad(wave, (1, 0))[:-1]
    window = torch.hann_window(size, dtype=wave.dtype, device=wave.device)
    level = 10 * (power_spectra(emphasised, window, hop, 2 * size) + _PICTURE_FLOOR).log10()
    peak = level.max().clamp(min=_FAINTEST_PEAK)
    return (1 + (level - peak) / depth).clamp(min=0)


def deltas(features: Tensor, reach: int = 2) -> Tensor:
    """The slope of `features` (..., frames, channels) by regression over `reach` frames on each side.

        d[t] = sum over n of n * (c[t + n] - c[t - n]) / (2 * sum over n of n^2)

    torchaudio's `compute_deltas` gives the same, but takes three times as long for a sentence's cepstra.
    """
    length = features.shape[-2]
    index = torch.arange(-reach, length + reach, device=features.device).clamp(0, length - 1)
    padded = features.index_select(-2, index)
    slope = torch.zeros_like(features)
    for step in range(1, reach + 1):
        slope += step * (padded.narrow(-2, reach + step, length) - padded.narrow(-2, reach - step, length))
    return slope / (reach * (reach + 1) * (2 * reach + 1) / 3)


@cache
def _mel_matrices(sample_rate: int, points: int, bands: int, count: int) -> tuple[Tensor, Tensor]:
    """The triangular filters (points // 2 + 1, bands), and the DCT (bands, count)."""
    from torchaudio.functional import create_dct, melscale_fbanks

    with torch.device("cpu"), torch.inference_mode(False):
        filters = melscale_fbanks(points // 2 + 1, _LOWEST_HERTZ, _HIGHEST_SHARE * sample_rate, bands, sample_rate)
        return filters, create_dct(count, bands, "ortho")
