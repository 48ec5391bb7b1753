"""Describe each phone of a batch of sentences by its linguistic context."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np
import torch
from torch import Tensor

from torchtts.data.context import (
    AT_STRESS,
    CODA,
    COLUMN,
    COLUMNS,
    ENDS_WORD,
    IDENTITIES,
    NUCLEUS,
    ONSET,
    STARTS_WORD,
    Context,
    Expression,
    Tune,
)
from torchtts.data.language import Language
from torchtts.data.phone_set import PhoneSet, Pronunciation, is_vowel
from torchtts.data.take import Take
from torchtts.data.utterance import BOUNDARIES, PUNCTUATION, TONES, Sentence, crossing_arcs, segments
from torchtts.features.delivery import Delivery, Place, clauses, deliveries
from torchtts.nn.log_linear import code

# Stored models depend on every column and its coding, so a change to either needs a new version.
VERSION = "context-1"

_POSITIONS = 20  # Parts of a sentence.
_HEAD_REACH = 3  # Words on each side that "head" tells apart.
_ACCENTS_TO_COME = 2  # That an unfinished sentence is taken to have still.
_WORD_COLUMNS = slice(COLUMN["tag"], COLUMN["tone"] + 1)
_PHONE_COLUMNS = [*range(COLUMN["tag"]), *(COLUMN[name] for name in IDENTITIES)]


def encode_context(
    sentences: Sequence[Sentence],
    language: Language,
    device: torch.device,
    *,
    make_rises: bool = False,
    expressive: bool = False,
) -> Context:
    """The sentences as one padded batch.

    Args:
        make_rises: describe yes/no questions as unfinished sentences, the nearest that the voice knows.
        expressive: add the `Expression`, which speaking needs and training does not.
    """
    phone_rows: list[np.ndarray] = []  # These three have an item for each word and each pause.
    word_rows: list[tuple[int, ...]] = []
    delivered: list[Delivery] = []
    lengths = []
    for sentence in sentences:
        own_clauses = list(clauses(sentence, make_rises=make_rises))
        own_phones = [_describe_phones(phones, language.phone_set) for _, phones in segments(sentence)]
        own_deliveries = deliveries(sentence, own_clauses, language.phone_set)
        described = _describe_words(sentence, language, {clause.indices[-1] for clause in own_clauses if clause.rises})
        phone_rows += own_phones
        word_rows += [described[delivery.word] for delivery in own_deliveries]
        delivered += own_deliveries
        lengths.append(sum(map(len, own_phones)))

    sizes = np.array(lengths)
    counts = [len(rows) for rows in phone_rows]
    padded = _padded_columns(np.concatenate(phone_rows), np.repeat(word_rows, counts, 0), sizes)
    columns = torch.from_numpy(padded).to(device)
    delivery = _padded_deliveries(np.repeat(np.array(delivered, np.float32), counts, 0), sizes, device)
    is_tail = _is_tail(columns, delivery["place"])
    is_expressive = (expressive or make_rises) and any(own.is_expressive for own in delivered)
    return Context(
        language.phone_set,
        columns,
        lengths=torch.from_numpy(sizes).to(device),
        word=delivery["word"].long(),
        silence=delivery["silence"],
        rate=delivery["rate"],
        pitch=delivery["pitch"],
        volume=delivery["volume"],
        rise=is_tail & (delivery["rises"] > 0),
        is_fast=any(own.rate > 1 for own in delivered),
        expression=_expression(columns, delivery, is_tail) if is_expressive else None,
    )


def encode_takes(takes: Sequence[Take], language: Language, at_once: int = 256) -> Iterator[Context]:
    """The takes' sentences in order, `at_once` in a batch, on the CPU."""
    for first in range(0, len(takes), at_once):
        yield encode_context([take.sentence for take in takes[first : first + at_once]], language, torch.device("cpu"))


def _padded_columns(of_phones: np.ndarray, of_words: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """(batch, phones, columns) from two tables with a row for each phone of sentences of these `sizes`."""
    places = np.arange(sizes.max())
    within = places < sizes[:, None]
    rows = np.zeros((len(of_phones), len(COLUMN)), np.int64)
    rows[:, _PHONE_COLUMNS] = of_phones
    rows[:, _WORD_COLUMNS] = of_words
    padded = np.zeros((*within.shape, len(COLUMN)), np.int64)
    padded[within] = rows
    padded[..., COLUMN["position"]] = within * (_POSITIONS * places // (sizes[:, None] - 1))
    return padded


def _padded_deliveries(rows: np.ndarray, sizes: np.ndarray, device: torch.device) -> dict[str, Tensor]:
    """Each field of `Delivery` as (batch, phones). The padding is 1, which is safe to divide by."""
    within = np.arange(sizes.max()) < sizes[:, None]
    padded = np.ones((*within.shape, len(Delivery._fields)), np.float32)
    padded[within] = rows
    return dict(zip(Delivery._fields, torch.from_numpy(padded).to(device).unbind(-1), strict=True))


def _is_tail(columns: Tensor, place: Tensor) -> Tensor:
    """(batch, phones) see `Expression.is_tail`. `place` (batch, phones) is the `Place` of each one's word."""
    from_stress = columns[..., COLUMN["to_stress"]] >= AT_STRESS
    is_speech = columns[..., COLUMN["phone"]] > 0
    return is_speech & ((place == Place.AFTER) | ((place == Place.NUCLEUS) & from_stress))


def _expression(columns: Tensor, delivery: dict[str, Tensor], is_tail: Tensor) -> Expression:
    is_speech = columns[..., COLUMN["phone"]] > 0
    flags = {name: is_speech & (delivery[name] > 0) for name in ("is_emphasised", "is_hum", "is_alone")}
    tune = delivery["tune"].long()
    falls = (tune == Tune.QUESTION) | (tune == Tune.EXCLAMATION)
    stands_out = (falls & (delivery["place"] == Place.NUCLEUS)) | flags["is_emphasised"] | flags["is_hum"]
    is_peak = is_speech & stands_out & (columns[..., COLUMN["to_stress"]] == AT_STRESS)
    return Expression(delivery["clause"].long(), tune, is_tail, is_peak, **flags)


def _capped(column: str, value: int) -> int:
    return max(0, min(value, (COLUMNS[column] or 0) - 1))


@lru_cache(maxsize=20_000)
def _describe_phones(phones: Pronunciation, phone_set: PhoneSet) -> np.ndarray:
    """(phones, `_PHONE_COLUMNS`) for one word."""
    syllables = phone_set.syllabify(phones)
    stresses = [next((int(phone[-1]) for phone in syllable if is_vowel(phone)), 0) for syllable in syllables]
    main = stresses.index(1) if 1 in stresses else 0
    rows: list[tuple[int, ...]] = []
    word_id = code(" ".join(phones))
    for number, (syllable, stress) in enumerate(zip(syllables, stresses, strict=True)):
        nucleus = next((place for place, phone in enumerate(syllable) if is_vowel(phone)), 0)
        counted = (
            _capped("syllables_before", number),
            _capped("syllables_after", len(syllables) - 1 - number),
            _capped("to_stress", number - main + AT_STRESS),
        )
        for place, phone in enumerate(syllable):
            role = ONSET if place < nucleus else NUCLEUS if place == nucleus else CODA
            edge = (0 if rows else STARTS_WORD) | (ENDS_WORD if len(rows) + 1 == len(phones) else 0)
            place_in_word = word_id + len(rows)
            place_in_syllable = code(" ".join(syllable)) + place
            rows.append((phone_set.index[phone], stress, role, edge, *counted, place_in_word, place_in_syllable))
    return np.array(rows, np.int64)


def _describe_words(sentence: Sentence, language: Language, rising: set[int]) -> list[tuple[int, ...]]:
    """The `_WORD_COLUMNS` of each word. Those whose indices are in `rising` end a rise that is made by rule."""
    words = sentence.words
    phrases = sentence.phrases
    last = len(words) - 1
    arcs = crossing_arcs(words)
    accents = list(accumulate((bool(word.accent) for word in words), initial=0))
    goes_on = sentence.tone == "open" or last in rising
    accents_to_come = _ACCENTS_TO_COME if goes_on else 0
    phrases_to_come = 1 if goes_on else 0
    # Read speech has few questions and exclamations, and those that fall end as statements do.
    tone = "yes-no" if sentence.tone == "yes-no" and not goes_on else "statement"
    rows: list[tuple[int, ...]] = []
    for number, phrase in enumerate(phrases):
        for place, word in enumerate(phrase):
            index = len(rows)
            mark = word.punctuation
            if index == last:
                mark = "," if goes_on else "."
            boundary = "L-H%" if index in rising else word.boundary or ""
            to_head = word.head - index if word.head >= 0 else 0
            rows.append(
                (
                    language.tag_numbers.get(word.pos, 0),
                    language.function_word_numbers.get(word.text, 0),
                    word.accent or 0,
                    BOUNDARIES.index(boundary),
                    PUNCTUATION.index(mark),
                    _capped("head", to_head + _HEAD_REACH),
                    _capped("arcs", arcs[index]),
                    _capped("phrase_before", place),
                    _capped("phrase_after", len(phrase) - 1 - place),
                    _capped("accents_before", accents[index]),
                    _capped("accents_after", accents[-1] - accents[index + 1] + accents_to_come),
                    _capped("phrases_after", len(phrases) - 1 - number + phrases_to_come),
                    TONES.index(tone),
                )
            )
    return rows
