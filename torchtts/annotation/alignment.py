"""Find each phone of a transcript in its recording."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts import ranks
from torchtts.annotation.variants import Transcript, Variant
from torchtts.functional import ragged
from torchtts.functional.cepstra import band_cosines, deltas, mfcc
from torchtts.functional.graph import START, Graph
from torchtts.nn.aligner import Aligner
from torchtts.nn.weights import restore
from torchtts.phones import INDEX, PAUSE, PHONES

RATE = 16_000
FRAME = 0.005
_WINDOW = 0.025
BANDS = 26
STATES = 3
MODELS = len(PHONES) * STATES
FRAMES_AT_ONCE = 60_000
_PRIOR_WEIGHT = 10.0  # Overlapping frames count their evidence several times, so priors must too.
_PAUSE_PRIOR, _QUIET_COST = -10.0, 2.0


@dataclass
class Alignment:
    """Phones in order, with a pause at each end, which may be empty.

    Attributes:
        choices: the variant of each word.
        words: each phone's word, or -1 for a pause.
        edges: (phones + 1,) seconds.
        misfit: (phones,) how much likelier, in nats a frame, the best model was than this phone's.
    """

    choices: list[int]
    phones: list[str]
    words: list[int]
    edges: Tensor
    misfit: Tensor


def confidence(misfit: Tensor) -> Tensor:
    """From 0 to 1."""
    return torch.exp(-misfit / 20)


def cepstra(wave: Tensor) -> Tensor:
    """(frames, 13) every 5 ms of `wave` (samples,) at 16 kHz."""
    return mfcc(wave, RATE, round(FRAME * RATE), round(_WINDOW * RATE))


def is_speech(static: Tensor) -> Tensor:
    """(frames,) true well above the noise, and in the brief dips between."""
    # Halfway between the emphasised spectrum, in which hiss is loud, and the plain one, in which fricatives are faint.
    bands = torch.arange(BANDS)
    log_power = static @ band_cosines(bands, BANDS, static.shape[1])
    level = (10 / math.log(10)) * (log_power - 1.5 * (bands + 0.5).log()).logsumexp(1)
    quiet, loud = level.quantile(0.15), level.quantile(0.95)
    # Noise that comes and goes is told by its holding a low level for longer than any phone.
    highest, lowest = _highest(level, 30), -_highest(-level, 30)
    is_noise = _highest((highest - lowest < 6) & (highest < loud - 15), 32) > 0
    above = (level > (quiet + 5).clamp(loud - 35, loud - 20)) & ~is_noise
    return _highest(-_highest(above, 15), 15) < 0


def _highest(values: Tensor, reach: int) -> Tensor:
    """The maximum of `values` (frames,) within `reach` frames of each."""
    return torch.nn.functional.max_pool1d(values.float()[None], 2 * reach + 1, 1, reach)[0]


class Normaliser:
    """Gives a speaker's 39 features zero mean and unit variance, so that models carry over between speakers."""

    def __init__(self, statics: Sequence[Tensor]) -> None:
        sample = torch.cat([self._extend(static)[is_speech(static)] for static in statics[:: 1 + len(statics) // 200]])
        self.mean: Tensor | float = sample.mean(0) if len(sample) > 1 else 0.0
        self.scale: Tensor | float = sample.std(0).clamp(min=1e-3) if len(sample) > 1 else 1.0

    def __call__(self, static: Tensor) -> Tensor:
        return (self._extend(static) - self.mean) / self.scale

    @staticmethod
    def _extend(static: Tensor) -> Tensor:
        slope = deltas(static)
        return torch.cat([static, slope, deltas(slope)], 1)


class PrincipalComponents(Normaliser):
    """In place of slopes, the 39 principal components of seven frames of cepstra 10 ms apart (Lessac 4.3)."""

    def __init__(self, statics: Sequence[Tensor]) -> None:
        super().__init__(statics)
        sample = torch.cat([Normaliser.__call__(self, static) for static in statics[:: 1 + len(statics) // 200]])
        variances, axes = torch.linalg.eigh(sample.T.cov())
        self.axes = axes[:, -39:] * variances[-39:].clamp(min=1e-6).rsqrt()

    def __call__(self, static: Tensor) -> Tensor:
        return super().__call__(static) @ self.axes

    @staticmethod
    def _extend(static: Tensor) -> Tensor:
        around = (torch.arange(len(static))[:, None] + torch.arange(-6, 7, 2)).clamp(0, len(static) - 1)
        return static[around].flatten(1)


@dataclass
class WordGraph:
    """A graph with a record of what each state stands for: `segments[owners[state]]` is (word, variant, phone)."""

    graph: Graph = field(default_factory=Graph)
    segments: list[tuple[int, int, str]] = field(default_factory=lambda: [(-1, 0, PAUSE)])
    owners: list[int] = field(default_factory=lambda: [0])

    @classmethod
    def of(cls, transcript: Transcript, priors: Mapping[str, float]) -> "WordGraph":
        built = cls()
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
                    models = [INDEX[phone] * STATES + state for phone in variant.phones for state in range(STATES)]
                    ends.append(self.graph.chain(models, after, _PRIOR_WEIGHT * math.log(odds)))
                    self._own([(number, choice, phone) for phone in variant.phones], STATES)
            after = self.add_pause(ends, _PAUSE_PRIOR if number + 1 < first + len(words) else 0.0)
        return after

    def add_pause(self, after: list[int], prior: float, models: Sequence[int] = ()) -> list[int]:
        # Within speech, a pause must outlast a stop's closure.
        models = models or [state for state in range(STATES) for _ in range(3 if prior else 1)]
        self._own([(-1, 0, PAUSE)], len(models))
        return [*after, self.graph.chain(models, after, prior)]

    def read(self, path: Tensor, misfit: Tensor, frame: float = FRAME) -> Alignment:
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
            edges=(edges * frame - _WINDOW / 2).clamp(min=0),  # As in HTK and Festival, a frame counts from its start.
            misfit=ragged.span_means(misfit.cpu()[:, None], edges[:-1], edges[1:])[:, 0] * (edges.diff() > 0),
        )

    def _own(self, segments: list[tuple[int, int, str]], states: int) -> None:
        self.owners += [len(self.segments) + index for index in range(len(segments)) for _ in range(states)]
        self.segments += segments


def load_aligner(models: Mapping[str, Tensor]) -> Aligner:
    return restore(lambda: Aligner(MODELS, 39, len(models["aligner.means"])), models, "aligner.")


def find_paths(
    aligner: Aligner,
    statics: Sequence[Tensor],
    graphs: Sequence[WordGraph],
    normalise: Normaliser,
    stride: int = 1,
    step: str = "",
) -> list[tuple[Tensor, Tensor]]:
    """`Aligner.align` on every `stride`th frame, in batches that the ranks share."""

    def scores(static: Tensor) -> Tensor:
        found: Tensor = aligner(normalise(static)[::stride].to(aligner.means.device))
        # The models may never have heard this room, so whatever is quiet can pass for a pause.
        floor = (found.amax(1) - _QUIET_COST).masked_fill(is_speech(static)[::stride].to(found.device), -torch.inf)
        found[:, :STATES] = torch.maximum(found[:, :STATES], floor[:, None])
        return found

    def work(group: list[int]) -> list[tuple[Tensor, Tensor]]:
        paths = aligner.follow([scores(statics[i]) for i in group], [graphs[i].graph for i in group])
        return [(path.cpu(), misfit.cpu()) for path, misfit in paths]

    return ranks.share_by_length(work, [len(static) for static in statics], FRAMES_AT_ONCE * stride, step)
