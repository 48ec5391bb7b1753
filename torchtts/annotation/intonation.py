"""ToBI-style accents, breaks and boundary tones, from F0, timing, tags and punctuation (Toshiba 3.2).

A word is accented if its prominence is above 0:

    prominence = 0.3 * semitones above the declination line + 0.3 * length + 0.2 * level + a term for its class

All are measured on its stressed vowel, the length and the level as standard scores among the examples of that phone.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.data.acoustics import EARLY_LEVEL, LOG_DURATION, LOG_F0, SEMITONE
from torchtts.data.language import Language
from torchtts.data.phone_set import is_vowel
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence, Word, segments
from torchtts.features.scores import standard_scores

_PITCH_WEIGHT = 0.3  # For each semitone.
_LENGTH_WEIGHT = 0.3  # For each standard deviation.
_LEVEL_WEIGHT = 0.2  # For each standard deviation.
_CONTENT_WORD = 0.4  # The term for nouns, verbs and the like.
_FUNCTION_WORD = -0.9  # The term for the rest.
_QUESTION_RISE = 1.0  # Semitones at the end of a sentence that make it a rising question.
_CONTINUATION_RISE = 0.5  # Semitones at the end of a phrase that make its tone high.
_LENGTHENED = 1.2  # The standard score of a last rhyme that ends a phrase.
_NUCLEAR = 2  # The accent of a phrase's most prominent word.


class _Phone(NamedTuple):
    """How one phone was said.

    Attributes:
        semitones: its F0 in each of its four quarters.
        excursion: its highest F0, in semitones above the sentence's declination line.
        length, level: standard scores.
    """

    semitones: list[float]
    excursion: float
    length: float
    level: float


def with_intonation(takes: Sequence[Take], acoustics: Sequence[Tensor], language: Language) -> list[Take]:
    """The takes, with an accent and a boundary on each word of those that are used.

    Args:
        acoustics: (half-phones, `ACOUSTICS`) for each take that is used.
    """
    numbers = [take.phone_numbers(language.phone_set) for take in takes if take.is_used]
    phones = iter(_describe_phones(numbers, acoustics))
    return [
        replace(take, sentence=_labelled(take.sentence, next(phones), language)) if take.is_used else take
        for take in takes
    ]


def _describe_phones(numbers: Sequence[Tensor], acoustics: Sequence[Tensor]) -> list[list[_Phone]]:
    """The phones of each take, given their `numbers` (phones,) in the phone set."""
    counts = [len(own) for own in numbers]
    phones = torch.cat(list(numbers))
    halves = torch.cat(list(acoustics)).unflatten(0, (-1, 2))
    tracks = (halves[..., LOG_F0].flatten(1) / SEMITONE).split(counts)
    lengths = standard_scores(halves[..., LOG_DURATION].mean(1), phones).split(counts)
    levels = standard_scores(halves[..., EARLY_LEVEL].mean(1), phones).split(counts)
    return [
        list(map(_Phone, track.tolist(), _excursions(track).tolist(), length.tolist(), level.tolist()))
        for track, length, level in zip(tracks, lengths, levels, strict=True)
    ]


def _excursions(semitones: Tensor) -> Tensor:
    """(phones,) from (phones, quarters). Pitch drifts down through a sentence, and accents stand out from that line."""
    time = torch.linspace(-1, 1, len(semitones))[:, None]
    centred = semitones - semitones.mean()
    declination = time * (centred * time).mean() / time.square().mean()
    return (centred - declination).amax(1)


def _labelled(sentence: Sentence, phones: Sequence[_Phone], language: Language) -> Sentence:
    words = []
    prominences = {}
    start = 0
    for index, symbols in segments(sentence):
        own = phones[start : start + len(symbols)]
        start += len(symbols)
        if index < 0:
            continue
        word = sentence.words[index]
        is_content = language.is_content(word)
        prominence = _prominence(own[_stressed_vowel(word)], is_content)
        rhyme = own[_vowels(word)[-1] :]
        is_last = index + 1 == len(sentence.words)
        boundary = _final_tone(sentence, rhyme) if is_last else _inner_tone(word, rhyme, is_content)
        words.append(replace(word, accent=int(prominence > 0), boundary=boundary))
        prominences[id(words[-1])] = prominence
    labelled = replace(sentence, words=words)
    for phrase in labelled.phrases:
        max(phrase, key=lambda word: prominences[id(word)]).accent = _NUCLEAR
    return labelled


def _vowels(word: Word) -> list[int]:
    """Their places among its phones. In a word that has none, the first phone stands in."""
    return [place for place, phone in enumerate(word.phones) if is_vowel(phone)] or [0]


def _stressed_vowel(word: Word) -> int:
    stressed = [place for place, phone in enumerate(word.phones) if phone.endswith("1")]
    return (stressed or _vowels(word))[0]


def _prominence(vowel: _Phone, is_content: bool) -> float:
    acoustic = _PITCH_WEIGHT * vowel.excursion + _LENGTH_WEIGHT * vowel.length + _LEVEL_WEIGHT * vowel.level
    return acoustic + (_CONTENT_WORD if is_content else _FUNCTION_WORD)


def _rise(rhyme: Sequence[_Phone]) -> float:
    """Semitones from the start of a word's last vowel to late in the next phone, or in the vowel if none follows."""
    late = rhyme[1] if len(rhyme) > 1 else rhyme[0]
    return late.semitones[2] - rhyme[0].semitones[0]


def _final_tone(sentence: Sentence, rhyme: Sequence[_Phone]) -> str:
    return "H-H%" if sentence.tone == "yes-no" and _rise(rhyme) > _QUESTION_RISE else "L-L%"


def _inner_tone(word: Word, rhyme: Sequence[_Phone], is_content: bool) -> str:
    """Empty if no phrase ends with this word."""
    is_high = _rise(rhyme) > _CONTINUATION_RISE
    if word.pause:
        return "L-H%" if is_high else "L-L%"
    is_lengthened = sum(phone.length for phone in rhyme) / len(rhyme) > _LENGTHENED
    if word.punctuation or (is_lengthened and is_content):
        return "H-" if is_high else "L-"
    return ""
