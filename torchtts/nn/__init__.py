"""The tensor modules that define the synthesiser. Each works alone, on anyone's tensors."""

from torchtts.nn.aligner import Aligner
from torchtts.nn.fusion import SubbandFusion
from torchtts.nn.hme import HME, Mixture
from torchtts.nn.pitch_marker import PitchMarker
from torchtts.nn.target_cost import TargetCost

__all__ = ["HME", "Aligner", "Mixture", "PitchMarker", "SubbandFusion", "TargetCost"]
