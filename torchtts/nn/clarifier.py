"""A network that tells how joined units should change to be understood."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from torchtts.functional import ragged
from torchtts.nn.convolutions import ResidualConvolutions
from torchtts.nn.splices import FRAME_CUES, JOIN_CUES, PHONE_ROLES, Splices
from torchtts.nn.weights import restore

_TEXT_DILATIONS = (1, 2, 1)
_FRAME_DILATIONS = (1, 2, 4)
_TYPICAL_SPREAD = 3.0  # Of a band's log power.


class Clarifier(nn.Module):
    """Predicts a clear envelope from the text and the chosen units, and how far each band should move towards it:

        change = gate * (clear - own)

    Its envelopes are those of a reference speaker, so one network serves everyone: see `Timbre`.

    Attributes:
        reference: (phones, bands) that speaker's mean envelope for each phone, in log power.
    """

    reference: Tensor
    mean: Tensor

    def __init__(self, phones: int, traits: int, bands: int, text_width: int = 160, frame_width: int = 96) -> None:
        super().__init__()
        self.register_buffer("reference", torch.zeros(phones, bands))
        self.register_buffer("mean", torch.zeros(bands))
        self.phones = nn.Parameter(0.2 * torch.randn(phones, PHONE_ROLES, text_width))
        self.from_text = nn.Linear(traits + JOIN_CUES, text_width)
        self.over_text = ResidualConvolutions(text_width, _TEXT_DILATIONS, dropout=0.05)
        self.to_frames = nn.Linear(text_width, 2 * frame_width)
        self.from_frames = nn.Linear(bands + FRAME_CUES, frame_width)
        self.over_frames = ResidualConvolutions(frame_width, _FRAME_DILATIONS)
        self.outlet = nn.Linear(frame_width, 2 * bands)

    def forward(self, splices: Splices) -> Tensor:
        """The change (batch, frames, bands) in log power."""
        own = (splices.envelopes - self.mean) / _TYPICAL_SPREAD
        state = self.from_frames(torch.cat([own, splices.frame_cues], -1)) + self._wanted(splices)
        state = self.over_frames(state.mT, ragged.length_mask(splices.frames, state.shape[1])[:, None]).mT
        clear, gate = self.outlet(state).chunk(2, -1)
        change: Tensor = _TYPICAL_SPREAD * gate.sigmoid() * (clear - own)
        return change

    def _wanted(self, splices: Splices) -> Tensor:
        """(batch, frames, width) what the text asks for. Each half-phone gives its frames a value and a slope."""
        batch, count, _ = splices.phones.shape
        rows = splices.phone_rows.flatten(0, 1)
        state = nn.functional.embedding_bag(rows, self.phones.flatten(0, 1), mode="sum").view(batch, count, -1)
        state = state + self.from_text(torch.cat([splices.traits, splices.join_cues], -1))
        state = self.over_text(state.mT, ragged.length_mask(splices.halves, count)[:, None]).mT

        half_in_batch = splices.half + count * torch.arange(batch, device=state.device)[:, None]
        value, slope = ragged.rows(self.to_frames(state.relu()).flatten(0, 1), half_in_batch).chunk(2, -1)
        return torch.addcmul(value, slope, splices.place[..., None])

    @classmethod
    def stored(cls, tensors: Mapping[str, Tensor], prefix: str = "clarifier.") -> "Clarifier":
        """A frozen network of whatever size its stored weights have."""
        phones, bands = tensors[f"{prefix}reference"].shape
        text_width, text_inputs = tensors[f"{prefix}from_text.weight"].shape
        frame_width = len(tensors[f"{prefix}from_frames.bias"])
        return restore(lambda: cls(phones, text_inputs - JOIN_CUES, bands, text_width, frame_width), tensors, prefix)
