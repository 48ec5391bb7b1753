"""How like a speaker some speech sounds, whatever its words."""

from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.data.acoustics import FRAME
from torchtts.features.frames import RATE, WINDOW
from torchtts.functional.cepstra import mfcc
from torchtts.functional.excitation import f0_track, median_period

_CEPSTRA = 21
_BANDS = 40  # Mel bands.
_PERIOD_RECORDINGS = 20  # From which the median F0 is taken.
_LEAST_VARIANCE = 1e-4
_LEAST_PEAK = 1e-6


def speaker_likeness(recorded: Sequence[Tensor], other: Sequence[Tensor]) -> float:
    """From 0 to 1, for two sets of waves (samples,) at 16 kHz with a minute or more in each.

    Each set becomes one Gaussian over the mel cepstra and the log F0 of its voiced frames, and this is their overlap
    (the Bhattacharyya coefficient). Another timbre, pitch or microphone lowers it, and so does speech that is blander
    than the speaker's. With d the difference of their means and C the mean of their covariances C1 and C2, it is

        exp(-d' inv(C) d / 8 - log(det C / sqrt(det C1 * det C2)) / 2)
    """
    first = _voiced_frames(recorded)
    second = _voiced_frames(other)
    if min(len(first), len(second)) <= _CEPSTRA:  # Too few for a covariance.
        return float("nan")
    first_covariance = _covariance(first)
    second_covariance = _covariance(second)
    covariance = (first_covariance + second_covariance) / 2
    difference = first.mean(0) - second.mean(0)
    of_means = difference @ torch.linalg.solve(covariance, difference) / 8
    of_spreads = (covariance.logdet() - (first_covariance.logdet() + second_covariance.logdet()) / 2) / 2
    return float((-of_means - of_spreads).exp())


def _covariance(frames: Tensor) -> Tensor:
    """(features, features) of `frames` (frames, features)."""
    return frames.T.cov() + _LEAST_VARIANCE * torch.eye(frames.shape[1])


def _voiced_frames(waves: Sequence[Tensor]) -> Tensor:
    """(frames, `_CEPSTRA`): the cepstra without the level, and log F0."""
    median_f0 = 1 / median_period(list(waves[:_PERIOD_RECORDINGS]))
    rows = []
    for wave in waves:
        f0 = f0_track(wave, median_f0)
        normalised = wave / wave.abs().max().clamp(min=_LEAST_PEAK)
        cepstra = mfcc(normalised, RATE, round(FRAME * RATE), round(WINDOW * RATE), _CEPSTRA, _BANDS)[: len(f0)]
        log_f0 = f0[: len(cepstra)].log()
        frames = torch.cat([cepstra[:, 1:], log_f0[:, None]], 1)
        rows.append(frames[log_f0.isfinite()])
    return torch.cat(rows).double()
