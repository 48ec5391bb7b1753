"""Durations and F0 from log-linear models over bins (Javiss 5)."""

from dataclasses import dataclass

from torch import Tensor

from torchtts.data.context import Context, halves
from torchtts.data.targets import Targets
from torchtts.features.questions import symbolic_features
from torchtts.nn.log_linear import LogLinear
from torchtts.prosody.expression import with_expression


@dataclass(frozen=True, repr=False)
class BinModel:
    """A classifier, and the value (bins,) at the centre of each of its classes."""

    classifier: LogLinear
    centres: Tensor

    def expected(self, features: Tensor) -> Tensor:
        """(batch, phones, templates) to (batch, phones)."""
        chances = self.classifier(features.flatten(0, 1)).softmax(1)
        return (chances @ self.centres).view(features.shape[:2])


@dataclass(frozen=True)
class BinnedTargets:
    log_duration: BinModel
    log_f0: BinModel
    median_f0: float

    def __call__(self, context: Context) -> Targets:
        features = symbolic_features(context)
        duration = halves(self.log_duration.expected(features)).exp()
        log_f0 = halves(self.log_f0.expected(features))[..., None].expand(-1, -1, 2)
        return with_expression(Targets(context, duration, log_f0), self.median_f0)
