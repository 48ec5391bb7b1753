"""Make exclamations, questions and emphasis sound unlike statements.

Minutes of read speech hold too few of them for any model to learn from, so they are laid over what it predicts for
a statement. With s a point's progress from the nucleus (the last accented syllable) to the end of its clause,

    semitones = register + accent * [an earlier accented syllable] + peak * (1 - s²) * [from the nucleus on]

are added. An emphasised word gets such a peak of its own, and a yes/no question ends as `with_rises` says. A plain
statement gets nothing, and keeps its targets exactly.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.data.acoustics import SEMITONE
from torchtts.data.context import AT_STRESS, Context, Expression, Tune, halves
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.functional.filters import local_mean
from torchtts.prosody.rises import progress, with_rises


class Gesture(NamedTuple):
    """How a tune differs from a statement's.

    Attributes:
        span: a factor on the statement's distance from the speaker's median F0, before the nucleus.
        register: semitones, for the whole clause.
        accent: semitones more, on each accented syllable before the nucleus.
        peak: semitones more on the nucleus, which are lost again by the end of the clause.
        level: dB, for the whole clause.
        length: a factor on the duration of the nucleus and what follows it.
    """

    span: float = 1.0
    register: float = 0.0
    accent: float = 0.0
    peak: float = 0.0
    level: float = 0.0
    length: float = 1.0


GESTURES = {
    Tune.PLAIN: Gesture(),
    Tune.QUESTION: Gesture(register=1.0, accent=2.0, peak=2.0, level=1.0, length=1.05),
    Tune.YES_NO: Gesture(span=0.4, level=1.0, length=1.15),  # Level and low, for the rise to start from.
    Tune.EXCLAMATION: Gesture(register=2.5, accent=2.0, peak=4.0, level=3.0, length=1.1),
}
EMPHASIS = Gesture(peak=4.5, level=3.0, length=1.25)  # For one word.
_HUM_LENGTH = 2.5  # A factor on the nasals of a hum, which were recorded as short consonants.
_HUM_SPAN = 0.2  # A hum is nearly level.
_HUM_RISE = 4.0  # Semitones from the first part of "mm-hmm" to the second.
_HIGHEST = 8.0  # Semitones. Units that are moved further no longer sound like the speaker.
_SMOOTHING = 2  # Quarters of a phone on each side.


def with_expression(targets: Targets, median_f0: float) -> Targets:
    """The `targets` of a statement, changed as the `Expression` of their context asks."""
    context = targets.context
    expression = context.expression
    if expression is None:
        return targets
    gesture = _gestures(expression)
    span = torch.where(expression.is_tail, 1.0, gesture["span"])  # A rise that the voice has learnt stays whole.
    span = torch.where(expression.is_hum, _HUM_SPAN, span)
    widening = (_points(span) - 1) * (targets.log_f0 - math.log(median_f0))
    log_f0 = targets.log_f0 + widening + SEMITONE * _semitones(targets, expression, gesture)
    delivered = replace(
        context,
        rate=context.rate / _lengthening(context, expression, gesture),
        volume=context.volume * 10 ** ((gesture["level"] + EMPHASIS.level * expression.is_emphasised) / 20),
    )
    return with_rises(replace(targets, context=delivered, log_f0=log_f0), expression.clause, median_f0)


def _gestures(expression: Expression) -> dict[str, Tensor]:
    """Each field of each phone's `Gesture`, as (batch, phones)."""
    values = tuple(value for tune in Tune for value in GESTURES[tune])
    table = ragged.constant(values, expression.tune.device).view(len(Tune), -1)
    return dict(zip(Gesture._fields, ragged.rows(table, expression.tune).unbind(-1), strict=True))


def _semitones(targets: Targets, expression: Expression, gesture: dict[str, Tensor]) -> Tensor:
    """(batch, half-phones, 2) to add to the pitch."""
    context = targets.context
    is_accented = (context["accent"] > 0) & (context["to_stress"] == AT_STRESS) & ~expression.is_tail
    steady = gesture["register"] + gesture["accent"] * is_accented + _HUM_RISE * _ends_double_hum(context, expression)
    nuclear = _points(gesture["peak"]) * _fall(targets, expression.is_tail, expression.clause)
    from_stress = expression.is_emphasised & (context["to_stress"] >= AT_STRESS)
    emphatic = EMPHASIS.peak * _fall(targets, from_stress, context.word)

    stepped = (_points(steady) + nuclear + emphatic).clamp(max=_HIGHEST)
    is_speech = halves(halves(context["phone"] > 0))
    return local_mean(stepped.flatten(1)[..., None], is_speech.float(), _SMOOTHING).view_as(stepped)


def _fall(targets: Targets, is_within: Tensor, groups: Tensor) -> Tensor:
    """(batch, half-phones, 2) from 1 down to 0 through each group's phones that are within. It starts level."""
    return (1 - progress(targets, is_within, groups).square()) * _points(is_within)


def _ends_double_hum(context: Context, expression: Expression) -> Tensor:
    """(batch, phones) the last nasal of a hum that also starts with one."""
    starts_with_nasal = context.is_sonorant.gather(1, ragged.latest(context.starts_word))
    return expression.is_hum & starts_with_nasal & context.ends_word & ~context.starts_word


def _lengthening(context: Context, expression: Expression, gesture: dict[str, Tensor]) -> Tensor:
    """(batch, phones) factors on duration. Of several reasons to be longer, the greatest counts."""
    reasons = [
        torch.where(expression.is_tail, gesture["length"], 1.0),
        torch.where(expression.is_emphasised, EMPHASIS.length * gesture["length"], 1.0),
        torch.where(expression.is_hum & context.is_sonorant, _HUM_LENGTH, 1.0),
    ]
    return torch.stack(reasons).amax(0)


def _points(values: Tensor) -> Tensor:
    """(batch, phones) to (batch, half-phones, 1), for both F0 points of each."""
    return halves(values)[..., None]
