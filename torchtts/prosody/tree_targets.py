"""Targets from regression trees: durations, and a trajectory of 5 ms frames (CMU 2.2 and 2.3.1)."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts.data.acoustics import FRAME_F0
from torchtts.data.context import Context, halves
from torchtts.data.targets import Targets, frame_counts
from torchtts.features.questions import questions
from torchtts.functional import ragged
from torchtts.functional.filters import local_mean
from torchtts.nn.trees import Trees
from torchtts.prosody.expression import with_expression

QUARTERS = 4  # A phone's states.


def tree_durations(trees: Trees, context: Context, asked: Tensor) -> Tensor:
    """(batch, half-phones) seconds, given the context's `questions`."""
    return halves(trees(asked, context["phone"][..., None])[..., 0, 0])


@dataclass(frozen=True)
class FlatTargets:
    """No prediction at all, for a method that chooses by symbolic context. `duration` is in seconds."""

    median_f0: float
    duration: float = 0.04

    def __call__(self, context: Context) -> Targets:
        duration = halves(torch.full_like(context.rate, self.duration))
        log_f0 = torch.full_like(duration, self.median_f0).log()[..., None].expand(-1, -1, 2)
        return with_expression(Targets(context, duration, log_f0), self.median_f0)


@dataclass(frozen=True)
class TrajectoryTargets:
    """A tree for each quarter of each phone gives its frames.

    Attributes:
        f0_reach: the quarters on each side over which F0 is smoothed.
        frame_reach: the frames on each side over which everything is.
    """

    durations: Trees
    frames: Trees
    median_f0: float
    f0_reach: int = 6
    frame_reach: int = 2

    def __call__(self, context: Context) -> Targets:
        asked = questions(context)
        kinds = context["phone"][..., None] * QUARTERS + torch.arange(QUARTERS, device=context.device)
        quarters = self.frames(asked, kinds).flatten(1, 2)
        log_f0 = _smoothed(quarters[..., FRAME_F0, None], QUARTERS * context.lengths, self.f0_reach)
        duration = tree_durations(self.durations, context, asked)
        targets = with_expression(Targets(context, duration, log_f0.view(len(quarters), -1, 2)), self.median_f0)
        quarters[..., FRAME_F0] = targets.log_f0.flatten(1)

        counts = frame_counts(targets)
        ends = torch.stack([counts // 2, counts - counts // 2], -1).flatten(1).cumsum(1)
        steps = torch.arange(int(ends.max()), device=context.device).expand(len(ends), -1).contiguous()
        quarter = torch.searchsorted(ends, steps, right=True).clamp(max=ends.shape[1] - 1)
        frames = quarters.gather(1, quarter[..., None].expand(-1, -1, quarters.shape[2]))
        return replace(targets, frames=_smoothed(frames, ends[:, -1], self.frame_reach))


def _smoothed(values: Tensor, lengths: Tensor, reach: int) -> Tensor:
    """`values` (batch, steps, channels) under a triangular window, which never reaches into the padding."""
    return local_mean(values, ragged.length_mask(lengths, values.shape[1]).float(), reach)
