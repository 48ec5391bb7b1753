"""The cost of joining two units (Lessac 4.4, Toshiba 2.2)."""

from dataclasses import dataclass
from functools import lru_cache

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import EARLY
from torchtts.data.inventory import EDGE_F0, EDGE_VOICED, Inventory
from torchtts.data.phone_set import PhoneSet
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.functional.joins import EdgeSounds

# How much a join shows in each kind of sound.
_SONORITY = {"vowel": 1.0, "glide": 1.0, "liquid": 0.9, "nasal": 0.6, "voiced": 0.4, "fricative": 0.2, "stop": 0.1}
_USUAL_VARIANCE = 0.3  # Of the standardised spectrum under the HME.
_UNVOICED_F0_SHARE = 0.5  # Across a voiceless sound, a step in F0 matters less.


@dataclass(frozen=True)
class JoinCost:
    """The weighted distance between the sounds on both sides, plus a penalty unless the units were neighbours.

    Attributes:
        spectrum, f0, voicing, channel: weights of the columns of `Inventory.edges`.
        penalty: for any join.
        sonorant: more between two vowels, and less as the sounds are less sonorous.
        boundary: more between two phones than within one.
        adaptive: the power to which the HME's precision scales the weight of the spectrum.
    """

    spectrum: float = 5.5
    f0: float = 25.0
    voicing: float = 2.0
    channel: float = 2.0
    penalty: float = 0.5
    sonorant: float = 2.0
    boundary: float = 1.0
    adaptive: float = 0.25

    def weights(self, targets: Targets) -> Tensor:
        """(batch, half-phones, columns) for the join before each half-phone."""
        phone = targets.phone
        by_column = (self.spectrum,) * EDGE_F0 + (self.f0, self.voicing, self.channel)
        weights = torch.where(_within_pause(phone)[..., None], 0.0, ragged.constant(by_column, phone.device))
        if targets.mixture is not None and self.adaptive:
            variance = targets.mixture.variances()[..., EARLY].mean(-1, keepdim=True)
            weights[..., :EDGE_F0] *= (variance / _USUAL_VARIANCE) ** (-self.adaptive / 2)
        return weights

    def penalties(self, targets: Targets) -> Tensor:
        """(batch, half-phones) for the join before each half-phone."""
        phone = targets.phone
        sonority = ragged.rows(_sonority(targets.context.phone_set, phone.device), phone)
        sonority_before = pad(sonority, (1, -1))
        is_between_phones = torch.arange(phone.shape[1], device=phone.device) % 2 == 0
        penalty = self.penalty + self.sonorant * sonority * sonority_before + self.boundary * is_between_phones
        return penalty.masked_fill(_within_pause(phone), 0)


def edge_sounds(inventory: Inventory) -> EdgeSounds:
    """What is compared on the two sides of a join. The F0 of an unvoiced sound is drawn towards the median."""
    scale = [1.0] * inventory.edges.shape[1]
    scale[EDGE_F0] = _UNVOICED_F0_SHARE
    return EdgeSounds(inventory.edges, EDGE_VOICED, ragged.constant(tuple(scale), inventory.device))


def _within_pause(phone: Tensor) -> Tensor:
    """(batch, half-phones) whether the join before each lies in silence, where it is free."""
    return (phone == 0) & (pad(phone, (1, -1)) == 0)


@lru_cache(maxsize=16)
def _sonority(phone_set: PhoneSet, device: torch.device) -> Tensor:
    """(phones,) that of the most sonorous kind that each belongs to."""
    values = []
    for traits in phone_set.traits.values():
        values.append(max((_SONORITY.get(trait, 0.0) for trait in traits), default=0.0))
    return torch.tensor(values, device=device)
