"""Train log-linear models that put each phone's duration and F0 into one of a few equally likely bins (Javiss 5)."""

import torch
from torch import Tensor

from torchtts.building.classic.examples import PhoneExamples
from torchtts.building.workspace import Result
from torchtts.data.acoustics import LOG_DURATION, LOG_F0
from torchtts.features.questions import symbolic_features
from torchtts.nn.log_linear_fitting import train_classifier

_BINS = 10
_MOST_PHONES = 60_000  # To learn from.
_ITERATIONS = 20


def train_bins(examples: PhoneExamples) -> Result:
    features = examples.by_phone(symbolic_features)[:_MOST_PHONES]
    acoustics = examples.acoustics[:_MOST_PHONES]
    duration = _bin_model(features, acoustics[..., LOG_DURATION].mean(1), "bins.duration.")
    f0 = _bin_model(features, acoustics[..., LOG_F0].mean((1, 2)), "bins.f0.")
    return duration | f0


def _bin_model(features: Tensor, values: Tensor, prefix: str) -> Result:
    """`features` (phones, templates) predict `values` (phones,)."""
    edges = values.quantile(torch.arange(1, _BINS) / _BINS)
    centres = values.quantile((torch.arange(_BINS) + 0.5) / _BINS)
    classifier = train_classifier(features, torch.bucketize(values, edges), _BINS, iterations=_ITERATIONS)
    return classifier.packed(prefix) | {f"{prefix}centres": centres}
