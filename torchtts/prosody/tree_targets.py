"""Targets from regression trees: durations, and a trajectory of 5 ms frames (CMU 2.2 and 2.3.1)."""

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.functional.filters import local_mean
from torchtts.nn.trees import Trees
from torchtts.parts import Parts
from torchtts.prosody.questions import questions
from torchtts.prosody.script import Script, halves
from torchtts.prosody.targets import Targets, with_rises

FRAME = 0.005
STATES = 4  # A phone's quarters.
MEL_CEPSTRA, FRAME_F0, FRAME_VOICED = slice(0, 25), 25, 26


def tree_durations(parts: Parts, script: Script, asked: Tensor) -> Tensor:
    """(batch, half-phones) seconds, given the script's `questions`."""
    return halves(Trees.named(parts.tensors, "durations.")(asked, script["phone"][..., None])[..., 0, 0])


def context_only(parts: Parts, script: Script) -> Targets:
    """No prediction at all, for a method that chooses by symbolic context."""
    duration = halves(torch.full_like(script.rate, 0.04))
    log_f0 = torch.full_like(duration, parts.usual_f0).log()[..., None].expand(-1, -1, 2)
    return with_rises(Targets(script, duration, log_f0), parts.usual_f0)


def frame_counts(targets: Targets) -> Tensor:
    """(batch, half-phones) frames of the trajectory in each."""
    return (targets.duration / FRAME).round().long().clamp(min=2) * targets.mask


def trajectory_targets(parts: Parts, script: Script) -> Targets:
    asked = questions(script)
    kinds = script["phone"][..., None] * STATES + torch.arange(STATES, device=parts.device)
    states = Trees.named(parts.tensors, "frames.")(asked, kinds).flatten(1, 2)
    log_f0 = _smoothed(states[..., FRAME_F0, None], STATES * script.lengths, 6).view(len(states), -1, 2)
    targets = with_rises(Targets(script, tree_durations(parts, script, asked), log_f0), parts.usual_f0)
    states[..., FRAME_F0] = targets.log_f0.flatten(1)
    counts = frame_counts(targets)
    ends = torch.stack([counts // 2, counts - counts // 2], -1).flatten(1).cumsum(1)
    steps = torch.arange(int(ends.max()), device=parts.device).expand(len(ends), -1).contiguous()
    state = torch.searchsorted(ends, steps, right=True).clamp(max=ends.shape[1] - 1)
    frames = states.gather(1, state[..., None].expand(-1, -1, states.shape[2]))
    return Targets(script, targets.duration, targets.log_f0, frames=_smoothed(frames, ends[:, -1], 2))


def _smoothed(values: Tensor, lengths: Tensor, reach: int) -> Tensor:
    """`values` (batch, steps, channels) under a triangular window, which never reaches into the padding."""
    return local_mean(values, ragged.length_mask(lengths, values.shape[1]).float(), reach)
