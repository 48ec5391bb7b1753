"""Take a room's late echo and steady noise out of its recordings. Both would otherwise switch at every join.

Echo goes by weighted prediction error (Nakatani and others, 2010): each frequency's past predicts its echo, which is
subtracted. One filter serves the whole corpus, so it learns the room and not the speech. What is left of the echo, and
the noise, then go by a Wiener filter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from torchtts.features.frames import RATE
from torchtts.functional.filters import fft_size

# In dB against the speech. Taking out less than this gains nothing, and makes the voice less like its speaker.
LEAST_ECHO = -13.0
LEAST_NOISE = -45.0

_HOPS_A_WINDOW = 4
_ECHO_WINDOW = 0.064  # Seconds.
_ECHO_DELAY = 2  # Frames. The first 30 ms are part of the voice's colour, and stay.
_ECHO_TAPS = 14  # Frames.
_ECHO_ROUNDS = 2
_ECHO_SECONDS = 100  # Of speech that the filter learns from.
_LEAST_ECHO_SECONDS = 30
_BINS_AT_ONCE = 32

_NOISE_WINDOW = 0.032  # Seconds.
_QUIET_SHARE = 0.07  # Of a recording's stretches, the quietest, are taken for its noise.
_QUIET_FRAMES = 9  # In such a stretch.
_NOISIER_THAN_USUAL = 4.0  # A take's noise counts up to this factor on the corpus's, as it may have no pause.
_OVERSUBTRACTION = 1.5
_LEAST_GAIN = 0.15
_LATE_SHARE = 0.14  # Of the echo, which outlasts the prediction.
_LATE_DELAY = 10  # Frames.


@dataclass(frozen=True)
class Room:
    """What a corpus's recordings have in common.

    Attributes:
        predictor: (bins, taps, 2) the real and imaginary parts of the filter that gives the echo.
        noise: (bins,) the usual power of the noise.
        echo_db, noise_db: their levels against the speech.
    """

    sample_rate: int
    predictor: Tensor
    noise: Tensor
    echo_db: float
    noise_db: float

    @classmethod
    def of(cls, waves: Sequence[Tensor], sample_rate: int) -> "Room":
        """From some of its recordings (samples,)."""
        powers = [_power(_spectra(wave, sample_rate, _NOISE_WINDOW)) for wave in waves]
        noise = torch.stack([_noise_in(power) for power in powers]).median(0).values
        loud = torch.cat([power.sum(0) for power in powers]).quantile(0.9)
        predictor, echo = _learn_echo(waves, sample_rate)
        return cls(sample_rate, torch.view_as_real(predictor), noise, _decibels(echo), _decibels(noise.sum() / loud))

    @property
    def echoes(self) -> bool:
        return self.echo_db > LEAST_ECHO

    @property
    def needs_cleaning(self) -> bool:
        return self.echoes or self.noise_db > LEAST_NOISE

    def cleaned(self, wave: Tensor) -> Tensor:
        """(samples,) of the same length and timing."""
        if not self.echoes:
            return self._without_noise(wave, late_share=0.0)
        return self._without_noise(self._without_echo(wave), _LATE_SHARE * 10 ** (self.echo_db / 10))

    def _without_echo(self, wave: Tensor) -> Tensor:
        spectra = _spectra(wave, self.sample_rate, _ECHO_WINDOW)
        echo = (_past(spectra) @ torch.view_as_complex(self.predictor)[..., None])[..., 0]
        return _wave(spectra - echo, len(wave))

    def _without_noise(self, wave: Tensor, late_share: float) -> Tensor:
        """A `late_share` of the power that came a little earlier counts as noise too."""
        spectra = _spectra(wave, self.sample_rate, _NOISE_WINDOW)
        power = _power(spectra)
        noise = torch.minimum(_noise_in(power), _NOISIER_THAN_USUAL * self.noise)[:, None]
        late = late_share * pad(_blurred(power, 3, 9), (_LATE_DELAY, 0))[:, : power.shape[1]]
        # Gains from a blurred spectrum do not flicker, as those from single bins would.
        blurred = _blurred(power, 3, 5)
        first_gain = (1 - (_OVERSUBTRACTION * noise + late) / blurred).clamp(min=0)
        speech = first_gain.square() * (power + blurred) / 2
        return _wave(spectra * (speech / (speech + noise + late)).clamp(min=_LEAST_GAIN), len(wave))


def _learn_echo(waves: Sequence[Tensor], sample_rate: int) -> tuple[Tensor, Tensor]:
    """The predictor (bins, taps), and the share of the sound that it explains."""
    spectra = torch.cat([_while_speaking(_spectra(wave, sample_rate, _ECHO_WINDOW)) for wave in waves], 1)
    frames_a_second = _HOPS_A_WINDOW / _ECHO_WINDOW
    spectra = spectra[:, : round(_ECHO_SECONDS * frames_a_second)]
    if spectra.shape[1] < _LEAST_ECHO_SECONDS * frames_a_second:
        return spectra.new_zeros(len(spectra), _ECHO_TAPS), torch.zeros(())
    predictors, shares = zip(*(_predict_echo(band) for band in spectra.split(_BINS_AT_ONCE)), strict=True)
    heard = round(RATE / 2 * _ECHO_WINDOW)  # Bins up to 8 kHz, so that the figure means the same at any rate.
    return torch.cat(predictors), torch.cat(shares)[:heard].mean()


def _predict_echo(spectra: Tensor) -> tuple[Tensor, Tensor]:
    """For (bins, frames): least squares, in which a frame counts less the louder its direct sound is."""
    past = _past(spectra).contiguous()
    direct = spectra
    for _ in range(_ECHO_ROUNDS):
        power = _power(direct)
        power = power + 1e-3 * power.mean(1, keepdim=True)
        weighted = (past.conj() / power[..., None]).mT
        covariance = weighted @ past
        ridge = (1e-4 * covariance.diagonal(dim1=1, dim2=2).mean(1) + 1e-9)[:, None, None] * torch.eye(_ECHO_TAPS)
        predictor = torch.linalg.solve(covariance + ridge, weighted @ spectra[..., None])
        direct = spectra - (past @ predictor)[..., 0]
    return predictor[..., 0], (_power(spectra - direct) / power).mean(1)


def _while_speaking(spectra: Tensor) -> Tensor:
    """Without the silence before the speech, and that after its echo has died."""
    level = _power(spectra).sum(0)
    loud = (level >= 3e-3 * level.max()).nonzero()[:, 0]
    return spectra[:, max(int(loud[0]) - _ECHO_DELAY, 0) : int(loud[-1]) + _ECHO_TAPS]


def _past(spectra: Tensor) -> Tensor:
    """(bins, frames, taps)."""
    return pad(spectra, (_ECHO_DELAY + _ECHO_TAPS - 1, 0)).unfold(1, _ECHO_TAPS, 1)[:, : spectra.shape[1]]


def _noise_in(power: Tensor) -> Tensor:
    """(bins, frames) to (bins,)."""
    level = _blurred(power.sum(0, keepdim=True), 1, _QUIET_FRAMES)[0]
    return _blurred(power[:, level <= level.quantile(_QUIET_SHARE)].mean(1, keepdim=True), 3, 1)[:, 0]


def _blurred(power: Tensor, bins: int, frames: int) -> Tensor:
    margins = bins // 2, frames // 2
    return nn.functional.avg_pool2d(power[None], (bins, frames), 1, margins, count_include_pad=False)[0]


def _power(spectra: Tensor) -> Tensor:
    return spectra.real.square() + spectra.imag.square() + 1e-14


def _spectra(wave: Tensor, sample_rate: int, seconds: float) -> Tensor:
    """(bins, frames)."""
    hop = fft_size(round(seconds * sample_rate / _HOPS_A_WINDOW))
    window = torch.hann_window(_HOPS_A_WINDOW * hop)
    return torch.stft(wave, len(window), hop, window=window, pad_mode="constant", return_complex=True)


def _wave(spectra: Tensor, samples: int) -> Tensor:
    window = torch.hann_window(2 * (len(spectra) - 1))
    return torch.istft(spectra, len(window), len(window) // _HOPS_A_WINDOW, window=window, length=samples)


def _decibels(ratio: Tensor) -> float:
    return round(10 * math.log10(float(ratio) + 1e-10), 1)
