"""Hidden Markov models for forced alignment (Toshiba 3.2, Javiss 3)."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from torchtts._support.arguments import Shapes, check_range, mono
from torchtts.functional import ragged
from torchtts.functional.cepstra import deltas, mfcc
from torchtts.functional.filters import resample
from torchtts.functional.graph import Graph, force_align
from torchtts.nn.weights import restore, shipped

_FRAMES_PER_GAUSSIAN = 60  # The fewest that each is estimated from.
_PRIOR_VARIANCE = 0.5  # Variances are drawn towards this,
_PRIOR_FRAMES = 10.0  # as if by so many frames.
_LEAST_VARIANCE = 0.02
_SPLIT = 0.2  # Standard deviations by which the halves of a split Gaussian move apart, each way.
_EM_ROUNDS = 3
_SPARE_OFFSET = 0.1  # A Gaussian with too few frames waits this far from a live one,
_SPARE_LOG_WEIGHT = -5.0  # with this much less weight.
_FRAMES_AT_ONCE = 512  # Their products stay in the cache.

# The analysis that the shipped models were trained on.
_RATE = 16_000  # Hz.
_HOP = 80  # Samples.
_WINDOW = 400  # Samples.
_LOUD_QUANTILE = 0.95
_SPEECH_RANGE = 41.0  # In cepstrum 0, which is 35 dB: how far below loud frames speech reaches.


class Aligner(nn.Module):
    """A mixture of diagonal Gaussians for each HMM state, over features of about unit variance.

    Example:
        >>> aligner = Aligner(states=2, dimensions=1)
        >>> features = torch.tensor([[-1.0], [-1.0], [1.0]])
        >>> aligner.estimate(features, torch.tensor([0, 0, 1]), mixtures=1)
        >>> graph = Graph()
        >>> graph.finals = [graph.chain([0, 1], after=[0])]
        >>> aligner.align([features], [graph])[0][0]
        tensor([1, 1, 2])
    """

    means: Tensor
    variances: Tensor
    log_weights: Tensor

    def __init__(self, states: int, dimensions: int, mixtures: int = 1) -> None:
        super().__init__()
        self.register_buffer("means", torch.zeros(mixtures, states, dimensions))
        self.register_buffer("variances", torch.ones(mixtures, states, dimensions))
        self.register_buffer("log_weights", torch.zeros(mixtures, states))
        self.register_load_state_dict_pre_hook(_take_stored_mixtures)

    @classmethod
    def pretrained(cls) -> "Aligner":
        """The shipped one, which has learnt from many English speakers. It takes `Aligner.features`.

        Phone p of an English voice's `phone_set.phones` has the three states from 3 * p on. Phone 0 is the pause.

        Example:
            >>> aligner = Aligner.pretrained()
            >>> aligner(aligner.features(torch.randn(1, 8000), 8000)).shape
            torch.Size([201, 120])
        """
        tensors = shipped("aligner")
        mixtures, states, dimensions = tensors["aligner.means"].shape
        return restore(lambda: cls(states, dimensions, mixtures), tensors, "aligner.")

    @staticmethod
    def features(wave: Tensor, sample_rate: int) -> Tensor:
        """(frames, 39) every 5 ms of `wave` (samples,) or (channels, samples), for the `pretrained` aligner.

        They are 13 mel cepstra with their slopes and the slopes of those, standardised over this recording's speech.
        """
        static = mfcc(resample(mono(wave), sample_rate, _RATE), _RATE, _HOP, _WINDOW)
        slopes = deltas(static)
        features = torch.cat([static, slopes, deltas(slopes)], 1)
        level = static[:, 0]
        speech = features[level >= level.quantile(_LOUD_QUANTILE) - _SPEECH_RANGE]
        return (features - speech.mean(0)) / speech.std(0, correction=0).clamp(min=1e-3)

    def extra_repr(self) -> str:
        mixtures, states, dimensions = self.means.shape
        return f"states={states}, dimensions={dimensions}, mixtures={mixtures}"

    def forward(self, features: Tensor) -> Tensor:
        """Log likelihoods (frames, states) of `features` (frames, dimensions), by each state's best Gaussian."""
        Shapes(dimensions=self.means.shape[2]).check("features", features, "frames dimensions")
        weights, bias = _linear_form(self.means, self.variances, self.log_weights)
        scores = []
        for part in features.split(_FRAMES_AT_ONCE):
            by_gaussian = torch.addmm(bias.flatten(), _moments(part), weights.flatten(0, 1).T)
            scores.append(by_gaussian.unflatten(1, self.log_weights.shape).amax(1))
        return torch.cat(scores)

    def align(
        self, features: Sequence[Tensor], graphs: Sequence[Graph], wildcard_cost: float = 0.0
    ) -> list[tuple[Tensor, Tensor]]:
        """For each recording, the graph's state at each frame, and by how much the best state of all beats it.

        Both are empty where a recording is too short for its graph. A graph may name one model more than there are:
        a wildcard, which scores `wildcard_cost` below the best.
        """
        return self.follow([self(item) for item in features], graphs, wildcard_cost)

    @staticmethod
    def follow(
        scores: Sequence[Tensor], graphs: Sequence[Graph], wildcard_cost: float = 0.0
    ) -> list[tuple[Tensor, Tensor]]:
        """Like `align`, for log likelihoods (frames, states) that are already computed."""
        scores = [item - item.amax(1, keepdim=True) for item in scores]
        scores = [nn.functional.pad(item, (0, 1), value=-wildcard_cost) for item in scores]
        padded, lengths = ragged.pad(scores)
        paths, possible = force_align(padded, lengths, graphs)
        results = []
        for path, fits, item, graph in zip(paths, possible.tolist(), scores, graphs, strict=True):
            path = path[: len(item) if fits else 0]
            models = torch.tensor(graph.models, device=path.device)[path]
            results.append((path, -item[: len(path)].gather(1, models[:, None])[:, 0]))
        return results

    def estimate(self, features: Tensor, states: Tensor, mixtures: int) -> None:
        """Fit each state to its frames by EM, first splitting its Gaussians until there are `mixtures`.

        `features` are (frames, dimensions), and `states` (frames,) says which each belongs to.
        """
        shapes = Shapes(dimensions=self.means.shape[2])
        shapes.check("features", features, "frames dimensions")
        shapes.check("states", states, "frames")
        check_range("states", states, 0, self.means.shape[1] - 1)
        while len(self.means) < mixtures:
            step = _SPLIT * self.variances.sqrt()
            self.means = torch.cat([self.means - step, self.means + step])
            self.variances = self.variances.repeat(2, 1, 1)
            self.log_weights = self.log_weights.repeat(2, 1)
        counts = torch.bincount(states, minlength=self.means.shape[1]).tolist()
        for state, frames in enumerate(states.argsort(stable=True).split(counts)):
            if len(frames):
                self._estimate_state(state, _moments(features.index_select(0, frames)))

    def _estimate_state(self, state: int, moments: Tensor) -> None:
        """From its frames' `moments` (frames, 2 * dimensions)."""
        live = max(1, min(len(self.means), len(moments) // _FRAMES_PER_GAUSSIAN))
        means = self.means[:live, state]
        variances = self.variances[:live, state]
        log_weights = self.log_weights[:live, state]
        pooled = moments.mean(0)  # It counts as one more frame of every Gaussian, so that none is left empty.
        for _ in range(_EM_ROUNDS if live > 1 else 1):
            weights, bias = _linear_form(means, variances, log_weights)
            responsibilities = torch.addmm(bias[:, None], weights, moments.T).softmax(0)
            counts = responsibilities.sum(1, keepdim=True) + 1
            means, squares = ((responsibilities @ moments + pooled) / counts).chunk(2, 1)
            scatter = counts * (squares - means.square()) + _PRIOR_VARIANCE * _PRIOR_FRAMES
            variances = (scatter / (counts + _PRIOR_FRAMES)).clamp(min=_LEAST_VARIANCE)
            log_weights = (counts / counts.sum()).log()[:, 0]
        source = torch.arange(len(self.means), device=moments.device) % live
        self.means[:, state] = means[source]
        self.variances[:, state] = variances[source]
        self.log_weights[:, state] = log_weights[source]
        self.means[live:, state] += _SPARE_OFFSET
        self.log_weights[live:, state] += _SPARE_LOG_WEIGHT


def _take_stored_mixtures(aligner: Aligner, stored: dict[str, Tensor], prefix: str, *_: Any) -> None:
    """`estimate` grows the mixtures, so a `state_dict` may hold another number of them than a new aligner."""
    for name, own in list(aligner.named_buffers()):
        if prefix + name in stored:
            setattr(aligner, name, own.new_zeros(len(stored[prefix + name]), *own.shape[1:]))


def _moments(features: Tensor) -> Tensor:
    """(x, x^2) for each frame."""
    return torch.cat([features, features.square()], 1)


def _linear_form(means: Tensor, variances: Tensor, log_weights: Tensor) -> tuple[Tensor, Tensor]:
    """The weights (..., 2 * dimensions) and the bias (...,) that give a Gaussian's log density from (x, x^2).

    log N(x) = sum(x m / v - x^2 / 2v) - sum(m^2 / v + log v) / 2 + constant
    """
    bias = log_weights - 0.5 * (means.square() / variances + variances.log()).sum(-1)
    return torch.cat([means / variances, -0.5 / variances], -1), bias
