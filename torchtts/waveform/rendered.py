"""What a waveform stage returns, and the last step that they all share."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.prosody.targets import Targets


@dataclass(frozen=True)
class Rendered:
    """A batch as samples.

    Attributes:
        audio: (samples,) the batch's sentences one after another.
        lengths: (batch, half-phones) samples.
        weights: (batch, half-phones, N) of the selected units in the sound, where the method selects any.
        cycles: (batch, half-phones, 2) the voiced cycles, and those among them that are fused.
    """

    audio: Tensor
    lengths: Tensor
    weights: Tensor | None = None
    cycles: Tensor | None = None


def pause_gaps(targets: Targets, lengths: Tensor, sample_rate: int) -> Tensor:
    """(batch, half-phones) samples of silence after each: what each pause still lacks, in its middle."""
    script = targets.script
    lacking = (script.silence * sample_rate).round().long() - lengths.unflatten(1, (-1, 2)).sum(2)
    lacking = lacking.clamp(min=0) * ((script["phone"] == 0) & script.mask)
    return torch.stack([lacking, torch.zeros_like(lacking)], 2).flatten(1)


def place(wave: Tensor, lengths: Tensor, gain: Tensor, delay: Tensor, silence: Tensor) -> Tensor:
    """Scale `wave` by a gain that glides from cycle to cycle, and move each cycle `delay` samples later."""
    cycle, offset = ragged.expand(lengths, len(wave))
    slope = (gain.roll(-1) - gain) / lengths
    wave = wave * gain.index_select(0, cycle).addcmul_(slope.index_select(0, cycle), offset)
    places = torch.arange(len(wave), device=wave.device) + delay.index_select(0, cycle)
    return wave.new_zeros(len(wave) + int(silence)).scatter_(0, places, wave)
