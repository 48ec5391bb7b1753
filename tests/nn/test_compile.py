"""The four modules of the papers are each one graph."""

import pytest
import torch

from torchtts.nn import HME, PitchMarker, SubbandFusion, TargetCost


def costs_of_units():
    mixture = HME(4, 3)(torch.randn(2, 5, 4))
    return TargetCost(), mixture, TargetCost.unit_features(torch.randn(2, 5, 6, 3), mixture.whitening)


CALLS = {
    "PitchMarker": lambda: (PitchMarker(), torch.randn(2, 1600)),
    "HME": lambda: (HME(4, 3), torch.randn(2, 3, 4)),
    "HME with true feedback": lambda: (HME(4, 3), torch.randn(2, 3, 4), torch.randn(2, 3, 3)),
    "TargetCost": costs_of_units,
    "SubbandFusion": lambda: (SubbandFusion(128, 16_000, emphasis=0.5), torch.randn(4, 3, 128), torch.rand(4, 3)),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_module_compiles_whole_and_gives_the_same(name):
    with torch.no_grad():
        module, *arguments = CALLS[name]()
    compiled = torch.compile(module, fullgraph=True, backend="eager")
    torch.testing.assert_close(compiled(*arguments), module(*arguments))
