"""Find the sentences of a text in a long recording, a window at a time (Lessac 2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts.annotation.alignment import STATES, WordGraph
from torchtts.data.acoustics import FRAME
from torchtts.data.phone_set import PhoneSet
from torchtts.data.transcript import Variant
from torchtts.data.utterance import Sentence
from torchtts.features.frames import Normaliser
from torchtts.functional.graph import START
from torchtts.nn.aligner import Aligner

_STRIDE = 3
_STEP = FRAME * _STRIDE
_WINDOW = round(45 / _STEP)
_PHONES_AHEAD = 650
_MOST_SKIPPED = 3
_AT_ONCE = 6


@dataclass
class Found:
    """A sentence's speech from `start` to `end` seconds, its mean alignment_cost, and the frames and models that it aligned."""

    start: float
    end: float
    alignment_cost: float
    frames: Tensor
    models: Tensor


@dataclass
class Chapter:
    """A recording's `cepstra` and its sentences, and how far the search has come."""

    static: Tensor
    sentences: Sequence[Sentence]
    phone_set: PhoneSet
    found: dict[int, Found] = field(default_factory=dict)
    frame: int = 0
    sentence: int = 0

    @property
    def is_done(self) -> bool:
        return self.sentence >= len(self.sentences) or self.frame * _STRIDE >= len(self.static) - 100

    def features(self, normalise: Normaliser) -> Tensor:
        return normalise(self.static[self.frame * _STRIDE : (self.frame + _WINDOW) * _STRIDE])[::_STRIDE]

    def graph(self) -> tuple[WordGraph, list[int]]:
        """The next sentences, any of which may be skipped, with anything between them. Also each word's sentence."""
        built, owners, phones = WordGraph(self.phone_set), list[int](), 0
        wildcard = len(self.phone_set) * STATES

        def gap(after: list[int]) -> list[int]:
            return built.add_pause(built.add_pause(after, -20.0, [wildcard] * 8), 0.0)

        gaps = [gap([START])]
        for index in range(self.sentence, len(self.sentences)):
            if phones > _PHONES_AHEAD:
                break
            words = self.sentences[index].words
            after = [state for ends in gaps[-_MOST_SKIPPED - 1 :] for state in ends]
            gaps.append(gap(built.add_words([[Variant(word.phones)] for word in words], after, {}, len(owners))))
            owners += [index] * len(words)
            phones += sum(len(word.phones) for word in words)
        built.graph.finals = [state for ends in gaps for state in ends]
        return built, owners

    def advance(self, built: WordGraph, owners: list[int], path: Tensor, alignment_cost: Tensor) -> None:
        words = torch.tensor([built.segments[owner][0] for owner in built.owners])[path]
        sentences, models = torch.tensor([*owners, -1])[words], torch.tensor(built.graph.models)[path]
        is_last = (self.frame + _WINDOW) * _STRIDE >= len(self.static)
        reached = 0
        for index in sentences[sentences >= 0].unique().tolist():
            own = (sentences == index).nonzero()[:, 0]
            first, last = int(own[0]), int(own[-1]) + 1
            if last > len(path) - 2 / _STEP and not is_last:  # It may have been squeezed to fit the window.
                break
            frames = (self.frame + torch.arange(first, last)) * _STRIDE
            self.found[index] = Found(
                (self.frame + first) * _STEP,
                (self.frame + last) * _STEP,
                float(alignment_cost[own].mean()),
                frames,
                models[first:last],
            )
            self.sentence, reached = index + 1, last
        self.frame += reached or _WINDOW // 3


def find_sentences(chapters: Sequence[Chapter], aligner: Aligner, normalise: Normaliser, wildcard_cost: float) -> None:
    """Fill in each chapter's `found`. Speech that fits the text worse than `wildcard_cost` is passed over."""
    for chapter in chapters:
        chapter.found, chapter.frame, chapter.sentence = {}, 0, 0
    while active := [chapter for chapter in chapters if not chapter.is_done][:_AT_ONCE]:
        graphs = [chapter.graph() for chapter in active]
        paths = aligner.align(
            [chapter.features(normalise) for chapter in active], [built.graph for built, _ in graphs], wildcard_cost
        )
        for chapter, graph, path in zip(active, graphs, paths, strict=True):
            chapter.advance(*graph, *path)
