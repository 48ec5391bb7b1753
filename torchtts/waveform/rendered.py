"""What a waveform stage returns."""

from dataclasses import dataclass

from torch import Tensor


@dataclass(frozen=True)
class Rendered:
    """Attributes:
    audio: (samples,) the batch's sentences one after another.
    lengths: (batch, half-phones) samples.
    weights: (batch, half-phones, N) of the selected units in the sound, where the method selects any.
    cycles: (batch, half-phones, 2) the voiced cycles, and those among them that are fused.
    """

    audio: Tensor
    lengths: Tensor
    weights: Tensor | None = None
    cycles: Tensor | None = None
