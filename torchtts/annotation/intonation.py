"""ToBI-style accents, breaks and boundary tones, from F0, timing, tags and punctuation (Toshiba 3.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.data.acoustics import EARLY_LEVEL, LOG_DURATION, LOG_F0, SEMITONE
from torchtts.data.language import Language
from torchtts.data.phone_set import is_vowel
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence, segments
from torchtts.features.scores import standard_scores

# A word is accented if its prominence is above 0. That sums its semitones above the declination line, its standard
# scores of length and level, and its class.
_PITCH_WEIGHT, _LENGTH_WEIGHT, _LEVEL_WEIGHT = 0.3, 0.3, 0.2
_CONTENT_WORD, _FUNCTION_WORD = 0.4, -0.9
_QUESTION_RISE, _CONTINUATION_RISE = 1.0, 0.5  # Semitones.
_LENGTHENED = 1.2  # The standard score of a last rhyme that ends a phrase.
_F0_POINTS = 4


class _PhoneProsody(NamedTuple):
    semitones: list[float]
    length: float
    level: float


def label_intonation(takes: Sequence[Take], acoustics: Sequence[Tensor], language: Language) -> None:
    """Set each word's accent and boundary, given each take's half-phone `acoustics`."""
    phones = torch.cat([take.phone_numbers(language.phone_set) for take in takes])
    whole = torch.cat(list(acoustics)).unflatten(0, (-1, 2))
    length, level = (standard_scores(whole[..., column].mean(1), phones) for column in (LOG_DURATION, EARLY_LEVEL))
    table = torch.cat([whole[..., LOG_F0].flatten(1) / SEMITONE, length[:, None], level[:, None]], 1)
    for take, rows in zip(takes, table.split([len(take.alignment_cost) for take in takes]), strict=True):
        _label(take.sentence, rows, language)


def _label(sentence: Sentence, table: Tensor, language: Language) -> None:
    """`table` has a row of `_PhoneProsody` for each phone."""
    # Pitch drifts down through a sentence; accents stand out from that line.
    time = torch.linspace(-1, 1, len(table))[:, None]
    pitch = table[:, :_F0_POINTS] - table[:, :_F0_POINTS].mean()
    raised = (pitch - time * (pitch * time).mean() / time.square().mean()).amax(1).tolist()
    rows = [_PhoneProsody(row[:_F0_POINTS], *row[_F0_POINTS:]) for row in table.tolist()]
    place, prominence = 0, {}
    for index, phones in segments(sentence):
        own = range(place, place := place + len(phones))
        if index < 0:
            continue
        word = sentence.words[index]
        vowels = [at for at, phone in zip(own, phones, strict=True) if is_vowel(phone)] or [own[0]]
        stressed = next((at for at, phone in zip(own, phones, strict=True) if phone.endswith("1")), vowels[0])
        is_content = language.is_content(word)
        prominence[id(word)] = (
            _PITCH_WEIGHT * raised[stressed]
            + _LENGTH_WEIGHT * rows[stressed].length
            + _LEVEL_WEIGHT * rows[stressed].level
            + (_CONTENT_WORD if is_content else _FUNCTION_WORD)
        )
        word.accent = int(prominence[id(word)] > 0)
        rhyme = [rows[at].length for at in range(vowels[-1], own[-1] + 1)]
        rise = rows[min(vowels[-1] + 1, own[-1])].semitones[2] - rows[vowels[-1]].semitones[0]
        if index + 1 == len(sentence.words):
            word.boundary = "H-H%" if sentence.tone == "yes-no" and rise > _QUESTION_RISE else "L-L%"
        elif word.pause:
            word.boundary = "L-H%" if rise > _CONTINUATION_RISE else "L-L%"
        else:
            lengthened = sum(rhyme) / len(rhyme) > _LENGTHENED and is_content
            word.boundary = ("H-" if rise > _CONTINUATION_RISE else "L-") if word.punctuation or lengthened else ""
    for phrase in sentence.phrases:
        max(phrase, key=lambda word: prominence[id(word)]).accent = 2
