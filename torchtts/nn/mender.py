"""The network that small voices of format 2 hold, which tells how joined units differ from natural speech."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from torchtts.functional import ragged
from torchtts.nn.convolutions import ResidualConvolutions
from torchtts.nn.splices import FRAME_CUES, JOIN_CUES, PHONE_ROLES, Splices
from torchtts.nn.weights import restore

_FRAME_DILATIONS = (1, 2, 4)
_HALF_PHONE_DILATIONS = (1, 2)
_TYPICAL_SPREAD = 3.0  # Of a band's log power.


class Mender(nn.Module):
    """Predicts what to add to each frame's envelope, so that units from other words sound as this word would.

    It knows which sounds were wanted and which ones each unit stood between, so it can take out the colour of the wrong
    neighbours and draw a transition that the speaker never recorded.

    Attributes:
        mean: (bands,) the speaker's average envelope.
    """

    mean: Tensor

    def __init__(self, phones: int, traits: int, bands: int, width: int = 96) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(bands))
        self.phones = nn.Parameter(0.2 * torch.randn(phones, PHONE_ROLES, width))
        self.from_halves = nn.Linear(traits + JOIN_CUES, width)
        self.over_halves = ResidualConvolutions(width, _HALF_PHONE_DILATIONS)
        self.from_frames = nn.Linear(bands + FRAME_CUES, width)
        self.over_frames = ResidualConvolutions(width, _FRAME_DILATIONS)
        self.outlet = nn.Linear(width, bands)
        self.shortcut = nn.Linear(bands, bands, bias=False)
        for layer in (self.outlet, self.shortcut):  # It starts by changing nothing.
            nn.init.zeros_(layer.weight)

    def forward(self, splices: Splices) -> Tensor:
        """(batch, frames, bands) in log power."""
        envelopes = (splices.envelopes - self.mean) / _TYPICAL_SPREAD
        wanted = self._describe_halves(splices)
        wanted = wanted.gather(2, splices.half[:, None].expand(-1, wanted.shape[1], -1))
        state = self.from_frames(torch.cat([envelopes, splices.frame_cues], -1)).mT + wanted
        state = self.over_frames(state, ragged.length_mask(splices.frames, state.shape[2])[:, None])
        return _TYPICAL_SPREAD * (self.outlet(state.relu().mT) + self.shortcut(envelopes))

    def _describe_halves(self, splices: Splices) -> Tensor:
        """(batch, width, half-phones)."""
        batch, count, _ = splices.phones.shape
        rows = splices.phone_rows.flatten(0, 1)
        state = nn.functional.embedding_bag(rows, self.phones.flatten(0, 1), mode="sum").view(batch, count, -1)
        state = state + self.from_halves(torch.cat([splices.traits, splices.join_cues], -1))
        return self.over_halves(state.mT, ragged.length_mask(splices.halves, count)[:, None])

    @classmethod
    def stored(cls, tensors: Mapping[str, Tensor], prefix: str = "mender.") -> "Mender":
        """A frozen network of whatever size its stored weights have."""
        phones, _, width = tensors[f"{prefix}phones"].shape
        traits, bands = tensors[f"{prefix}from_halves.weight"].shape[1] - JOIN_CUES, len(tensors[f"{prefix}mean"])
        return restore(lambda: cls(phones, traits, bands, width), tensors, prefix)
