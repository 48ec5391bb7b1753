"""How near synthetic speech is to a recording of the same words."""

import torch
from torch import Tensor

from torchtts.features.frames import BANDS, cepstra, is_speech
from torchtts.functional.excitation import f0_track
from torchtts.functional.search import dtw

_DECIBELS = 10 / torch.tensor(10.0).log().item() / BANDS**0.5  # RMS over the bands, for a cepstral distance of 1.
_CENTS_AN_OCTAVE = 1200
_FRAME_STEP = 2  # Frames of 10 ms are fine enough.
_LEAST_VOICED_FRAMES = 3  # For a correlation to mean anything.


def compare(natural: Tensor, synthetic: Tensor, median_f0: float) -> dict[str, float]:
    """For two waves (samples,) at 16 kHz, after trimming and dynamic time warping.

    Returns:
        spectral_db: the RMS difference of their smoothed mel spectra, without the level.
        f0_correlation, f0_cents: the correlation and the RMS difference of their F0, where both are voiced.
        length: synthetic over natural.
    """
    natural_cepstra, natural_f0 = _trimmed(natural, median_f0)
    synthetic_cepstra, synthetic_f0 = _trimmed(synthetic, median_f0)
    distances = torch.cdist(natural_cepstra[:, 1:], synthetic_cepstra[:, 1:])
    natural_frames, synthetic_frames = distances.shape
    paths, _ = dtw(distances[None], torch.tensor([natural_frames]), torch.tensor([synthetic_frames]))
    path = paths[0]  # The synthetic frame for each natural one.

    cents = _CENTS_AN_OCTAVE * torch.stack([natural_f0, synthetic_f0[path]]).log2()
    cents = cents[:, cents.isfinite().all(0)]
    return {
        "spectral_db": _DECIBELS * float(distances.gather(1, path[:, None]).mean()),
        "f0_correlation": float(cents.corrcoef()[0, 1]) if cents.shape[1] >= _LEAST_VOICED_FRAMES else float("nan"),
        "f0_cents": float(cents.diff(dim=0).square().mean().sqrt()),
        "length": synthetic_frames / natural_frames,
    }


def _trimmed(wave: Tensor, median_f0: float) -> tuple[Tensor, Tensor]:
    """Cepstra (frames, coefficients) and F0 (frames,) in Hz, from the start of the speech to its end."""
    static = cepstra(wave)
    f0 = f0_track(wave, median_f0)
    speech = is_speech(static)[: len(f0)].nonzero()[:, 0]
    kept = slice(int(speech[0]), int(speech[-1]) + 1, _FRAME_STEP) if len(speech) else slice(0, 1)
    return static[kept], f0[kept]
