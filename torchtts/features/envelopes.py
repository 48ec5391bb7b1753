"""The spectral envelope of speech, frame by frame, and the filter that changes it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import torch
from torch import Tensor

from torchtts.features.frames import RATE
from torchtts.functional.equaliser import Banded, band_powers, sharpened_changes
from torchtts.functional.spectra import add_frames, cut_frames

VERSION = "envelope-40-1"
BANDS = 40
HOP = 0.01  # Seconds.
OVERLAP = 3  # Hops in a window, which then holds three periods of a low voice.

_MEL_CORNER = 700.0  # Hz. The mel scale is log(1 + f / this).
_LOWEST_MEL = math.log1p(60 / _MEL_CORNER)  # The centre of the first band.
_HIGHEST_MEL = math.log1p(7800 / _MEL_CORNER)
_MEL_STEP = (_HIGHEST_MEL - _LOWEST_MEL) / (BANDS - 1)
_HARMONIC_REACH = 1.1  # Median F0s. A band this wide on each side shows no single harmonic.
_BROAD_TERMS = 3  # Cosines across the bands.
_FLOOR = 2e-8  # Power, about 55 dB below the strongest bands of vowels. Differences under it are not heard.
SILENCE = math.log(_FLOOR)


@dataclass(frozen=True, eq=False)
class EnvelopeAnalysis:
    """Short-time spectra and mel bands for one voice.

    Attributes:
        hop: in samples.
        window, synthesis_window: (samples,). Their products, a hop apart, sum to 1.
        pooling: (bins, `BANDS`) averages power into bands.
        spreading: (`BANDS`, bins) draws lines between the values of bands.
        formants: (`BANDS`, `BANDS`) takes the level, the tilt and the broad curve out of an envelope.
        is_analysed: (bins,) 1 for those that the bands describe, and 0 above them.
        scale: the factor on power by which the same sound has the same envelope at any rate.
    """

    hop: int
    window: Tensor
    synthesis_window: Tensor
    pooling: Banded
    spreading: Banded
    formants: Tensor
    is_analysed: Tensor
    scale: float

    def spectra(self, wave: Tensor, centres: Tensor) -> Tensor:
        """Complex (..., bins) around the samples `centres` (...,) of `wave` (samples,)."""
        spectra: Tensor = torch.fft.rfft(cut_frames(wave, centres - len(self.window) // 2, self.window))
        return spectra

    def envelopes(self, spectra: Tensor) -> Tensor:
        """(..., bins) to log power (..., `BANDS`)."""
        return (self.scale * band_powers(spectra, self.pooling) + _FLOOR).log()

    def of_wave(self, wave: Tensor, hop: int) -> Tensor:
        """The envelopes (frames, `BANDS`) of `wave` (samples,), every `hop` samples."""
        return self.envelopes(self.spectra(wave, torch.arange(0, len(wave), hop, device=wave.device)))

    def changes(self, spectra: Tensor, own: Tensor, wanted: Tensor, sharpening: Tensor) -> Tensor:
        """What takes `spectra` from their `own` envelopes to the `wanted` ones, with `sharpening` (...,)."""
        return sharpened_changes(
            spectra,
            own=own.exp() / self.scale,
            wanted=wanted.exp() / self.scale,
            strength=sharpening,
            reach=self.is_analysed,
            pooling=self.pooling,
            spreading=self.spreading,
            floor=_FLOOR / self.scale,
        )

    def added(self, wave: Tensor, centres: Tensor, changes: Tensor) -> Tensor:
        """`wave` with `changes` (..., bins) to its spectra, whose `centres` are a hop apart."""
        result = wave.clone()
        self.add(result, centres, changes)
        return result

    def add(self, wave: Tensor, centres: Tensor, changes: Tensor) -> None:
        """As `added`, in place."""
        size = len(self.window)
        add_frames(wave, centres - size // 2, self.synthesis_window, torch.fft.irfft(changes, size))


@lru_cache(maxsize=16)
def envelope_analysis(sample_rate: int, median_f0: float, device: torch.device, hop_step: int = 1) -> EnvelopeAnalysis:
    """The hop is a multiple of `hop_step` samples."""
    hop = hop_step * round(HOP * sample_rate / hop_step)
    with torch.device("cpu"), torch.inference_mode(False):
        window = torch.hann_window(OVERLAP * hop)
        hertz = torch.fft.rfftfreq(len(window), 1 / sample_rate)
        centres = band_centres().clamp(max=sample_rate / 2)
        reach = ((centres + _MEL_CORNER) * _MEL_STEP).clamp(min=_HARMONIC_REACH * median_f0)
        pooling = (1 - (hertz[:, None] - centres).abs() / reach).clamp(min=0)
        pooling /= pooling.sum(0)
        return EnvelopeAnalysis(
            hop,
            window.to(device),
            synthesis_window=(window * (hop / window.square().sum())).to(device),
            pooling=Banded.of(pooling, device),
            spreading=Banded.of(interpolation(band_places(hertz)), device),
            formants=formant_projection().to(device),
            is_analysed=(hertz <= RATE / 2).float().to(device),
            scale=RATE / sample_rate / float(window.square().sum()),
        )


def level_change(envelopes: Tensor, change: Tensor) -> Tensor:
    """(..., 1) what a `change` (..., bands) does to the log power of all bands together."""
    return ((envelopes + change).exp().sum(-1, keepdim=True) / envelopes.exp().sum(-1, keepdim=True)).log()


def band_centres() -> Tensor:
    """(`BANDS`,) in Hz."""
    return _MEL_CORNER * torch.linspace(_LOWEST_MEL, _HIGHEST_MEL, BANDS, device="cpu").expm1()


def band_places(hertz: Tensor) -> Tensor:
    """Where each frequency lies among the bands, from 0 to `BANDS` - 1."""
    return (((hertz / _MEL_CORNER).log1p() - _LOWEST_MEL) / _MEL_STEP).clamp(0, BANDS - 1)


def interpolation(places: Tensor) -> Tensor:
    """(..., `BANDS`, count) takes the values of the bands to those at `places` (..., count) between them."""
    bands = torch.arange(BANDS, device=places.device)
    return (1 - (places[..., None, :] - bands[:, None]).abs()).clamp(min=0)


def formant_projection() -> Tensor:
    """(`BANDS`, `BANDS`) see `EnvelopeAnalysis.formants`."""
    broad = (math.pi * (torch.arange(BANDS) + 0.5) * torch.arange(_BROAD_TERMS)[:, None] / BANDS).cos()
    return torch.eye(BANDS) - broad.T @ (broad / broad.square().sum(1, keepdim=True))
