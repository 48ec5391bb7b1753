"""Teach the pitch marker from the recordings whose first marks are cleanest."""

from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, pad

from torchtts.annotation.pitch import Excitation, irregularity
from torchtts.functional.filters import correlate
from torchtts.nn.pitch_marker import BLOCK, RATE, PitchMarker
from torchtts.training.fit import fit

_BATCH = 1024


def train_pitch_marker(
    items: Sequence[Excitation], marks: Sequence[Tensor], steps: int, logs: Path | None = None
) -> PitchMarker:
    """`marks` are first marks in seconds; the cleaner half of the recordings is used."""
    order = sorted(range(len(items)), key=lambda i: irregularity(items[i], marks[i]))[: (len(items) + 1) // 2]
    fast = torch.cat([pad(items[i].fast, (0, -items[i].fast.shape[1] % BLOCK)) for i in order], 1)
    slow = torch.cat([items[i].slow for i in order])
    wanted = torch.cat([_bells(marks[i], len(items[i].slow) * BLOCK) for i in order]).view(-1, BLOCK)
    views = PitchMarker.views(fast, slow)
    torch.manual_seed(0)
    marker = PitchMarker().to(fast.device)
    marker.layers[-1].bias.data.fill_(-3.0)

    def loss(step: int, chance: torch.Generator) -> Tensor:
        blocks = torch.randint(len(wanted), (_BATCH,), generator=chance).to(fast.device)
        logits = marker.layers(torch.cat([view[blocks] for view in views], 1))
        return binary_cross_entropy_with_logits(logits, wanted[blocks])

    fit(marker, loss, steps, "pitch marker", logs, learning_rate=6e-3)
    return marker


def _bells(marks: Tensor, samples: int) -> Tensor:
    spikes = marks.new_zeros(samples).index_fill(0, (marks * RATE).round().long(), 1.0)
    return correlate(spikes, torch.exp(-0.5 * (torch.arange(-8, 9, device=marks.device) / 2.0) ** 2)).clamp(0, 1)
