"""How to speak."""

import os
from dataclasses import replace
from numbers import Real
from typing import TypedDict

from torchtts.data.utterance import PITCHES, RATES, Sentence, Style
from torchtts.errors import Error
from torchtts.synthesis.method import Method

SAMPLE_RATES = (8000, 192_000)  # Hz.


class Options(TypedDict, total=False):
    """The keywords of every speaking call.

    Attributes:
        method: one of `Voice.methods`, or a `Method`; "hybrid" by default.
        rate: a factor on speed, from 0.5 to 5.
        pitch: semitones, from -12 to 12.
        sample_rate: of the result, from 8,000 to 192,000 Hz; the voice's own by default.
        lexicon: a file of pronunciations and abbreviations.
        seed: a whole number, for another delivery of the same text; without one, the likeliest.
        ssml: whether the text is SSML.
        markup: "none", "markdown" or "html"; by default only what is surely markup is left unspoken.
    """

    method: str | Method
    rate: float
    pitch: float
    sample_rate: int | None
    lexicon: str | os.PathLike[str] | None
    seed: int | None
    ssml: bool
    markup: str | None


def within(name: str, value: object, limits: tuple[float, float]) -> float:
    """The value of an option, if it is a number in its range."""
    low, high = limits
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise Error(f"The {name} must be from {low} to {high}, not {value!r}.")
    return float(value)


def styled(sentence: Sentence, rate: float, pitch: float, rates: tuple[float, float] = RATES) -> Sentence:
    """With the `rate` and `pitch` of a whole call worked into each word's own, and held within `rates`."""

    def combined(own: Style) -> Style:
        return Style(_clamp(own.rate * rate, rates), _clamp(own.pitch + pitch, PITCHES), own.volume)

    if (rate, pitch) == (1, 0):
        return sentence
    return replace(sentence, words=[replace(word, style=combined(word.style)) for word in sentence.words])


def _clamp(value: float, limits: tuple[float, float]) -> float:
    return max(limits[0], min(value, limits[1]))
