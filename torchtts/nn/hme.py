"""The recurrent hierarchical mixture of experts (Lessac 3.4)."""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn

from torchtts._support.arguments import Shapes
from torchtts.functional.recurrences import expert_means
from torchtts.nn.weights import restore, shipped

_OFFSET_SCALE = 0.3  # Of an expert's own part of its mean.
_MOST_LOG_WHITENING = 2.5  # This bound keeps an expert from collapsing onto a value that many units share.
_WHITENING_SLOPE = 1.5  # On the way to that bound.


class Mixture(NamedTuple):
    """Gaussians with full covariances.

        p(y) = sum over experts k of weight[k] * N(y; means[k], inverse(W[k] W[k]^T))

    Attributes:
        log_weights: (..., experts).
        means: (..., experts, outputs).
        whitening: (experts, outputs, outputs), lower triangular W with precision W W^T.
    """

    log_weights: Tensor
    means: Tensor
    whitening: Tensor

    @property
    def mean(self) -> Tensor:
        """(..., outputs)."""
        return (self.log_weights.exp()[..., None] * self.means).sum(-2)

    @property
    def log_scales(self) -> Tensor:
        """(..., experts): each expert's weight times its density at its own mean."""
        log_determinant = self.whitening.diagonal(dim1=-2, dim2=-1).log().sum(-1)
        return self.log_weights + log_determinant - 0.5 * self.means.shape[-1] * math.log(2 * math.pi)

    def log_prob(self, values: Tensor) -> Tensor:
        """The log density (...,) of `values` (..., outputs)."""
        errors = torch.einsum("...kd,kde->...ke", values[..., None, :] - self.means, self.whitening)
        return (self.log_scales - 0.5 * errors.square().sum(-1)).logsumexp(-1)

    def variances(self) -> Tensor:
        """(..., outputs): the experts' variances, combined by their weights."""
        identity = torch.eye(self.means.shape[-1], dtype=self.means.dtype, device=self.means.device)
        inverse = torch.linalg.solve_triangular(self.whitening, identity, upper=False)
        return self.log_weights.exp() @ inverse.square().sum(-2)


class HME(nn.Module):
    """A gate chooses among groups, and each group's gate among its linear experts.

    Gates and experts see z = (x[t], y[t - 1], y[t - 2]): the input, and the two predictions before this one.

        weight[g, e] = softmax(A z)[g] * softmax(B[g] z)[e]
        mean[g, e] = C z + 0.3 * D[g, e] z
        y[t] = sum over g and e of weight[g, e] * mean[g, e]

    Args:
        experts: in each of the `groups`.

    Example:
        >>> mixture = HME(inputs=5, outputs=3)(torch.randn(2, 7, 5))
        >>> mixture.log_prob(torch.randn(2, 7, 3)).shape
        torch.Size([2, 7])
    """

    def __init__(self, inputs: int, outputs: int, groups: int = 2, experts: int = 3) -> None:
        super().__init__()
        self.groups = groups
        self.outputs = outputs
        count = groups * experts
        # Each expert's mean is an offset from a shared one, so that all of them learn from all the data.
        self.sizes = [groups, count, outputs, count * outputs]
        self.from_input = nn.Linear(inputs, sum(self.sizes))
        self.from_feedback = nn.Linear(2 * outputs, sum(self.sizes), bias=False)
        self.factors = nn.Parameter(torch.zeros(count, outputs, outputs))

    @classmethod
    def pretrained(cls) -> "HME":
        """The shipped one, frozen, which every voice starts from. It has learnt from many English speakers.

        Its 128 inputs are a half-phone's context, as a voice's own encoder gives it. With another encoder, train that
        against these experts. Its 30 outputs are standardised for each speaker: 13 mel cepstra early in the half-phone
        and 13 late, log F0 early and late, the share that is voiced, and the log duration.

        Example:
            >>> HME.pretrained()(torch.rand(2, 7, 128)).mean.shape
            torch.Size([2, 7, 30])
        """
        tensors = shipped("prosody")
        width, inputs = tensors["acoustic.hme.from_input.weight"].shape
        count, outputs, _ = tensors["acoustic.hme.factors"].shape
        groups = width - count - outputs - count * outputs
        return restore(lambda: cls(inputs, outputs, groups, count // groups), tensors, "acoustic.hme.")

    def extra_repr(self) -> str:
        experts = len(self.factors) // self.groups
        return f"inputs={self.from_input.in_features}, outputs={self.outputs}, groups={self.groups}, experts={experts}"

    @property
    def whitening(self) -> Tensor:
        """(experts of all groups, outputs, outputs), as in `Mixture`."""
        diagonal = _MOST_LOG_WHITENING * torch.tanh(self.factors.diagonal(dim1=-2, dim2=-1) * _WHITENING_SLOPE)
        return self.factors.tril(-1) + torch.diag_embed(diagonal.exp())

    def forward(self, inputs: Tensor, feedback: Tensor | None = None) -> Mixture:
        """The distribution at each step of `inputs` (batch, steps, inputs).

        `feedback` (batch, steps, outputs) holds the true outputs, for the first phase of training. Without it, the
        model's own predictions are fed back.
        """
        shapes = Shapes(inputs=self.from_input.in_features, outputs=self.outputs)
        shapes.check("inputs", inputs, "batch steps inputs")
        driven = self.from_input(inputs)
        if feedback is None:
            feedback = self._predictions(driven.detach())
        shapes.check("feedback", feedback, "batch steps outputs")
        earlier = nn.functional.pad(feedback, (0, 0, 2, 0))
        looped = self.from_feedback(torch.cat([earlier[:, 1:-1], earlier[:, :-2]], -1))
        group_logits, expert_logits, shared, offsets = (driven + looped).split(self.sizes, -1)
        within_group = expert_logits.unflatten(-1, (self.groups, -1)).log_softmax(-1)
        log_weights = group_logits.log_softmax(-1)[..., None] + within_group
        means = shared[..., None, :] + _OFFSET_SCALE * offsets.unflatten(-1, (-1, self.outputs))
        return Mixture(log_weights.flatten(-2), means, self.whitening)

    def _predictions(self, driven: Tensor) -> Tensor:
        """(batch, steps, outputs), one step after another. No gradient flows back through them."""
        feedback = self.from_feedback.weight.T.unflatten(0, (2, -1))
        return expert_means(driven, feedback, self.groups, len(self.factors) // self.groups, _OFFSET_SCALE)
