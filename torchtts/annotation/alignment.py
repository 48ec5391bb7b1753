"""Find each phone of a transcript in its recording."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts.annotation.sharing import share_by_length
from torchtts.data.acoustics import FRAME
from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import PAUSE, PhoneSet
from torchtts.data.transcript import Transcript, Variant
from torchtts.features.frames import WINDOW, Normaliser, is_speech
from torchtts.functional import ragged
from torchtts.functional.graph import START, Graph
from torchtts.nn.aligner import Aligner
from torchtts.nn.phone_classifier import PhoneClassifier
from torchtts.nn.weights import restore

STATES = 3  # Of a phone.
_FRAMES_AT_ONCE = 60_000
_PRIOR_WEIGHT = 10.0  # Overlapping frames count their evidence several times, so priors must too.
_PAUSE_PRIOR = -10.0  # Nats, of a pause between two words.
_PAUSE_REPEATS = 3  # Of each state of such a pause, so that it must outlast a stop's closure.
_QUIET_COST = 2.0  # Nats, at most, of taking a quiet frame for a pause.


@dataclass
class WordGraph:
    """A graph with a record of what each state stands for: `segments[owners[state]]` is (word, variant, phone)."""

    phone_set: PhoneSet
    graph: Graph = field(default_factory=Graph)
    segments: list[tuple[int, int, str]] = field(default_factory=lambda: [(-1, 0, PAUSE)])
    owners: list[int] = field(default_factory=lambda: [0])

    @classmethod
    def of(cls, transcript: Transcript, priors: Mapping[str, float]) -> "WordGraph":
        """`priors` give the probability of each pronunciation rule. A variant by any other rule is left out."""
        words = cls(transcript.phone_set)
        opening = words.add_pause([START], 0.0)
        words.graph.finals = words.add_words(transcript.variants, opening, priors)
        return words

    def add_words(
        self, words: Sequence[Sequence[Variant]], after: list[int], priors: Mapping[str, float], first: int = 0
    ) -> list[int]:
        """Add words, numbered from `first`, each with an optional pause. Returns the states that they may end in."""
        for number, variants in enumerate(words, first):
            ends = []
            for choice, variant in enumerate(variants):
                if odds := _odds(variant, priors):
                    ends.append(self.graph.chain(self._models(variant), after, _PRIOR_WEIGHT * math.log(odds)))
                    self._own([(number, choice, phone) for phone in variant.phones], STATES)
            is_last = number + 1 == first + len(words)
            after = self.add_pause(ends, 0.0 if is_last else _PAUSE_PRIOR)
        return after

    def add_pause(self, after: list[int], prior: float, models: Sequence[int] = ()) -> list[int]:
        """Add an optional pause, or a chain of other `models`. Returns the states `after`, and then its last."""
        repeats = _PAUSE_REPEATS if prior else 1
        models = models or [state for state in range(STATES) for _ in range(repeats)]
        self._own([(-1, 0, PAUSE)], len(models))
        return [*after, self.graph.chain(models, after, prior)]

    def words_along(self, path: Tensor) -> Tensor:
        """(frames,) the number of the word at each state of `path` (frames,), or -1 between words."""
        return torch.tensor([self.segments[owner][0] for owner in self.owners])[path]

    def read(self, path: Tensor, costs: Tensor) -> Alignment:
        """What a `path` (frames,) through the graph says, given the alignment cost (frames,) at each of its states."""
        owners, lengths = torch.tensor(self.owners)[path.cpu()].unique_consecutive(return_counts=True)
        segments = [self.segments[owner] for owner in owners.tolist()]
        counts = lengths.tolist()
        # An alignment has a pause at each end, if only an empty one.
        if segments[0][0] >= 0:
            segments.insert(0, self.segments[0])
            counts.insert(0, 0)
        if segments[-1][0] >= 0:
            segments.append(self.segments[0])
            counts.append(0)
        edges = torch.tensor([0, *counts]).cumsum(0)
        mean_costs = ragged.span_means(costs.cpu()[:, None], edges[:-1], edges[1:])[:, 0]
        return Alignment(
            choices=list({word: choice for word, choice, _ in segments if word >= 0}.values()),
            phones=[phone for _, _, phone in segments],
            words=[word for word, _, _ in segments],
            edges=(edges * FRAME - WINDOW / 2).clamp(min=0),  # As in HTK and Festival, a frame counts from its start.
            alignment_cost=mean_costs * (edges.diff() > 0),
        )

    def _models(self, variant: Variant) -> list[int]:
        return [self.phone_set.index[phone] * STATES + state for phone in variant.phones for state in range(STATES)]

    def _own(self, segments: list[tuple[int, int, str]], states: int) -> None:
        """Record that the newest states stand for these `segments`, so many for each."""
        for segment in segments:
            self.owners += [len(self.segments)] * states
            self.segments.append(segment)


def _odds(variant: Variant, priors: Mapping[str, float]) -> float:
    """Against the word's plain pronunciation."""
    if not variant.rule:
        return 1.0
    probability = priors.get(variant.rule, 0.0)
    return probability / (1 - probability)


def load_aligner(models: Mapping[str, Tensor]) -> Aligner:
    mixtures, states, dimensions = models["aligner.means"].shape
    return restore(lambda: Aligner(states, dimensions, mixtures), models, "aligner.")


@dataclass(frozen=True)
class PhoneScorer:
    """How well each frame fits each state, by the speaker's own Gaussians, the shipped classifier, or both.

    Gaussians from a few minutes place boundaries sharply, but they also learn their own mistakes. The classifier has
    heard many speakers and rooms, and keeps them to the right phones.
    """

    gaussians: Aligner | None = None
    classifier: PhoneClassifier | None = None

    @torch.no_grad()
    def __call__(self, features: Tensor, stride: int = 1) -> Tensor:
        """Log likelihoods (frames, states) for every `stride`th of `features` (frames, dimensions)."""
        scores = []
        if self.gaussians:
            own = self.gaussians(features[::stride].to(self.gaussians.means.device))
            scores.append(own)
        if self.classifier:
            shipped = self.classifier.likelihoods(features.to(self.classifier.log_prior.device))
            scores.append(shipped[::stride])
        return sum(scores[1:], scores[0])


def find_paths(
    scorer: PhoneScorer,
    cepstra: Sequence[Tensor],
    graphs: Sequence[WordGraph],
    normalise: Normaliser,
    stride: int = 1,
    step: str = "",
) -> list[tuple[Tensor, Tensor]]:
    """Each recording's best path and its costs, on every `stride`th frame. Both are empty if the text cannot fit."""

    def scores(frames: Tensor) -> Tensor:
        found = scorer(normalise(frames), stride)
        # The models may never have heard this room, so whatever is quiet can pass for a pause.
        is_loud = is_speech(frames)[::stride].to(found.device)
        floor = (found.amax(1) - _QUIET_COST).masked_fill(is_loud, -torch.inf)
        found[:, :STATES] = torch.maximum(found[:, :STATES], floor[:, None])
        return found

    def work(group: list[int]) -> list[tuple[Tensor, Tensor]]:
        paths = Aligner.follow([scores(cepstra[index]) for index in group], [graphs[index].graph for index in group])
        return [(path.cpu(), costs.cpu()) for path, costs in paths]

    return share_by_length(work, [len(frames) for frames in cepstra], _FRAMES_AT_ONCE * stride, step)


def frame_states(edges: Tensor, phones: Tensor, frames: int) -> Tensor:
    """(frames,) the states that `WordGraph.read` would turn into `edges` (phones + 1,), each a third of its phone."""
    times = torch.arange(frames) * FRAME - WINDOW / 2 + 1e-4
    phone = (torch.searchsorted(edges, times, right=True) - 1).clamp(0, len(phones) - 1)
    share = ((times - edges[phone]) / edges.diff()[phone].clamp(min=FRAME)).clamp(0, 0.999)
    return phones[phone] * STATES + (share * STATES).long()
