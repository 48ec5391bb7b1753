"""A voice's models and tables, on the device where the stages use them."""

from collections.abc import Mapping
from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.prosody.acoustic import AcousticModel
from torchtts.selection.inventory import Inventory


@dataclass(frozen=True)
class Parts:
    """`tensors` holds the models and tables that only some methods have, by name."""

    sample_rate: int
    usual_f0: float
    inventory: Inventory
    acoustic: AcousticModel
    tensors: Mapping[str, Tensor]

    @property
    def device(self) -> torch.device:
        return self.inventory.audio.device
