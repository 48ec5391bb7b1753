"""What each half-phone should sound like."""

import math
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts.nn.hme import Mixture
from torchtts.phones import SONORANT
from torchtts.prosody.script import Script, halves

SEMITONE = math.log(2) / 12
RISE = (-1.0, 4.0)  # Semitones from the speaker's usual pitch, at the start and the end of a question's rise.


@dataclass(frozen=True)
class Targets:
    """What a method predicts for a batch.

    Attributes:
        duration: (batch, half-phones) seconds, at the voice's own rate.
        log_f0: (batch, half-phones, 2) log Hz, early and late in each, at the voice's own pitch.
        mixture: the distribution of standardised acoustics, where the method predicts one.
        frames: (batch, frames, channels) a trajectory every 5 ms, where the method predicts one.
    """

    script: Script
    duration: Tensor
    log_f0: Tensor
    mixture: Mixture | None = None
    frames: Tensor | None = None

    @property
    def phone(self) -> Tensor:
        return halves(self.script["phone"])

    @property
    def mask(self) -> Tensor:
        return halves(self.script.mask)


def with_rises(targets: Targets, usual_f0: float) -> Targets:
    """Make the rise of a yes/no question, from its last accented syllable to its last voiced sound."""
    script = targets.script
    sonorant = script.rise.new_tensor(SONORANT)
    seconds = (targets.duration * halves(script.rise & sonorant[script["phone"]]))[..., None]
    elapsed = seconds.cumsum(1) - seconds * seconds.new_tensor([0.75, 0.25])
    share = elapsed / seconds.sum(1, keepdim=True).clamp(min=1e-3)
    rising = math.log(usual_f0) + SEMITONE * (RISE[0] + (RISE[1] - RISE[0]) * share)
    return replace(targets, log_f0=torch.where(halves(script.rise)[..., None], rising, targets.log_f0))
