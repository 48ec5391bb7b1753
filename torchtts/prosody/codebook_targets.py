"""Each word's F0 as a contour from a codebook, plus an offset (Toshiba 2.1)."""

import math
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts.data.acoustics import SEMITONE
from torchtts.data.context import AT_STRESS, Context, halves
from torchtts.data.targets import Targets
from torchtts.data.utterance import BOUNDARIES, RISING
from torchtts.features.questions import questions
from torchtts.functional import ragged
from torchtts.nn.trees import Trees
from torchtts.prosody.expression import with_expression
from torchtts.prosody.tree_targets import tree_durations

POINTS = 8  # Of a contour.
RISE = (1.0, 6.0)  # Semitones from its offset at the start and the end of a question's entry, where it is made by rule.
_LOWEST_QUESTION = 2  # Semitones below the median F0.
KINDS = 8  # Of words: with or without syllables before the main stress, and after it, and ending a phrase or not.


def word_places(context: Context, duration: Tensor) -> tuple[Tensor, Tensor]:
    """Each F0 point's share of its word (batch, half-phones, 2), and each word's first phone (batch, phones)."""
    seconds = duration * halves(context["phone"] > 0)
    word = halves(context.word)
    lengths = torch.zeros_like(seconds).scatter_add(1, word, seconds)
    before = seconds.cumsum(1) - seconds - (lengths.cumsum(1) - lengths).gather(1, word)
    times = before[..., None] + seconds[..., None] * seconds.new_tensor([0.25, 0.75])
    places = times / lengths.gather(1, word).clamp(min=1e-3)[..., None]
    return places.clamp(0, 1), ragged.latest(context.starts_word)


def word_kinds(context: Context) -> Tensor:
    """(batch, phones), to be read at a word's first phone."""
    before = AT_STRESS - context["to_stress"].clamp(max=AT_STRESS)
    starts_weak = before > 0
    ends_weak = context["syllables_after"] > before
    ends_phrase = context["phrase_after"] == 0
    return 4 * starts_weak + 2 * ends_weak + ends_phrase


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
        point = places * (POINTS - 1.001)  # Just short of the last, so that the next one exists.
        log_f0 = contours.gather(2, point.long()).lerp(contours.gather(2, point.long() + 1), point.frac())
        expressed = with_expression(Targets(context, duration, log_f0), self.median_f0)
        # The codebook has its own entries for a question's last word.
        keeps_entry = halves(_ends_question(context))[..., None]
        return replace(expressed, log_f0=torch.where(keeps_entry, log_f0, expressed.log_f0))

    def _contours(self, context: Context, asked: Tensor) -> Tensor:
        """(batch, phones, `POINTS`) log F0, to be read at a word's first phone."""
        wanted = self.codebook.trees(asked, word_kinds(context)[..., None])[:, :, 0]
        offset = wanted.mean(-1, keepdim=True)
        distances = torch.cdist(wanted - offset, self.codebook.plain[None], compute_mode="donot_use_mm_for_euclid_dist")
        entry = distances.argmin(-1)
        # The offset is predicted for a statement, whose last word may lie too low for a rise to be heard.
        raised = offset.clamp(min=math.log(self.median_f0) - _LOWEST_QUESTION * SEMITONE)
        rising = raised + self.codebook.rising[entry]
        return torch.where(_ends_question(context)[..., None], rising, offset + self.codebook.plain[entry])


def _ends_question(context: Context) -> Tensor:
    """(batch, phones) true in the last word of a yes/no question."""
    is_last = context.word == context.word.gather(1, context.lengths[:, None] - 1)
    is_made = (context.rise & is_last).any(1, keepdim=True)
    return is_last & (is_made | (context["boundary"] == BOUNDARIES.index(RISING)))
