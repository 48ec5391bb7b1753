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
FRAMES_AT_ONCE = 60_000
_PRIOR_WEIGHT = 10.0  # Overlapping frames count their evidence several times, so priors must too.
_PAUSE_PRIOR, _QUIET_COST = -10.0, 2.0  # Nats.


@dataclass
class WordGraph:
    """A graph with a record of what each state stands for: `segments[owners[state]]` is (word, variant, phone)."""

    phone_set: PhoneSet
    graph: Graph = field(default_factory=Graph)
    segments: list[tuple[int, int, str]] = field(default_factory=lambda: [(-1, 0, PAUSE)])
    owners: list[int] = field(default_factory=lambda: [0])

    @classmethod
    def of(cls, transcript: Transcript, priors: Mapping[str, float]) -> "WordGraph":
        built = cls(transcript.phone_set)
        built.graph.finals = built.add_words(transcript.variants, built.add_pause([START], 0.0), priors)
        return built

    def add_words(
        self, words: Sequence[Sequence[Variant]], after: list[int], priors: Mapping[str, float], first: int = 0
    ) -> list[int]:
        """Add words, numbered from `first`, each with an optional pause. Returns the states that they may end in."""
        for number, variants in enumerate(words, first):
            ends = []
            for choice, variant in enumerate(variants):
                odds = priors.get(variant.rule, 0.0) / (1 - priors.get(variant.rule, 0.0)) if variant.rule else 1.0
                if odds:
                    models = [
                        self.phone_set.index[phone] * STATES + state
                        for phone in variant.phones
                        for state in range(STATES)
                    ]
                    ends.append(self.graph.chain(models, after, _PRIOR_WEIGHT * math.log(odds)))
                    self._own([(number, choice, phone) for phone in variant.phones], STATES)
            after = self.add_pause(ends, _PAUSE_PRIOR if number + 1 < first + len(words) else 0.0)
        return after

    def add_pause(self, after: list[int], prior: float, models: Sequence[int] = ()) -> list[int]:
        # Within speech, a pause must outlast a stop's closure.
        models = models or [state for state in range(STATES) for _ in range(3 if prior else 1)]
        self._own([(-1, 0, PAUSE)], len(models))
        return [*after, self.graph.chain(models, after, prior)]

    def read(self, path: Tensor, alignment_cost: Tensor, frame: float = FRAME) -> Alignment:
        """What a path (frames,) through the graph says."""
        owners, counts = torch.tensor(self.owners)[path.cpu()].unique_consecutive(return_counts=True)
        segments, counts = [self.segments[owner] for owner in owners.tolist()], counts.tolist()
        if segments[0][0] >= 0:
            segments, counts = [self.segments[0], *segments], [0, *counts]
        if segments[-1][0] >= 0:
            segments, counts = [*segments, self.segments[0]], [*counts, 0]
        edges = torch.tensor([0, *counts]).cumsum(0)
        return Alignment(
            choices=list({word: choice for word, choice, _ in segments if word >= 0}.values()),
            phones=[phone for _, _, phone in segments],
            words=[word for word, _, _ in segments],
            edges=(edges * frame - WINDOW / 2).clamp(min=0),  # As in HTK and Festival, a frame counts from its start.
            alignment_cost=ragged.span_means(alignment_cost.cpu()[:, None], edges[:-1], edges[1:])[:, 0]
            * (edges.diff() > 0),
        )

    def _own(self, segments: list[tuple[int, int, str]], states: int) -> None:
        self.owners += [len(self.segments) + index for index in range(len(segments)) for _ in range(states)]
        self.segments += segments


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
    statics: Sequence[Tensor],
    graphs: Sequence[WordGraph],
    normalise: Normaliser,
    stride: int = 1,
    step: str = "",
) -> list[tuple[Tensor, Tensor]]:
    """`Aligner.follow` on every `stride`th frame, in batches that the ranks share."""

    def scores(static: Tensor) -> Tensor:
        found = scorer(normalise(static), stride)
        # The models may never have heard this room, so whatever is quiet can pass for a pause.
        floor = (found.amax(1) - _QUIET_COST).masked_fill(is_speech(static)[::stride].to(found.device), -torch.inf)
        found[:, :STATES] = torch.maximum(found[:, :STATES], floor[:, None])
        return found

    def work(group: list[int]) -> list[tuple[Tensor, Tensor]]:
        paths = Aligner.follow([scores(statics[i]) for i in group], [graphs[i].graph for i in group])
        return [(path.cpu(), alignment_cost.cpu()) for path, alignment_cost in paths]

    return share_by_length(work, [len(static) for static in statics], FRAMES_AT_ONCE * stride, step)


def frame_states(edges: Tensor, phones: Tensor, frames: int) -> Tensor:
    """(frames,) the states that `WordGraph.read` would turn into `edges` (phones + 1,), each a third of its phone."""
    times = torch.arange(frames) * FRAME - WINDOW / 2 + 1e-4
    phone = (torch.searchsorted(edges, times, right=True) - 1).clamp(0, len(phones) - 1)
    share = ((times - edges[phone]) / edges.diff()[phone].clamp(min=FRAME)).clamp(0, 0.999)
    return phones[phone] * STATES + (share * STATES).long()
