"""Durations and F0 from log-linear models over bins (Javiss 5)."""

from torch import Tensor

from torchtts.nn.log_linear import LogLinear
from torchtts.parts import Parts
from torchtts.prosody.questions import symbolic_features
from torchtts.prosody.script import Script, halves
from torchtts.prosody.targets import Targets, with_rises


def binned_targets(parts: Parts, script: Script) -> Targets:
    features = symbolic_features(script)

    def expected(name: str) -> Tensor:
        chances: Tensor = LogLinear.unpacked(parts.tensors, f"bins.{name}.")(features.flatten(0, 1)).softmax(1)
        return halves((chances @ parts.tensors[f"bins.{name}.centres"]).view(features.shape[:2]))

    log_f0 = expected("f0")[..., None].expand(-1, -1, 2)
    return with_rises(Targets(script, expected("duration").exp(), log_f0), parts.usual_f0)
