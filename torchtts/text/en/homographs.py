"""Choose among the pronunciations of words such as "read" and "record"."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import torch
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn.functional import normalize

from torchtts._support.paths import EMBEDDED
from torchtts.functional import ragged
from torchtts.nn.log_linear import LogLinear, code, conjoin
from torchtts.text.en.senses import TOPIC_WORDS, Occurrence, Sense, evident_sense, senses
from torchtts.text.en.word_vectors import DIMENSIONS, word_vectors

WEIGHTS = EMBEDDED / "text" / "homographs.safetensors"
_KINDS = "topic", "verb", "other"
_STEM_LETTERS = 6  # That stand for a word of the topic, whatever its ending.
_TOPIC_FADE = 3  # A word at distance d weighs 1 / sqrt(_TOPIC_FADE + d) in its sentence's topic.
_MEANING_SCALE = 3.5  # Against the symbolic features, which are 0 or 1. Chosen on a part of the training sentences.


def features(occurrences: Sequence[Occurrence]) -> Tensor:
    """A row for each sense of each occurrence. Syntax is learned both for the sense and for all of its kind."""
    rows = []
    for place in occurrences:
        syntax, topic = _context(place)
        for number, sense in enumerate(senses()[place.word]):
            name = f"{sense.word}{number}"
            rows.append([code(name), code(name if sense.kind == "topic" else sense.kind), *syntax, *topic])
    own, kind, *context = np.array(rows, dtype=np.int64).T
    syntax_columns = context[:-TOPIC_WORDS]
    topic_columns = context[-TOPIC_WORDS:]
    joined = conjoin([(owner, column) for owner in (own, kind) for column in syntax_columns])
    topics = [conjoin([(own, column, column)]) * torch.from_numpy(column != 0)[:, None] for column in topic_columns]
    return torch.cat([joined, *topics], 1)


def _context(place: Occurrence) -> tuple[list[int], list[int]]:
    word = place.neighbour
    tag = place.tag
    head = place.heads[place.index]
    case = _letter_case(place)
    children = [place.tags[child][:2] for child, parent in enumerate(place.heads) if parent == place.index]
    past = "VBD" in place.tags[: place.index] or "VBD" in place.tags[place.index + 1 :]
    syntax = [
        "",
        case,
        tag(0),
        tag(0)[:1],
        tag(-1),
        tag(1),
        word(-1),
        word(1),
        word(-2),
        word(2),
        word(-1)[-2:],
        word(1)[-2:],
        f"{tag(-1)} {tag(0)}",
        f"{tag(0)} {tag(1)}",
        f"{tag(-1)} {tag(1)}",
        f"{tag(-2)} {tag(-1)}",
        f"{tag(1)} {tag(2)}",
        f"{word(-2)} {word(-1)}",
        f"{word(1)} {word(2)}",
        f"{case} {tag(0)[:2]}",
        f"{past} {tag(0)[:1]}",
        f"{place.tags[head][:2]} {head > place.index}" if head >= 0 else "root",
        "DT" in children,
        " ".join(children[:2]),
    ]
    topic = list(dict.fromkeys(place.forms[other].lower()[:_STEM_LETTERS] for other in place.topic_places()))
    padding = [0] * (TOPIC_WORDS - len(topic))
    return [code(str(item)) for item in syntax], [*map(code, topic), *padding]


def _letter_case(place: Occurrence) -> str:
    form = place.forms[place.index]
    if form.isupper():
        return "upper"
    if place.index == 0:
        return "first"
    return "title" if form.istitle() else "lower"


def meanings(occurrences: Sequence[Occurrence]) -> Tensor:
    """(occurrences, 3 * DIMENSIONS): vectors for the sentence's topic, the word before and the word after."""
    words = []
    weights = []
    for place in occurrences:
        near = place.topic_places()
        missing = TOPIC_WORDS - len(near)
        words.append(
            [place.neighbour(-1), place.neighbour(1), *(place.forms[other] for other in near), *[""] * missing]
        )
        weights.append([(_TOPIC_FADE + abs(other - place.index)) ** -0.5 for other in near] + [0.0] * missing)
    neighbours, topic_words = word_vectors(words).split([2, TOPIC_WORDS], 1)
    topic = normalize((torch.tensor(weights, device="cpu")[..., None] * topic_words).sum(1))
    return _MEANING_SCALE * torch.cat([topic, neighbours.flatten(1)], 1)


class Evidence(NamedTuple):
    """Every field has a row for each sense of each occurrence."""

    features: Tensor
    meanings: Tensor
    senses: Tensor
    kinds: Tensor

    @classmethod
    def of(cls, occurrences: Sequence[Occurrence]) -> "Evidence":
        numbers = _sense_numbers()
        rows = [
            (row, numbers[sense], _KINDS.index(sense.kind))
            for row, place in enumerate(occurrences)
            for sense in senses()[place.word]
        ]
        owners, own, kinds = torch.tensor(rows, device="cpu").T
        return cls(features(occurrences), meanings(occurrences)[owners], own, kinds)


class SenseModel(nn.Module):
    """A log-linear model over symbolic features and word vectors, with weights for each sense and each kind."""

    def __init__(self, symbolic: LogLinear) -> None:
        super().__init__()
        self.symbolic = symbolic
        self.by_sense = nn.Parameter(torch.zeros(len(_sense_numbers()), 3 * DIMENSIONS, device="cpu"))
        self.by_kind = nn.Parameter(torch.zeros(len(_KINDS), 3 * DIMENSIONS, device="cpu"))

    def forward(self, evidence: Evidence) -> Tensor:
        """(senses of all the occurrences,) logits."""
        return self.symbolic(evidence.features)[:, 0] + self.meaning_logits(evidence)

    def meaning_logits(self, evidence: Evidence) -> Tensor:
        weights = ragged.rows(self.by_sense, evidence.senses) + ragged.rows(self.by_kind, evidence.kinds)
        return (weights * evidence.meanings).sum(1)


def choose(occurrences: Sequence[Occurrence]) -> list[Sense]:
    if not occurrences:
        return []
    scores = iter(_model()(Evidence.of(occurrences)).tolist())
    chosen = [max(senses()[place.word], key=lambda _: next(scores)) for place in occurrences]
    return [evident_sense(place) or sense for place, sense in zip(occurrences, chosen, strict=True)]


@cache
def _sense_numbers() -> dict[Sense, int]:
    return {sense: number for number, sense in enumerate(sense for own in senses().values() for sense in own)}


@cache
def _model() -> SenseModel:
    tensors = load_file(WEIGHTS)
    model = SenseModel(LogLinear.unpacked(tensors)).requires_grad_(False)
    model.by_sense.copy_(tensors["by_sense"])
    model.by_kind.copy_(tensors["by_kind"])
    return model
