"""Learn a speaker's breaks, pauses, accents and pronunciations."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from torchtts.building.pretrained import Pretrained
from torchtts.building.workspace import Result
from torchtts.data.language import Language
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence, Word
from torchtts.nn.log_linear_fitting import train_classifier
from torchtts.prosody.phrasing import BREAK, NO_BREAK, PAUSED, Phrasing, word_features

_PULL = 4.0  # The penalty that holds a speaker's weights near those of many speakers.
_ENOUGH_PAUSES = 20  # Of one kind, to tell their usual length.
_SHORTEST_PAUSE = 0.1  # Seconds.
_LONGEST_PAUSE = 0.4  # Seconds.
_HABIT_COUNT = 3  # Times that a word must be said in another way for that to be a habit.
_HABIT_SHARE = 0.7  # Of all the times that it is said.


def train_phrasing(
    said: Sequence[Sentence], expected: Sequence[Sentence], language: Language, start: Pretrained
) -> Result:
    """`expected` are the same sentences as the front end gave them."""
    words = [word for sentence in said for word in sentence.words]
    plain = [word for sentence in expected for word in sentence.words]
    return train_classifiers(said, language, start) | {
        "pauses": _pauses(words),
        "pronunciations": _habits(words, plain),
    }


def train_classifiers(said: Sequence[Sentence], language: Language, start: Pretrained | None) -> dict[str, Tensor]:
    """The three models of `Phrasing`."""
    words = [word for sentence in said for word in sentence.words]
    features = word_features(said, language)
    is_inner = torch.tensor([word is not sentence.words[-1] for sentence in said for word in sentence.words])
    junctures = torch.tensor([_juncture(word) for word in words])
    is_high = torch.tensor([int("H" in (word.boundary or "")) for word in words])
    tasks = {
        "breaks": (features, junctures * is_inner, 3),
        "accents": (features, torch.tensor([word.accent or 0 for word in words]), 3),
        "rises": (features[junctures > 0], is_high[junctures > 0], 2),
    }
    tensors: dict[str, Tensor] = {}
    for name, (inputs, labels, classes) in tasks.items():
        shipped = start.phrasing(name) if start else None
        model = train_classifier(inputs, labels, classes, penalty=_PULL, start=shipped)
        tensors |= model.packed(f"phrasing.{name}.")
    return tensors


def _juncture(word: Word) -> int:
    if word.pause:
        return PAUSED
    return BREAK if word.boundary else NO_BREAK


def _pauses(words: Sequence[Word]) -> dict[str, float]:
    """The median seconds of pause after no mark and after a comma, where there are enough to tell."""
    medians = {}
    for mark in ("", ","):
        seconds = [word.pause for word in words if word.pause and word.punctuation == mark]
        if len(seconds) >= _ENOUGH_PAUSES:
            medians[mark] = min(max(statistics.median(seconds), _SHORTEST_PAUSE), _LONGEST_PAUSE)
    return medians


def _habits(said: Sequence[Word], expected: Sequence[Word]) -> dict[str, str]:
    """The phones that the speaker prefers, by "word EXPECTED PHONES"."""
    variants = defaultdict[tuple[str, str], Counter[str]](Counter)
    for word, plain in zip(said, expected, strict=True):
        variants[word.text, " ".join(plain.phones)][" ".join(word.phones)] += 1
    habits = {}
    for (text, usual), counts in variants.items():
        [(phones, count)] = counts.most_common(1)
        if phones != usual and count >= _HABIT_COUNT and count > _HABIT_SHARE * counts.total():
            habits[f"{text} {usual}"] = phones
    return habits


def as_predicted(takes: Sequence[Take], phrasing: Phrasing) -> list[Take]:
    """With the accents and tones that speaking would give them, so that the model learns from what it will be asked."""

    def blank(sentence: Sentence) -> Sentence:
        words = [replace(word, accent=None, boundary=None, origin="") for word in sentence.words]
        return replace(sentence, words=words)

    predicted = phrasing([blank(take.sentence) for take in takes])
    return [replace(take, sentence=sentence) for take, sentence in zip(takes, predicted, strict=True)]
