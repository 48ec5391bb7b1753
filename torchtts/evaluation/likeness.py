"""How near synthetic speech is to a recording of the same words."""

import torch
from torch import Tensor

from torchtts.features.frames import BANDS, cepstra, is_speech
from torchtts.functional.excitation import f0_track
from torchtts.functional.search import dtw

_DECIBELS = 10 / torch.tensor(10.0).log().item() / BANDS**0.5


def compare(natural: Tensor, synthetic: Tensor, median_f0: float) -> dict[str, float]:
    """For two waves (samples,) at 16 kHz, after trimming and time warping.

    spectral_db is the RMS difference of their smoothed mel spectra; length is synthetic over natural.
    """
    (ours, our_f0), (theirs, their_f0) = (_trimmed(wave, median_f0) for wave in (natural, synthetic))
    cost = torch.cdist(ours[:, 1:], theirs[:, 1:])
    path = dtw(cost[None], torch.tensor([len(ours)]), torch.tensor([len(theirs)]))[0][0]
    cents = 1200 * torch.stack([our_f0, their_f0[path]]).log2()
    cents = cents[:, cents.isfinite().all(0)]
    return {
        "spectral_db": _DECIBELS * float(cost.gather(1, path[:, None]).mean()),
        "f0_correlation": float(cents.corrcoef()[0, 1]) if cents.shape[1] > 2 else float("nan"),
        "f0_cents": float(cents.diff(dim=0).square().mean().sqrt()),
        "length": len(theirs) / len(ours),
    }


def _trimmed(wave: Tensor, median_f0: float) -> tuple[Tensor, Tensor]:
    static, f0 = cepstra(wave), f0_track(wave, median_f0)
    speech = is_speech(static)[: len(f0)].nonzero()[:, 0]
    kept = slice(int(speech[0]), int(speech[-1]) + 1, 2) if len(speech) else slice(0, 1)
    return static[kept], f0[kept]
