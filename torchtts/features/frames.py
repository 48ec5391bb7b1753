"""Cepstra every 5 ms, and what can be told from them without labels."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.data.acoustics import CEPSTRA, FRAME
from torchtts.functional.cepstra import band_cosines, deltas, mfcc

VERSION = "mfcc-39-1"
RATE = 16_000  # Hz. All analysis is at this rate.
WINDOW = 0.025  # Seconds.
BANDS = 26  # Mel bands.
DIMENSIONS = 3 * CEPSTRA  # With deltas and delta-deltas.

_QUIET_QUANTILE = 0.15  # Of a recording's levels, which stands for its noise.
_LOUD_QUANTILE = 0.95  # Of its levels, which stands for its loud speech.
_ABOVE_QUIET = 5.0  # dB, at which the threshold of speech lies.
_MOST_BELOW_LOUD = 35.0  # dB. That threshold is never lower.
_LEAST_BELOW_LOUD = 20.0  # dB. It is never higher.
# A level is taken halfway between the emphasised spectrum, in which hiss is loud, and the plain one, in which
# fricatives are faint.
_DE_EMPHASIS = 1.5  # The power of a band's number by which it is turned down.
_STEADY_RANGE = 6.0  # dB, within which the level of steady noise stays.
_STEADY_BELOW_LOUD = 15.0  # dB, by which such noise is at least quieter than loud speech.
_STEADY_REACH = 30  # Frames on each side, which is longer than any phone.
_NOISE_MARGIN = 2  # Frames beyond those that still count as noise.
_DIP_REACH = 15  # Frames. A dip of up to twice as many counts as speech.

_SAMPLED_RECORDINGS = 200  # At most, from which a speaker's statistics are taken.
_LEAST_DEVIATION = 1e-3
_LEAST_VARIANCE = 1e-6
_STACKED_REACH = 6  # Frames on each side of the one that `PrincipalComponents` describes.
_STACKED_STEP = 2  # Frames.


def cepstra(wave: Tensor) -> Tensor:
    """MFCCs (frames, `CEPSTRA`) every 5 ms of `wave` (samples,) at 16 kHz. They are the *static* features."""
    return mfcc(wave, RATE, round(FRAME * RATE), round(WINDOW * RATE))


def is_speech(static: Tensor) -> Tensor:
    """Voice activity (frames,) from a recording's `cepstra`: true well above the noise, and in brief dips between."""
    level = _level(static)
    quiet = level.quantile(_QUIET_QUANTILE)
    loud = level.quantile(_LOUD_QUANTILE)
    threshold = (quiet + _ABOVE_QUIET).clamp(loud - _MOST_BELOW_LOUD, loud - _LEAST_BELOW_LOUD)
    is_active = (level > threshold) & ~_is_steady_noise(level, loud)
    is_near_activity = _highest(is_active, _DIP_REACH)
    return _lowest(is_near_activity, _DIP_REACH) > 0


def _level(static: Tensor) -> Tensor:
    """(frames,) in dB, from `cepstra`."""
    bands = torch.arange(BANDS)
    log_power = static @ band_cosines(bands, BANDS, static.shape[1])
    de_emphasised = log_power - _DE_EMPHASIS * (bands + 0.5).log()
    return (10 / math.log(10)) * de_emphasised.logsumexp(1)


def _is_steady_noise(level: Tensor, loud: Tensor) -> Tensor:
    """(frames,) noise that comes and goes is told by its holding a low `level` for longer than any phone."""
    highest = _highest(level, _STEADY_REACH)
    lowest = _lowest(level, _STEADY_REACH)
    is_steady = (highest - lowest < _STEADY_RANGE) & (highest < loud - _STEADY_BELOW_LOUD)
    return _highest(is_steady, _STEADY_REACH + _NOISE_MARGIN) > 0


def _highest(values: Tensor, reach: int) -> Tensor:
    """The maximum of `values` (frames,) within `reach` frames of each."""
    return torch.nn.functional.max_pool1d(values.float()[None], 2 * reach + 1, stride=1, padding=reach)[0]


def _lowest(values: Tensor, reach: int) -> Tensor:
    """The minimum, likewise."""
    return -_highest(-values, reach)


class Normaliser:
    """Cepstral mean and variance normalisation (CMVN) for one speaker, so that models carry over between speakers.

    Args:
        statics: the `cepstra` of the speaker's recordings. Only their speech counts.
    """

    def __init__(self, statics: Sequence[Tensor]) -> None:
        speech = torch.cat([self._extend(static)[is_speech(static)] for static in _sampled(statics)])
        self.mean: Tensor | float = 0.0
        self.scale: Tensor | float = 1.0
        if len(speech) > 1:
            self.mean = speech.mean(0)
            self.scale = speech.std(0).clamp(min=_LEAST_DEVIATION)

    def __call__(self, static: Tensor) -> Tensor:
        """(frames, `CEPSTRA`) to (frames, `DIMENSIONS`)."""
        return (self._extend(static) - self.mean) / self.scale

    @staticmethod
    def _extend(static: Tensor) -> Tensor:
        """Each frame with its deltas and delta-deltas."""
        delta = deltas(static)
        return torch.cat([static, delta, deltas(delta)], 1)


class PrincipalComponents(Normaliser):
    """In place of deltas, the 39 principal components of seven frames of cepstra 10 ms apart (Lessac 4.3)."""

    def __init__(self, statics: Sequence[Tensor]) -> None:
        super().__init__(statics)
        normalised = torch.cat([Normaliser.__call__(self, static) for static in _sampled(statics)])
        variances, axes = torch.linalg.eigh(normalised.T.cov())  # The largest come last.
        self.axes = axes[:, -DIMENSIONS:] * variances[-DIMENSIONS:].clamp(min=_LEAST_VARIANCE).rsqrt()

    def __call__(self, static: Tensor) -> Tensor:
        return super().__call__(static) @ self.axes

    @staticmethod
    def _extend(static: Tensor) -> Tensor:
        """Each frame stacked with those around it."""
        offsets = torch.arange(-_STACKED_REACH, _STACKED_REACH + 1, _STACKED_STEP)
        around = (torch.arange(len(static))[:, None] + offsets).clamp(0, len(static) - 1)
        return static[around].flatten(1)


def _sampled(statics: Sequence[Tensor]) -> Sequence[Tensor]:
    """At most `_SAMPLED_RECORDINGS` of them, evenly spread."""
    return statics[:: 1 + len(statics) // _SAMPLED_RECORDINGS]
