"""Targets from the HME."""

from dataclasses import dataclass

import torch

from torchtts.parts import Parts
from torchtts.prosody.acoustic import ACOUSTICS, LOG_DURATION, LOG_F0
from torchtts.prosody.script import Script
from torchtts.prosody.targets import Targets, with_rises


@dataclass(frozen=True)
class HmeTargets:
    """A model's expectation lies nearer to the speaker's mean than speech does, so it is moved away again.

    Attributes:
        contrast, pitch_range: factors on the distance of the spectra, and of F0, from their means.
        length: a factor on durations, as a sound that is too short is harder to understand than one too long.
    """

    contrast: float = 1.5
    pitch_range: float = 1.3
    length: float = 1.08

    def __call__(self, parts: Parts, script: Script) -> Targets:
        mixture = parts.acoustic(script.context, script.lengths)
        factors = torch.ones(ACOUSTICS, device=parts.device)
        factors[: LOG_F0.start], factors[LOG_F0] = self.contrast, self.pitch_range
        mixture = mixture._replace(means=mixture.means * factors)
        expected = mixture.mean * parts.acoustic.scale + parts.acoustic.mean
        duration = self.length * expected[..., LOG_DURATION].exp()
        return with_rises(Targets(script, duration, expected[..., LOG_F0], mixture), parts.usual_f0)
