"""Each word's F0 as a contour from a codebook, plus an offset (Toshiba 2.1)."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.data.acoustics import SEMITONE
from torchtts.data.context import AT_STRESS, Context, halves
from torchtts.data.targets import Targets
from torchtts.data.utterance import BOUNDARIES
from torchtts.features.questions import questions
from torchtts.functional import ragged
from torchtts.nn.trees import Trees
from torchtts.prosody.tree_targets import tree_durations

POINTS = 8  # Of a contour.
_LOWEST_QUESTION = 2  # Semitones below the usual pitch.
KINDS = 4 * 2  # By the syllables before and after the main stress.


def word_places(context: Context, duration: Tensor) -> tuple[Tensor, Tensor]:
    """Each F0 point's share of its word (batch, half-phones, 2), and each word's first phone (batch, phones)."""
    seconds, word = duration * halves(context["phone"] > 0), halves(context.word)
    lengths = torch.zeros_like(seconds).scatter_add(1, word, seconds)
    before = seconds.cumsum(1) - seconds - (lengths.cumsum(1) - lengths).gather(1, word)
    times = before[..., None] + seconds[..., None] * seconds.new_tensor([0.25, 0.75])
    places = times / lengths.gather(1, word).clamp(min=1e-3)[..., None]
    return places.clamp(0, 1), ragged.latest(context.starts_word)


def word_kinds(context: Context) -> Tensor:
    """(batch, phones), to be read at a word's first phone."""
    before = AT_STRESS - context["to_stress"].clamp(max=AT_STRESS)
    return (before > 0) * 4 + (context["syllables_after"] - before).clamp(0, 1) * 2 + (context["phrase_after"] == 0)


@dataclass(frozen=True, repr=False)
class Codebook:
    """Trees that predict a word's log F0, and the entries (entries, `POINTS`) for statements and for questions."""

    trees: Trees
    plain: Tensor
    rising: Tensor


@dataclass(frozen=True)
class CodebookTargets:
    durations: Trees
    codebook: Codebook
    median_f0: float

    def __call__(self, context: Context) -> Targets:
        asked = questions(context)
        duration = tree_durations(self.durations, context, asked)
        places, first = word_places(context, duration)
        contours = halves(self._contours(context, asked).gather(1, first[..., None].expand(-1, -1, POINTS)))
        point = places * (POINTS - 1.001)
        log_f0 = contours.gather(2, point.long()).lerp(contours.gather(2, point.long() + 1), point.frac())
        return Targets(context, duration, log_f0)

    def _contours(self, context: Context, asked: Tensor) -> Tensor:
        """(batch, phones, `POINTS`) log F0, to be read at a word's first phone."""
        wanted = self.codebook.trees(asked, word_kinds(context)[..., None])[:, :, 0]
        offset = wanted.mean(-1, keepdim=True)
        distances = torch.cdist(wanted - offset, self.codebook.plain[None], compute_mode="donot_use_mm_for_euclid_dist")
        entry = distances.argmin(-1)
        is_last = context.word == context.word.gather(1, context.lengths[:, None] - 1)
        asks = is_last & (context.rise.any(1, keepdim=True) | (context["boundary"] == BOUNDARIES.index("H-H%")))
        # The offset is predicted for a statement, whose last word may lie too low for a rise to be heard.
        raised = offset.clamp(min=math.log(self.median_f0) - _LOWEST_QUESTION * SEMITONE)
        return torch.where(asks[..., None], raised + self.codebook.rising[entry], offset + self.codebook.plain[entry])
