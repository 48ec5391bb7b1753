"""What the glottis is doing in speech at 16 kHz: the signals that show it, the period, and voicing (Lessac 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.functional import ragged
from torchtts.functional.cepstra import frames
from torchtts.functional.f0 import period_candidates, track_period
from torchtts.functional.filters import band_gain, fft_size, smooth
from torchtts.functional.lpc import lpc_residual
from torchtts.functional.marks import peaks
from torchtts.functional.spectra import TINY_POWER

VERSION = "excitation-1"
SIGNAL_RATE = 8000  # Hz, of the fast signals. Samples are counted at this rate, unless a name says otherwise.
BLOCK = 8  # Samples in a step of the slow signals.
HOP = 40  # Samples between the frames of the period track.
PARCOR = 4  # Partial correlation coefficients that are kept.
SPEECH, RESIDUAL, ENVELOPE = range(3)  # The channels of the fast signals.

_SPEECH_BAND = (50, 1500)  # Hz.
_RESIDUAL_BAND = (50, 3400)  # Hz.
_ENVELOPE_SAMPLES = 5  # Over which the envelope is smoothed.
_GAIN_CONTROL_BLOCKS = 25  # Over which power is averaged to hold the fast signals at a steady level.
_LEVEL_BLOCKS = 13  # Over which power is averaged to measure the level.
_LOUD_QUANTILE = 0.95  # The level of loud speech.
_LEVEL_RANGE = (-6, 1)  # Bels.
_BLOCKS_A_LPC_FRAME = 10

_FIRST_GUESS = 0.008  # Seconds: the period that is assumed until the speaker's is known.
_FALLBACK_PERIOD = 0.007  # Seconds, if no frame is clearly periodic.
_CLEAR_CORRELATION = 0.8
_CLEAR_LEVEL = -15.0  # dB from loud speech.
_WINDOW_PERIODS = 1.5  # In the window that is correlated.
_SHORTEST_WINDOW = 0.01  # Seconds.
_END_PADDING = 320  # Samples at 16 kHz, so that even an empty wave has a frame.

_POLARITY_SAMPLES = 48  # Around a spike.
_STRONG_SPIKE = 1.8  # Times the envelope's steady level.
_SPIKE_SPACING = 16  # Samples.


@dataclass(frozen=True)
class Excitation:
    """The analysis of one recording.

    Attributes:
        fast, slow: its `excitation_signals`.
        period: (frames,) seconds, every 5 ms.
        voiced: (frames,).
    """

    fast: Tensor
    slow: Tensor
    period: Tensor
    voiced: Tensor

    def at(self, track: Tensor, samples: Tensor) -> Tensor:
        """The values of `track` (frames,) nearest to `samples` of the fast signals."""
        return track[((samples + HOP // 2) // HOP).clamp(max=len(track) - 1)]

    def inverted(self) -> "Excitation":
        """That of the recording with the opposite polarity, whose envelope is the same."""
        return replace(self, fast=self.fast * self.fast.new_tensor([[-1.0], [-1.0], [1.0]]))


def excitation_signals(wave: Tensor) -> tuple[Tensor, Tensor]:
    """Analyse `wave` (..., samples) at 16 kHz.

    Returns:
        fast: (..., 3, samples / 2) speech, residual and envelope at 8 kHz, each at a steady level.
        slow: (..., milliseconds, 6) the low band's level in units of 20 dB below loud speech, its share of all
            the power likewise, and the PARCOR coefficients.
    """
    residual, parcor = lpc_residual(wave)
    channels = torch.stack([*_bands(wave, residual), wave[..., ::2]], -2)  # The last has the whole band.
    length = channels.shape[-1]
    blocks = pad(channels, (0, -length % BLOCK)).unflatten(-1, (-1, BLOCK))
    power = blocks.square().mean(-1)
    gains = smooth(power[..., :-1, :], _GAIN_CONTROL_BLOCKS).clamp(min=TINY_POWER).rsqrt()
    fast = (blocks[..., :-1, :, :] * gains[..., None]).flatten(-2)[..., :length]

    low_band = smooth(power[..., SPEECH, :], _LEVEL_BLOCKS).clamp(min=TINY_POWER)
    whole_band = smooth(power[..., -1, :], _LEVEL_BLOCKS).clamp(min=TINY_POWER)
    loud = low_band.quantile(_LOUD_QUANTILE, dim=-1, keepdim=True)
    levels = 0.5 * torch.stack([low_band / loud, low_band / whole_band], -1).log10().clamp(*_LEVEL_RANGE)
    block = torch.arange(low_band.shape[-1], device=wave.device)
    lpc_frame = ((block + _BLOCKS_A_LPC_FRAME // 2) // _BLOCKS_A_LPC_FRAME).clamp(max=parcor.shape[-2] - 1)
    return fast, torch.cat([levels, parcor[..., :PARCOR].index_select(-2, lpc_frame)], -1)


def _bands(wave: Tensor, residual: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The low band of the speech, the residual, and its Hilbert envelope, at half the rate: (..., samples / 2) each."""
    length = (wave.shape[-1] + 1) // 2
    size = fft_size(wave.shape[-1] + SIGNAL_RATE // 4)
    # Filtering, halving the rate and the Hilbert transform all happen in one spectrum.
    spectra = torch.fft.rfft(torch.stack([wave, residual]), size)[..., : size // 4 + 1]
    hertz = torch.fft.rfftfreq(size // 2, 1 / SIGNAL_RATE, dtype=wave.dtype, device=wave.device)
    low_band = spectra[0] * band_gain(hertz, *_SPEECH_BAND)
    error = spectra[1] * band_gain(hertz, *_RESIDUAL_BAND)
    signals = 0.5 * torch.fft.irfft(torch.stack([low_band, error, -1j * error]), size // 2)
    speech, residual, quadrature = signals[..., :length]
    return speech, residual, smooth(torch.hypot(residual, quadrature), _ENVELOPE_SAMPLES)


def median_period(waves: Sequence[Tensor]) -> float:
    """The speaker's median period in seconds, from the loud and clearly periodic frames of `waves` (samples,)."""
    found = []
    for wave in waves:
        fast, slow = excitation_signals(wave)
        periods, strengths, level = _candidates(fast, slow, _FIRST_GUESS)
        is_clear = (strengths[:, 0] > _CLEAR_CORRELATION) & (level > _CLEAR_LEVEL)
        found.append(periods[is_clear, 0])
    clear = torch.cat(found)
    return float(clear.median()) if len(clear) else _FALLBACK_PERIOD


def excitations(waves: Sequence[Tensor], median: float) -> list[Excitation]:
    """Analyse `waves` (samples,) of a speaker whose `median` period is so many seconds."""
    signals = [excitation_signals(wave) for wave in waves]
    candidates = [_candidates(fast, slow, median) for fast, slow in signals]
    periods, lengths = ragged.pad([own.periods for own in candidates], median)
    strengths, _ = ragged.pad([own.strengths for own in candidates])
    levels, _ = ragged.pad([own.level for own in candidates])
    period, voiced = track_period(periods, strengths, levels, lengths, median)
    analysed = []
    for row, length in enumerate(lengths.tolist()):
        fast, slow = signals[row]
        analysed.append(Excitation(fast, slow, period[row, :length], voiced[row, :length]))
    return analysed


def f0_track(wave: Tensor, median_f0: float) -> Tensor:
    """Hz every 5 ms of `wave` (samples,), and NaN where it is unvoiced."""
    [item] = excitations([pad(wave, (0, _END_PADDING))], 1 / median_f0)
    return torch.where(item.voiced, 1 / item.period, torch.nan)[: 1 + len(wave) // (2 * HOP)]


def mean_cycle(item: Excitation) -> Tensor:
    """The mean speech and residual around strong voiced spikes, (2, samples). Inverting the recording negates it."""
    places = peaks(item.fast[ENVELOPE], _STRONG_SPIKE, _SPIKE_SPACING)
    places = places[item.at(item.voiced, places)]
    cycles = frames(item.fast[:ENVELOPE], _POLARITY_SAMPLES, 1)[:, places]
    return cycles.sum(1) / max(len(places), 1)


def polarity_template(cycles: Tensor) -> Tensor:
    """The shape that `mean_cycle`s (recordings, 2, samples) share, turned so that the residual's spike points up."""
    shape = torch.linalg.svd(cycles.flatten(1), full_matrices=False).Vh[0].view_as(cycles[0])
    skewness = shape[RESIDUAL].pow(3).sum()
    return shape if skewness >= 0 else -shape


class _Candidates(NamedTuple):
    """`period_candidates` (frames, candidates), and the level (frames,) in dB from loud speech."""

    periods: Tensor
    strengths: Tensor
    level: Tensor


def _candidates(fast: Tensor, slow: Tensor, median: float) -> _Candidates:
    rate = SIGNAL_RATE // 2  # It still holds the band of the speech signal.
    window = round(max(_WINDOW_PERIODS * median, _SHORTEST_WINDOW) * rate)
    periods, strengths = period_candidates(fast[SPEECH, ::2], rate, HOP // 2, window)
    level = 20 * slow[:: HOP // BLOCK, 0]
    return _Candidates(periods[: len(level)], strengths[: len(level)], level)
