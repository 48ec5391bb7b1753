"""Each word's F0 as a contour from a codebook, plus an offset (Toshiba 2.1)."""

import math

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.nn.trees import Trees
from torchtts.parts import Parts
from torchtts.prosody.questions import questions
from torchtts.prosody.script import Script, halves
from torchtts.prosody.targets import SEMITONE, Targets
from torchtts.prosody.tree_targets import tree_durations
from torchtts.utterance import BOUNDARIES

POINTS = 8
KINDS = 4 * 2  # By the syllables before and after the main stress.


def word_places(script: Script, duration: Tensor) -> tuple[Tensor, Tensor]:
    """Each F0 point's share of its word (batch, half-phones, 2), and each word's first phone (batch, phones)."""
    seconds, word = duration * halves(script["phone"] > 0), halves(script.word)
    lengths = torch.zeros_like(seconds).scatter_add(1, word, seconds)
    before = seconds.cumsum(1) - seconds - (lengths.cumsum(1) - lengths).gather(1, word)
    times = before[..., None] + seconds[..., None] * seconds.new_tensor([0.25, 0.75])
    places = times / lengths.gather(1, word).clamp(min=1e-3)[..., None]
    return places.clamp(0, 1), ragged.latest(script["edge"] % 2 == 1)


def word_kinds(script: Script) -> Tensor:
    """(batch, phones), to be read at a word's first phone."""
    before = 2 - script["to_stress"].clamp(max=2)
    return (before > 0) * 4 + (script["syllables_after"] - before).clamp(0, 1) * 2 + (script["phrase_after"] == 0)


def codebook_targets(parts: Parts, script: Script) -> Targets:
    asked = questions(script)
    duration = tree_durations(parts, script, asked)
    places, first = word_places(script, duration)
    wanted = Trees.named(parts.tensors, "codebook.")(asked, word_kinds(script)[..., None])[:, :, 0]
    offset, plain, rising = wanted.mean(-1, keepdim=True), *parts.tensors["codebook.contours"]
    entry = torch.cdist(wanted - offset, plain[None], compute_mode="donot_use_mm_for_euclid_dist").argmin(-1)
    is_last = script.word == script.word.gather(1, script.lengths[:, None] - 1)
    asks = is_last & (script.rise.any(1, keepdim=True) | (script["boundary"] == BOUNDARIES.index("H-H%")))
    # The offset is predicted for a statement, whose last word may lie too low for a rise to be heard.
    raised = offset.clamp(min=math.log(parts.usual_f0) - 2 * SEMITONE) + rising[entry]
    contours = torch.where(asks[..., None], raised, offset + plain[entry])
    contours, point = halves(contours.gather(1, first[..., None].expand(-1, -1, POINTS))), places * (POINTS - 1.001)
    log_f0 = contours.gather(2, point.long()).lerp(contours.gather(2, point.long() + 1), point.frac())
    return Targets(script, duration, log_f0)
