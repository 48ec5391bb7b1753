"""Targets from the hierarchical mixture of experts (HME, Lessac 3.4)."""

import math
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts.data.acoustics import ACOUSTICS, LOG_DURATION, LOG_F0, SEMITONE, SPECTRA
from torchtts.data.context import Context, halves
from torchtts.data.targets import Targets
from torchtts.functional.draws import uniform
from torchtts.functional.filters import local_mean
from torchtts.nn.hme import Mixture
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.prosody.contour_model import ContourModel
from torchtts.prosody.expression import with_expression

# A seeded delivery strays from the mixture's mean by so many of its standard deviations.
_PITCH_SPREAD = 0.8
_LENGTH_SPREAD = 0.25
_SPREAD_REACH = 8  # Half-phones on each side that stray together, which is about a word.


@dataclass(frozen=True)
class HmeTargets:
    """A model's expectation lies nearer to the speaker's mean than speech does, so it is moved away again.

    Attributes:
        contour: a second opinion on F0.
        contour_share: its weight in their average.
        contrast: a factor on the distance of the spectra from their mean.
        pitch_range: the same for F0.
        length: a factor on durations, as a sound that is too short is harder to understand than one too long.
        deepest: semitones below the median F0 that no target passes, as only creaky units would match it.
        seed: if given, pitch and timing are drawn from the mixture, in place of its mean.
    """

    model: AcousticModel = field(repr=False)
    median_f0: float
    contour: ContourModel | None = field(default=None, repr=False)
    contour_share: float = 0.65
    contrast: float = 1.5
    pitch_range: float = 1.3
    length: float = 1.08
    deepest: float = math.inf
    seed: int | None = None

    def __call__(self, context: Context) -> Targets:
        mixture = self.model(context.columns, context.lengths)
        shift = self._towards_contour(context, mixture)
        if self.seed is not None:
            shift += _drawn_shift(context, mixture, self.seed)
        means = (mixture.means + shift[..., None, :]) * self._exaggeration(context.device)
        mixture = Mixture(mixture.log_weights, means, mixture.whitening)

        expected = mixture.mean * self.model.scale + self.model.mean
        duration = self.length * expected[..., LOG_DURATION].exp()
        log_f0 = expected[..., LOG_F0].clamp(min=math.log(self.median_f0) - SEMITONE * self.deepest)
        return with_expression(Targets(context, duration, log_f0, mixture), self.median_f0)

    def _towards_contour(self, context: Context, mixture: Mixture) -> Tensor:
        """(batch, half-phones, `ACOUSTICS`) what to add to every expert's mean."""
        shift = torch.zeros_like(mixture.means[..., 0, :])
        if self.contour:
            planned = self.contour(context.columns, context.lengths)
            shift[..., LOG_F0] = self.contour_share * (planned - mixture.mean[..., LOG_F0])
        return shift

    def _exaggeration(self, device: torch.device) -> Tensor:
        factors = torch.ones(ACOUSTICS, device=device)
        factors[SPECTRA] = self.contrast
        factors[LOG_F0] = self.pitch_range
        return factors


def _drawn_shift(context: Context, mixture: Mixture, seed: int) -> Tensor:
    """(batch, half-phones, `ACOUSTICS`) a slow random movement of pitch and length, on the mixture's own scale."""
    deviation = mixture.variances().sqrt()
    shift = torch.zeros_like(deviation)
    shift[..., LOG_F0] = _PITCH_SPREAD * _slow_noise(context, seed, "pitch")[..., None]
    shift[..., LOG_DURATION] = _LENGTH_SPREAD * _slow_noise(context, seed, "length")
    return shift * deviation


def _slow_noise(context: Context, seed: int, purpose: str) -> Tensor:
    """(batch, half-phones) with a mean of 0 and a variance of about 1."""
    words = halves(context["word_id"])
    draws = uniform(seed, purpose, words, torch.arange(words.shape[1], device=context.device))
    smooth = local_mean(draws[..., None] - 0.5, halves(context.mask).to(draws), _SPREAD_REACH)[..., 0]
    variance = (1 / 12) * 2 / (3 * (_SPREAD_REACH + 1))  # Of uniform draws under a triangular window.
    return smooth / variance**0.5
