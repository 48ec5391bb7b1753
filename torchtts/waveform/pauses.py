"""Give the joined cycles their levels, and put the silence of pauses between them."""

import torch
from torch import Tensor

from torchtts.data.acoustics import FULL_SCALE
from torchtts.data.targets import Targets
from torchtts.data.waveform import Waveform
from torchtts.functional.psola import place
from torchtts.waveform.grains import Joined


def place_pauses(joined: Joined) -> Waveform:
    grains = joined.grains
    plan = grains.plan
    cycles = plan.cycles
    targets = plan.selection.targets

    def by_half_phone(values: Tensor) -> Tensor:
        return (
            torch.zeros_like(targets.phone).flatten().index_add_(0, cycles.half, values.long()).view_as(targets.phone)
        )

    sounding = by_half_phone(grains.lengths)
    gaps = pause_gaps(targets, sounding, plan.inventory.sample_rate)
    samples = len(joined.wave) + int(gaps.sum())
    audio = place(joined.wave, grains.lengths, plan.gains / FULL_SCALE, cycles.of(silence_before(gaps)), samples)

    is_fused = torch.zeros_like(cycles.voiced).index_fill_(0, joined.fused, True)
    counts = torch.stack([by_half_phone(cycles.voiced), by_half_phone(is_fused)], -1)
    return Waveform(plan.selection, audio, sounding + gaps, plan.weights, counts)


def pause_gaps(targets: Targets, lengths: Tensor, sample_rate: int) -> Tensor:
    """(batch, half-phones) samples of silence after each: what each pause still lacks, in its middle."""
    context = targets.context
    wanted = (context.silence * sample_rate).round().long()
    lacking = (wanted - lengths.unflatten(1, (-1, 2)).sum(2)).clamp(min=0)
    lacking = lacking * ((context["phone"] == 0) & context.mask)
    return torch.stack([lacking, torch.zeros_like(lacking)], 2).flatten(1)


def silence_before(gaps: Tensor) -> Tensor:
    """(batch, half-phones) the sum of all earlier `gaps` in the batch."""
    return gaps.flatten().cumsum(0).view_as(gaps) - gaps
