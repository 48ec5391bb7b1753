"""What each half-phone should sound like."""

from dataclasses import dataclass
from functools import cached_property

from torch import Tensor

from torchtts.data.acoustics import FRAME
from torchtts.data.context import Context, halves
from torchtts.nn.hme import Mixture

_LEAST_FRAMES = 2  # One for the early part of a half-phone, and one for the late.


@dataclass(frozen=True, eq=False)
class Targets:
    """What a method predicts for a batch.

    Attributes:
        context: the sentences that are predicted.
        duration: (batch, half-phones) seconds, at the voice's own rate.
        log_f0: (batch, half-phones, 2) log Hz, early and late in each, at the voice's own pitch.
        mixture: the distribution of standardised acoustics, where the method predicts one.
        frames: (batch, frames, channels) a trajectory every 5 ms, where the method predicts one.
    """

    context: Context
    duration: Tensor
    log_f0: Tensor
    mixture: Mixture | None = None
    frames: Tensor | None = None

    @cached_property
    def phone(self) -> Tensor:
        """(batch, half-phones) numbers in the phone set; a pause is 0."""
        return halves(self.context["phone"])

    @cached_property
    def mask(self) -> Tensor:
        """(batch, half-phones), false in the padding."""
        return halves(self.context.mask)


def frame_counts(targets: Targets) -> Tensor:
    """(batch, half-phones) frames of the trajectory in each."""
    return (targets.duration / FRAME).round().long().clamp(min=_LEAST_FRAMES) * targets.mask
