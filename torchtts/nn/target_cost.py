"""The likelihood target cost (Lessac 3.4)."""

import torch
from torch import Tensor, nn

from torchtts._support.arguments import Shapes
from torchtts.functional.candidates import mixture_costs_of_rows
from torchtts.nn.hme import Mixture


class TargetCost(nn.Module):
    """The exact negative log likelihood of candidates under a mixture, as matrix products.

    With P an expert's precision and m its mean, log N(y) = y.Pm - y.Py / 2 - m.Pm / 2 + constant. The second term is
    the same for every target, so `unit_features` computes it once for each unit.

    Example:
        >>> mixture = Mixture(torch.zeros(1, 1), torch.zeros(1, 1, 2), torch.eye(2)[None])
        >>> candidates = torch.tensor([[[0.0, 0.0], [1.0, 1.0]]])
        >>> TargetCost()(mixture, TargetCost.unit_features(candidates, mixture.whitening))
        tensor([[1.8379, 2.8379]])
    """

    @staticmethod
    def unit_features(units: Tensor, whitening: Tensor) -> Tensor:
        """(..., outputs) to (..., outputs + experts)."""
        Shapes(outputs=whitening.shape[-1]).check("units", units, "... outputs")
        whitened = torch.einsum("...d,kde->...ke", units, whitening)
        return torch.cat([units, -0.5 * whitened.square().sum(-1)], -1)

    def forward(self, mixture: Mixture, candidates: Tensor) -> Tensor:
        """Costs (..., candidates) of `unit_features` (..., candidates, outputs + experts)."""
        experts, outputs = mixture.means.shape[-2:]
        shapes = Shapes(unit_features=outputs + experts)
        shapes.check("candidates", candidates[..., : outputs + experts], "... candidates unit_features")
        return mixture_costs_of_rows(candidates, *target_terms(mixture))


def target_terms(mixture: Mixture) -> tuple[Tensor, Tensor]:
    """What of each expert's log likelihood depends on the target: Pm (..., experts, outputs) and the rest."""
    slopes = torch.einsum("...kd,kde->...ke", mixture.means, mixture.whitening @ mixture.whitening.mT)
    return slopes, mixture.log_scales - 0.5 * (slopes * mixture.means).sum(-1)
