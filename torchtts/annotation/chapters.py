"""Find the sentences of a text in a long recording, a window at a time (Lessac 2)."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts._support.progress import meter
from torchtts.annotation.alignment import STATES, WordGraph
from torchtts.data.acoustics import FRAME
from torchtts.data.phone_set import PhoneSet
from torchtts.data.transcript import Variant
from torchtts.data.utterance import Sentence
from torchtts.features.frames import Normaliser
from torchtts.functional.graph import START
from torchtts.nn.aligner import Aligner

_STRIDE = 3  # The search takes every third frame, and calls that a step.
_STEP = FRAME * _STRIDE  # Seconds.
_WINDOW = round(45 / _STEP)  # Steps that are searched at once.
_WINDOW_END = 2 / _STEP  # Steps. A sentence that ends among a window's last may have been squeezed to fit.
_SHORTEST_REST = 100  # Frames. Fewer hold no sentence.
_PHONES_AHEAD = 650  # More than anyone says in a window.
_MOST_SKIPPED = 3  # Sentences in a row that were not read.
_CHAPTERS_AT_ONCE = 6
_WILDCARD_PRIOR = -20.0  # Nats, of starting on speech that is not in the text.
_WILDCARD_STEPS = 8  # The shortest such speech.


@dataclass(frozen=True)
class Chapter:
    """A long recording's `cepstra` (frames, coefficients), and the sentences of its text."""

    cepstra: Tensor
    sentences: Sequence[Sentence]
    phone_set: PhoneSet


@dataclass(frozen=True)
class Found:
    """Where a sentence is.

    Attributes:
        start, end: of its speech, in seconds.
        alignment_cost: the mean over its steps. See `Alignment`.
        frames, models: (steps,) the frame of each step, and the aligner's state there.
    """

    start: float
    end: float
    alignment_cost: float
    frames: Tensor
    models: Tensor


def find_sentences(
    chapters: Sequence[Chapter], aligner: Aligner, normalise: Normaliser, wildcard_cost: float, step: str = ""
) -> list[dict[int, Found]]:
    """For each chapter, the sentences that were found, by their index. A `step` gets a progress bar.

    Speech that fits the text worse than `wildcard_cost` nats a frame is passed over.
    """
    searches = [_Search(chapter) for chapter in chapters]
    total_steps = sum(len(chapter.cepstra) for chapter in chapters) / _STRIDE
    with meter(step, total_steps) if step else nullcontext(lambda _: None) as count:
        while active := [search for search in searches if not search.is_done][:_CHAPTERS_AT_ONCE]:
            windows = [search.window() for search in active]
            features = [search.features(normalise) for search in active]
            paths = aligner.align(features, [window.words.graph for window in windows], wildcard_cost)
            for search, window, (path, costs) in zip(active, windows, paths, strict=True):
                count(search.advance(window, path, costs))
    return [search.found for search in searches]


@dataclass(frozen=True)
class _Window:
    """A graph of what may be said next, and the index of the sentence of each of its words."""

    words: WordGraph
    sentences: list[int]

    def sentences_along(self, path: Tensor) -> Tensor:
        """(steps,) the sentence at each state of `path`, or -1 in pauses and in speech that is not in the text."""
        return torch.tensor([*self.sentences, -1])[self.words.words_along(path)]


@dataclass
class _Search:
    """How far the search of one chapter has come: to this `step` of its audio, and this `sentence` of its text."""

    chapter: Chapter
    step: int = 0
    sentence: int = 0
    found: dict[int, Found] = field(default_factory=dict)

    @property
    def is_done(self) -> bool:
        frames_left = len(self.chapter.cepstra) - self.step * _STRIDE
        return self.sentence >= len(self.chapter.sentences) or frames_left <= _SHORTEST_REST

    def features(self, normalise: Normaliser) -> Tensor:
        """(steps, dimensions) of the next window."""
        frames = self.chapter.cepstra[self.step * _STRIDE : (self.step + _WINDOW) * _STRIDE]
        return normalise(frames)[::_STRIDE]

    def window(self) -> _Window:
        """The next sentences, any of which may be skipped, with anything between them."""
        graph = WordGraph(self.chapter.phone_set)
        wildcard = len(self.chapter.phone_set) * STATES

        def add_gap(after: list[int]) -> list[int]:
            return graph.add_pause(graph.add_pause(after, _WILDCARD_PRIOR, [wildcard] * _WILDCARD_STEPS), 0.0)

        gaps = [add_gap([START])]
        sentences: list[int] = []
        phones = 0
        for index in range(self.sentence, len(self.chapter.sentences)):
            if phones > _PHONES_AHEAD:
                break
            words = self.chapter.sentences[index].words
            after = [state for ends in gaps[-_MOST_SKIPPED - 1 :] for state in ends]
            ends = graph.add_words([[Variant(word.phones)] for word in words], after, {}, first=len(sentences))
            gaps.append(add_gap(ends))
            sentences += [index] * len(words)
            phones += sum(len(word.phones) for word in words)
        graph.graph.finals = [state for ends in gaps for state in ends]
        return _Window(graph, sentences)

    def advance(self, window: _Window, path: Tensor, costs: Tensor) -> int:
        """Take the sentences that `path` (steps,) holds whole, and return by how many steps the search moves on."""
        sentences = window.sentences_along(path)
        models = torch.tensor(window.words.graph.models)[path]
        is_last_window = (self.step + _WINDOW) * _STRIDE >= len(self.chapter.cepstra)
        moved = _WINDOW // 3  # If nothing is found.
        for index in sentences[sentences >= 0].unique().tolist():
            own = (sentences == index).nonzero()[:, 0]
            first = int(own[0])
            last = int(own[-1]) + 1
            if last > len(path) - _WINDOW_END and not is_last_window:
                break
            self.found[index] = Found(
                start=(self.step + first) * _STEP,
                end=(self.step + last) * _STEP,
                alignment_cost=float(costs[own].mean()),
                frames=(self.step + torch.arange(first, last)) * _STRIDE,
                models=models[first:last],
            )
            self.sentence = index + 1
            moved = last
        self.step += moved
        return moved
