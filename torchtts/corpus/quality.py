"""How good a recording is, as far as its sound alone can tell."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.functional.cepstra import frames

_LOWEST_CLEAR_RATE = 16_000  # Hz.
_MOST_CLIPPED = 0.001  # Of the samples.
_LEAST_ABOVE_NOISE = 20  # In dB.

_FRAMES_A_SECOND = 40  # At most. A frame's size is a power of two.
_RUMBLE_BINS = 2  # The lowest of a spectrum, which are left out.
_QUIET_QUANTILE = 0.05  # Of the frames' levels: that of the noise.
_LOUD_QUANTILE = 0.95  # Of the frames' levels: that of the speech.
_BEST_SIGNAL_TO_NOISE = 99.0  # In dB. Digital silence would give any figure.
_SILENT_BELOW_LOUD = 35.0  # In dB.
_SILENT_ABOVE_QUIET = 3.0  # In dB.
_CLIPPED_LEVEL = 0.999  # Of the peak.
_BINS_A_BAND = 4
_FAINTEST_BAND = 1e-6  # Of the strongest band's power. A fainter one is empty.
_CLEAR_BAND = 1e-4  # Of the strongest band's power. A stronger one counts, whatever the noise.
_ABOVE_NOISE = 3  # Times the noise's power, which a band between those two needs.


@dataclass(frozen=True)
class Sound:
    """A recording's measures.

    Attributes:
        seconds: its length.
        sample_rate: in Hz.
        bandwidth: the highest frequency that holds speech, in Hz.
        clipped: the share of its samples that are clipped.
        signal_to_noise: how far its speech stands above its noise, in dB.
        silent: the share of it that is silent.
    """

    seconds: float
    sample_rate: int
    bandwidth: float
    clipped: float
    signal_to_noise: float
    silent: float


def measure(wave: Tensor, sample_rate: int, seconds: float) -> Sound:
    """`wave` (samples,) is a part of a recording that lasts `seconds`."""
    size = 1 << (sample_rate // _FRAMES_A_SECOND).bit_length()
    spectra = torch.fft.rfft(frames(wave - wave.mean(), size, size) * torch.blackman_window(size))[:, _RUMBLE_BINS:]
    power = spectra.real.square() + spectra.imag.square() + 1e-20
    level = 10 * power.sum(1).log10()
    quiet = level.quantile(_QUIET_QUANTILE)
    loud = level.quantile(_LOUD_QUANTILE)
    is_silent = level < torch.maximum(loud - _SILENT_BELOW_LOUD, quiet + _SILENT_ABOVE_QUIET)
    bins = _bins_with_speech(power, noise=power[level <= quiet])
    return Sound(
        seconds=seconds,
        sample_rate=sample_rate,
        bandwidth=min(bins * sample_rate / size, sample_rate / 2),
        clipped=_clipped_share(wave),
        signal_to_noise=min(float(loud - quiet), _BEST_SIGNAL_TO_NOISE),
        silent=float(is_silent.float().mean()),
    )


def speech_minutes(sounds: dict[str, Sound]) -> float:
    return sum(sound.seconds * (1 - sound.silent) for sound in sounds.values()) / 60


def faults_of(sound: Sound) -> list[str]:
    tests = {
        "muffled": sound.sample_rate < _LOWEST_CLEAR_RATE,
        "clipped": sound.clipped > _MOST_CLIPPED,
        "noisy": sound.signal_to_noise < _LEAST_ABOVE_NOISE,
    }
    return [fault for fault, has_it in tests.items() if has_it]


def by_fault(sounds: dict[str, Sound]) -> dict[str, list[str]]:
    """The ids of the recordings that are muffled, clipped and noisy."""
    found: dict[str, list[str]] = {"muffled": [], "clipped": [], "noisy": []}
    for name, sound in sounds.items():
        for fault in faults_of(sound):
            found[fault].append(name)
    return found


def _bins_with_speech(power: Tensor, noise: Tensor) -> int:
    """Up to the end of the highest band that has any. Both are power spectra (frames, bins)."""
    bands = _mean_bands(power)
    stands_out = (bands > _ABOVE_NOISE * _mean_bands(noise)) | (bands > _CLEAR_BAND * bands.max())
    has_speech = stands_out & (bands > _FAINTEST_BAND * bands.max())
    return _BINS_A_BAND * (int(has_speech.nonzero().max()) + 1)


def _mean_bands(power: Tensor) -> Tensor:
    """(frames, bins) to (bands,)."""
    return torch.nn.functional.avg_pool1d(power.mean(0)[None], _BINS_A_BAND)[0]


def _clipped_share(wave: Tensor) -> float:
    """An unclipped wave does not stay at its peak for two samples."""
    at_peak = wave.abs() >= _CLIPPED_LEVEL * wave.abs().max()
    return float((at_peak[1:] & at_peak[:-1]).float().mean())
