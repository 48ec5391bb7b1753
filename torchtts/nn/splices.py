"""Joined units, as the networks that filter them see them."""

from typing import NamedTuple

import torch
from torch import Tensor

PHONE_ROLES = 6  # A phone as the first half, the second, the one before and after, and before and after in the source.
JOIN_CUES = 3
FRAME_CUES = 4


class Splices(NamedTuple):
    """A padded batch.

    Attributes:
        envelopes: (batch, frames, bands) log power.
        frame_cues: (batch, frames, `FRAME_CUES`) where each lies in its half-phone, and how near to a join.
        half: (batch, frames) each frame's half-phone.
        phones: (batch, half-phones, 5) its phone, its neighbours, and the neighbours that its unit had when recorded.
        traits: (batch, half-phones, traits) from 0 to 1: stress, place in the syllable, word and phrase.
        join_cues: (batch, half-phones, `JOIN_CUES`) whether a join comes before and after it, and its length.
        frames, halves: (batch,) how many count.
    """

    envelopes: Tensor
    frame_cues: Tensor
    half: Tensor
    phones: Tensor
    traits: Tensor
    join_cues: Tensor
    frames: Tensor
    halves: Tensor

    @property
    def place(self) -> Tensor:
        """(batch, frames) from -1 at the start of a half-phone to 1 at its end."""
        return self.frame_cues[..., 0]

    @property
    def phone_rows(self) -> Tensor:
        """`phones` as rows of a table that has one for each phone in each of the `PHONE_ROLES`."""
        roles = torch.arange(1, PHONE_ROLES, device=self.phones.device).repeat(self.phones.shape[1], 1)
        roles[::2, 0] = 0
        return self.phones * PHONE_ROLES + roles
