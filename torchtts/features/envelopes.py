"""The spectral envelope of speech, frame by frame, and the filter that changes it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import torch
from torch import Tensor

from torchtts.features.frames import RATE
from torchtts.functional.spectra import add_frames, cut_frames, power

VERSION = "envelope-40-1"
BANDS = 40
HOP = 0.01  # Seconds.
OVERLAP = 3  # Hops in a window, which then holds three periods of a low voice.
_LOWEST, _HIGHEST = 60.0, 7800.0  # Hz, the centres of the outer bands.
_HARMONIC_REACH = 1.1  # Median F0s. A band this wide on each side shows no single harmonic.
_BROAD_TERMS = 3  # Cosines across the bands.
_FLOOR = 2e-8  # Power, about 55 dB below the strongest bands of vowels. Differences under it are not heard.
SILENCE = math.log(_FLOOR)


@dataclass(frozen=True, eq=False)
class EnvelopeAnalysis:
    """Short-time spectra and mel bands for one voice.

    Attributes:
        hop: in samples.
        window: (samples,).
        pooling: (bins, `BANDS`) averages power into bands.
        spreading: (`BANDS`, bins) draws lines between the values of bands.
        formants: (`BANDS`, `BANDS`) takes the level, the tilt and the broad curve out of an envelope.
    """

    hop: int
    window: Tensor
    pooling: Tensor
    spreading: Tensor
    formants: Tensor

    def spectra(self, wave: Tensor, centres: Tensor) -> Tensor:
        """Complex (..., bins) around the samples `centres` (...,) of `wave` (samples,)."""
        return torch.fft.rfft(cut_frames(wave, centres - len(self.window) // 2, self.window))

    def envelopes(self, spectra: Tensor) -> Tensor:
        """(..., bins) to log power (..., `BANDS`)."""
        return (power(spectra) @ self.pooling + _FLOOR).log()

    def filtered(self, wave: Tensor, centres: Tensor, spectra: Tensor, change: Tensor) -> Tensor:
        """`wave` with `change` (..., `BANDS`) in log power to its `spectra`, whose `centres` are a hop apart."""
        extra_gain = (0.5 * change).exp().sub(1) @ self.spreading
        grains = torch.fft.irfft(spectra * extra_gain, len(self.window))
        result, window = wave.clone(), self.window * (self.hop / self.window.square().sum())
        add_frames(result, centres - len(window) // 2, window, grains)
        return result


@lru_cache(maxsize=16)
def envelope_analysis(sample_rate: int, median_f0: float, device: torch.device) -> EnvelopeAnalysis:
    hop = round(HOP * sample_rate)
    with torch.device("cpu"), torch.inference_mode(False):
        window = torch.hann_window(OVERLAP * hop)
        hertz = torch.fft.rfftfreq(len(window), 1 / sample_rate)[:, None]
        mels = torch.linspace(math.log1p(_LOWEST / 700), math.log1p(_HIGHEST / 700), BANDS)
        centres = (700 * mels.expm1()).clamp(max=sample_rate / 2)
        reach = ((centres + 700) * (mels[1] - mels[0])).clamp(min=_HARMONIC_REACH * median_f0)
        pooling = (1 - (hertz - centres).abs() / reach).clamp(min=0)
        # The same sound gives the same power at any rate.
        pooling /= pooling.sum(0) * window.square().sum() * (sample_rate / RATE)
        place = (((hertz / 700).log1p() - mels[0]) / (mels[1] - mels[0])).clamp(0, BANDS - 1)
        spreading = (1 - (place - torch.arange(BANDS)).abs()).clamp(min=0).T.contiguous()
        broad = (math.pi * (torch.arange(BANDS) + 0.5) * torch.arange(_BROAD_TERMS)[:, None] / BANDS).cos()
        formants = torch.eye(BANDS) - broad.T @ (broad / broad.square().sum(1, keepdim=True))
        return EnvelopeAnalysis(hop, *(table.to(device) for table in (window, pooling, spreading, formants)))
