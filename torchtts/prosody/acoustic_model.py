"""Predict each half-phone's sound from its context, by a hierarchical mixture of experts (HME, Lessac 3.4)."""

from collections.abc import Mapping, Sequence

import torch
from torch import Tensor, nn

from torchtts.data.acoustics import ACOUSTICS
from torchtts.functional import ragged
from torchtts.nn.hme import HME, Mixture
from torchtts.nn.weights import restore
from torchtts.prosody.context_model import ContextModel

_DILATIONS = (1, 1, 3, 8)  # Phones.
_COLUMN_DROPOUT = 0.15
_DROPOUT = 0.1


class AcousticModel(ContextModel):
    """A context encoder in front of the HME. It predicts acoustics that are standardised by `mean` and `scale`.

    Args:
        sizes: how many values each column of the context has.
        width: of the encoder.
        groups, experts: of the HME.
    """

    mean: Tensor
    scale: Tensor

    def __init__(self, sizes: Sequence[int], width: int = 128, groups: int = 2, experts: int = 3) -> None:
        super().__init__(sizes, width, _COLUMN_DROPOUT)
        self.register_buffer("mean", torch.zeros(ACOUSTICS))
        self.register_buffer("scale", torch.ones(ACOUSTICS))
        # The mask is their last input channel, so they can tell a sentence's ends from silence.
        self.convolutions = nn.ModuleList(
            nn.Conv1d(width + 1, width // 2, 3, padding=step, dilation=step, bias=False) for step in _DILATIONS
        )
        self.widen = nn.ModuleList(nn.Linear(width // 2, width) for _ in _DILATIONS)
        self.dropout = nn.Dropout(_DROPOUT)
        self.halves = nn.Linear(width, 2 * width)
        self.hme = HME(width, ACOUSTICS, groups, experts)

    def forward(self, columns: Tensor, lengths: Tensor, feedback: Tensor | None = None) -> Mixture:
        """The mixture (batch, half-phones) for a `Context`'s `columns` and `lengths`. `feedback` is as for the HME."""
        return self.hme(self.encode(self.embed(columns), lengths), feedback)

    def encode(self, embedded: Tensor, lengths: Tensor) -> Tensor:
        """(batch, phones, width) to (batch, half-phones, width), each knowing of the phones around it."""
        state = self.dropout(embedded)
        mask = ragged.length_mask(lengths, state.shape[1])[..., None].to(state.dtype)
        for convolution, widen in zip(self.convolutions, self.widen, strict=True):
            around = convolution(torch.cat([state * mask, mask], -1).mT).mT
            state = state + widen(self.dropout(around.relu()))
        return self.halves(state).relu().view(len(state), -1, state.shape[2])

    @classmethod
    def stored(cls, tensors: Mapping[str, Tensor], sizes: Sequence[int], prefix: str = "acoustic.") -> "AcousticModel":
        """A frozen model of whatever size its stored weights have."""
        width = tensors[f"{prefix}symbols"].shape[1]
        count = len(tensors[f"{prefix}hme.factors"])
        groups = len(tensors[f"{prefix}hme.from_input.bias"]) - count - (count + 1) * ACOUSTICS
        return restore(lambda: cls(sizes, width, groups, count // groups), tensors, prefix)
