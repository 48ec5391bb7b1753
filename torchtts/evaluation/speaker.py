"""How like a speaker some speech sounds, whatever its words."""

from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.data.acoustics import FRAME
from torchtts.features.frames import RATE, WINDOW
from torchtts.functional.cepstra import mfcc
from torchtts.functional.excitation import f0_track, median_period

_CEPSTRA, _BANDS = 21, 40
_PERIOD_RECORDINGS = 20
_LEAST_VARIANCE = 1e-4


def speaker_likeness(recorded: Sequence[Tensor], other: Sequence[Tensor]) -> float:
    """From 0 to 1, for two sets of waves (samples,) at 16 kHz with a minute or more in each.

    Each set becomes one Gaussian over the mel cepstra and the log F0 of its voiced frames, and this is their overlap
    (the Bhattacharyya coefficient). Another timbre, pitch or microphone lowers it, and so does speech that is blander
    than the speaker's.
    """
    ours, theirs = _voiced_frames(recorded), _voiced_frames(other)
    if min(len(ours), len(theirs)) <= ours.shape[1]:
        return float("nan")
    first, second = (frames.T.cov() + _LEAST_VARIANCE * torch.eye(frames.shape[1]) for frames in (ours, theirs))
    shared, apart = (first + second) / 2, ours.mean(0) - theirs.mean(0)
    of_means = apart @ torch.linalg.solve(shared, apart) / 8
    of_spreads = (shared.logdet() - (first.logdet() + second.logdet()) / 2) / 2
    return float((-of_means - of_spreads).exp())


def _voiced_frames(waves: Sequence[Tensor]) -> Tensor:
    """(frames, `_CEPSTRA`): the cepstra without the level, and log F0."""
    median_f0, rows = 1 / median_period(list(waves[:_PERIOD_RECORDINGS])), []
    for wave in waves:
        f0 = f0_track(wave, median_f0)
        level = wave / wave.abs().max().clamp(min=1e-6)
        cepstra = mfcc(level, RATE, round(FRAME * RATE), round(WINDOW * RATE), _CEPSTRA, _BANDS)[: len(f0)]
        frames = torch.cat([cepstra[:, 1:], f0[: len(cepstra), None].log()], 1)
        rows.append(frames[frames[:, -1].isfinite()])
    return torch.cat(rows).double()
