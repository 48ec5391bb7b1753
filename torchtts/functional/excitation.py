"""What the glottis is doing in speech at 16 kHz: the signals that show it, the period, and voicing (Lessac 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.functional import ragged
from torchtts.functional.cepstra import frames
from torchtts.functional.f0 import period_candidates, track_period
from torchtts.functional.filters import band_gain, fft_size, smooth
from torchtts.functional.lpc import lpc_residual
from torchtts.functional.marks import peaks

VERSION = "excitation-1"
SIGNAL_RATE = 8000  # Hz, of the fast signals.
BLOCK = 8  # Samples in a step of the slow signals.
PARCOR = 4  # Coefficients that are kept.
HOP = 40  # Samples at 8 kHz between the frames of the period track.
_CYCLE = 48  # Samples around a mark that show its polarity.

_SPEECH_BAND, _RESIDUAL_BAND = (50, 1500), (50, 3400)  # Hz.
_ENVELOPE_SAMPLES = 5  # Over which the envelope is smoothed.
_STEADYING_BLOCKS, _LEVEL_BLOCKS = 25, 13  # Over which power is averaged.
_LOUD_QUANTILE = 0.95
_LEVEL_RANGE = (-6, 1)  # Bels.
_BLOCKS_A_LPC_FRAME = 10

_FIRST_GUESS, _FALLBACK_PERIOD = 0.008, 0.007  # Seconds: before the speaker's period is known, and if none is found.
_CLEAR_CORRELATION, _CLEAR_LEVEL = 0.8, -15.0  # The level is in dB from loud speech.
_WINDOW_PERIODS, _SHORTEST_WINDOW = 1.5, 0.01  # For correlation; the second is in seconds.
_STRONG_SPIKE, _SPIKE_SPACING = 1.8, 16  # In the envelope's steady level, and in samples.
_END_PADDING = 320  # Samples at 16 kHz, so that even an empty wave has a frame.


@dataclass(frozen=True)
class Excitation:
    """One recording's `excitation_signals`, with its period in seconds and its voicing every 5 ms."""

    fast: Tensor
    slow: Tensor
    period: Tensor
    voiced: Tensor

    def at(self, track: Tensor, samples: Tensor) -> Tensor:
        return track[((samples + HOP // 2) // HOP).clamp(max=len(track) - 1)]

    def inverted(self) -> "Excitation":
        return replace(self, fast=self.fast * self.fast.new_tensor([[-1.0], [-1.0], [1.0]]))


def excitation_signals(wave: Tensor) -> tuple[Tensor, Tensor]:
    """Analyse `wave` (..., samples) at 16 kHz.

    Returns:
        fast: (..., 3, samples / 2) speech, residual and envelope at 8 kHz, each at a steady level.
        slow: (..., milliseconds, 6) the low band's level in units of 20 dB below loud speech, its share of all
            the power likewise, and the PARCOR coefficients.
    """
    residual, parcor = lpc_residual(wave)
    channels = torch.stack([*_bands(wave, residual), wave[..., ::2]], -2)
    length = channels.shape[-1]
    blocks = pad(channels, (0, -length % BLOCK)).unflatten(-1, (-1, BLOCK))
    power = blocks.square().mean(-1)
    steadying = smooth(power[..., :3, :], _STEADYING_BLOCKS).clamp(min=1e-12).rsqrt()
    fast = (blocks[..., :3, :, :] * steadying[..., None]).flatten(-2)[..., :length]

    low, whole = smooth(power[..., ::3, :], _LEVEL_BLOCKS).clamp(min=1e-12).unbind(-2)
    loud = low.quantile(_LOUD_QUANTILE, dim=-1, keepdim=True)
    levels = 0.5 * torch.stack([low / loud, low / whole], -1).log10().clamp(*_LEVEL_RANGE)
    block = torch.arange(low.shape[-1], device=wave.device)
    nearest = ((block + _BLOCKS_A_LPC_FRAME // 2) // _BLOCKS_A_LPC_FRAME).clamp(max=parcor.shape[-2] - 1)
    return fast, torch.cat([levels, parcor[..., :PARCOR].index_select(-2, nearest)], -1)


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


def usual_period(waves: Sequence[Tensor]) -> float:
    """The speaker's median period in seconds, from loud and clearly periodic frames."""
    found = []
    for wave in waves:
        fast, slow = excitation_signals(wave)
        periods, strengths, level = _candidates(fast, slow, _FIRST_GUESS)
        found.append(periods[(strengths[:, 0] > _CLEAR_CORRELATION) & (level > _CLEAR_LEVEL), 0])
    clear = torch.cat(found)
    return float(clear.median()) if len(clear) else _FALLBACK_PERIOD


def excitations(waves: Sequence[Tensor], usual: float) -> list[Excitation]:
    signals = [excitation_signals(wave) for wave in waves]
    periods, strengths, level = zip(*(_candidates(fast, slow, usual) for fast, slow in signals), strict=True)
    levels, lengths = ragged.pad(level)
    period, voiced = track_period(ragged.pad(periods, usual)[0], ragged.pad(strengths)[0], levels, lengths, usual)
    return [
        Excitation(fast, slow, period[row, :length], voiced[row, :length])
        for row, ((fast, slow), length) in enumerate(zip(signals, lengths.tolist(), strict=True))
    ]


def f0_track(wave: Tensor, median_f0: float) -> Tensor:
    """Hz every 5 ms of `wave` (samples,), and NaN where it is unvoiced."""
    [item] = excitations([pad(wave, (0, _END_PADDING))], 1 / median_f0)
    return torch.where(item.voiced, 1 / item.period, torch.nan)[: 1 + len(wave) // (2 * HOP)]


def mean_cycle(item: Excitation) -> Tensor:
    """The mean speech and residual around strong voiced spikes, (2, samples). Inverting the recording negates it."""
    places = peaks(item.fast[2], _STRONG_SPIKE, _SPIKE_SPACING)
    places = places[item.at(item.voiced, places)]
    return frames(item.fast[:2], _CYCLE, 1)[:, places].sum(1) / max(len(places), 1)


def polarity_template(cycles: Tensor) -> Tensor:
    """The shape that `mean_cycle`s (recordings, 2, samples) share, turned so that the residual's spike points up."""
    shape = torch.linalg.svd(cycles.flatten(1), full_matrices=False).Vh[0].view_as(cycles[0])
    return shape * (1 if shape[1].pow(3).sum() >= 0 else -1)


def _candidates(fast: Tensor, slow: Tensor, usual: float) -> tuple[Tensor, Tensor, Tensor]:
    rate = SIGNAL_RATE // 2
    window = round(max(_WINDOW_PERIODS * usual, _SHORTEST_WINDOW) * rate)
    periods, strengths = period_candidates(fast[0, ::2], rate, HOP // 2, window)
    level = 20 * slow[:: HOP // BLOCK, 0]
    return periods[: len(level)], strengths[: len(level)], level
