"""Targets from the hierarchical mixture of experts (Lessac 3.4)."""

from dataclasses import dataclass, field

import torch

from torchtts.data.acoustics import ACOUSTICS, LOG_DURATION, LOG_F0, SPECTRA
from torchtts.data.context import Context
from torchtts.data.targets import Targets
from torchtts.nn.hme import Mixture
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.prosody.contour_model import ContourModel
from torchtts.prosody.rises import with_rises


@dataclass(frozen=True)
class HmeTargets:
    """A model's expectation lies nearer to the speaker's mean than speech does, so it is moved away again.

    Attributes:
        contour, contour_share: a second opinion on F0, and its weight in their average.
        contrast, pitch_range: factors on the distance of the spectra, and of F0, from their means.
        length: a factor on durations, as a sound that is too short is harder to understand than one too long.
    """

    model: AcousticModel = field(repr=False)
    median_f0: float
    contour: ContourModel | None = field(default=None, repr=False)
    contour_share: float = 0.65
    contrast: float = 1.5
    pitch_range: float = 1.3
    length: float = 1.08

    def __call__(self, context: Context) -> Targets:
        mixture = self.model(context.columns, context.lengths)
        factors = torch.ones(ACOUSTICS, device=context.device)
        factors[SPECTRA] = self.contrast
        factors[LOG_F0] = self.pitch_range
        shift = torch.zeros_like(mixture.means[..., 0, :])
        if self.contour:
            planned = self.contour(context.columns, context.lengths)
            shift[..., LOG_F0] = self.contour_share * (planned - mixture.mean[..., LOG_F0])
        mixture = Mixture(mixture.log_weights, (mixture.means + shift[..., None, :]) * factors, mixture.whitening)
        expected = mixture.mean * self.model.scale + self.model.mean
        duration = self.length * expected[..., LOG_DURATION].exp()
        return with_rises(Targets(context, duration, expected[..., LOG_F0], mixture), self.median_f0)
