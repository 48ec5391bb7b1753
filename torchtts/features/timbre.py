"""How a speaker's envelopes differ from those of the reference speaker, in few enough numbers to hold no slurring.

    speaker's envelope at the frequency (scale * f) = reference's envelope at f + offsets[kind of sound](f)

The scale follows the length of the vocal tract. The offsets hold the voice's source, the microphone and the room.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import torch
from torch import Tensor

from torchtts.data.acoustics import FULL_SCALE
from torchtts.data.phone_set import PhoneSet
from torchtts.data.take import Take
from torchtts.features.envelopes import BANDS, band_centres, band_places, envelope_analysis, interpolation
from torchtts.functional import ragged
from torchtts.functional.filters import local_mean

VOWEL = 0  # With glides and liquids.
NASAL = 1
SIBILANT = 2
OTHER = 3
KINDS = 4

_SCALES = torch.arange(0.8, 1.35, 0.01)
_OWN_SHARE = 0.7  # Of a kind's offset, against the mean offset of all kinds.
_TRUSTED_FRAMES = 30  # A phone with so many counts for half.
_MOST_SECONDS = 600  # Of recordings that are measured.
_BLEND_REACH = 2  # Frames over which one kind's offset gives way to the next's.


@dataclass(frozen=True, eq=False)
class Timbre:
    """One speaker.

    Attributes:
        scale: () the factor on the reference's formant frequencies.
        offsets: (`KINDS`, `BANDS`) in log power, on the reference's frequencies.
    """

    scale: Tensor
    offsets: Tensor

    @classmethod
    def fit(cls, means: Tensor, counts: Tensor, reference: Tensor, phone_set: PhoneSet) -> "Timbre":
        """By least squares, from the speaker's `phone_envelopes` and the `reference`'s (phones, `BANDS`)."""
        weights = counts / (counts + _TRUSTED_FRAMES)
        weights[0] = 0  # The pause.
        by_kind = torch.nn.functional.one_hot(phone_kinds(phone_set, means.device), KINDS).T * weights
        shares = by_kind / by_kind.sum(1, keepdim=True).clamp(min=1e-6)

        differences = means @ _resampling(_SCALES) - reference  # (scales, phones, bands)
        offsets = shares @ differences
        vowel_errors = (differences - offsets[:, VOWEL, None]).var(-1) @ shares[VOWEL]
        best = vowel_errors.argmin()

        overall = weights @ differences[best] / weights.sum().clamp(min=1e-6)
        is_heard = by_kind.sum(1, keepdim=True) > 0
        return cls(_SCALES[best], overall.lerp(offsets[best], _OWN_SHARE * is_heard))

    @classmethod
    def stored(cls, tensors: Mapping[str, Tensor]) -> "Timbre":
        return cls(tensors["scale"], tensors["offsets"])

    def tensors(self, prefix: str) -> dict[str, Tensor]:
        return {f"{prefix}scale": self.scale.clone(), f"{prefix}offsets": self.offsets}

    def removed_from(self, envelopes: Tensor, kinds: Tensor) -> Tensor:
        """`envelopes` (batch, frames, `BANDS`) as the reference's would be, given their `kinds` (batch, frames)."""
        shares = torch.nn.functional.one_hot(kinds, KINDS).to(envelopes)
        shares = local_mean(shares, torch.ones_like(shares[..., 0]), _BLEND_REACH)
        return envelopes @ self.to_reference - shares @ self.offsets

    @cached_property
    def to_reference(self) -> Tensor:
        """(`BANDS`, `BANDS`) moves values from the speaker's frequencies to the reference's."""
        return _resampling(self.scale)

    @cached_property
    def from_reference(self) -> Tensor:
        return _resampling(1 / self.scale)


def phone_envelopes(
    takes: Sequence[Take], audio: Tensor, sample_rate: int, median_f0: float, phone_set: PhoneSet
) -> tuple[Tensor, Tensor]:
    """Each phone's mean envelope (phones, `BANDS`) in a voice's 16-bit `audio`, and the frames (phones,) in it."""
    analysis = envelope_analysis(sample_rate, median_f0, audio.device)
    totals = torch.zeros(len(phone_set), BANDS)
    counts = torch.zeros(len(phone_set))
    seconds = sum(take.samples for take in takes) / sample_rate
    for take in takes[:: 1 + int(seconds // _MOST_SECONDS)]:
        envelopes = analysis.of_wave(audio[take.start : take.start + take.samples] / FULL_SCALE, analysis.hop)
        times = torch.arange(len(envelopes)) * (analysis.hop / sample_rate)
        place = torch.searchsorted(take.edges[1:-1].contiguous(), times)
        is_usable = take.alignment_cost.isfinite()[place]
        phones = take.phone_numbers(phone_set)[place][is_usable]
        totals.index_add_(0, phones, envelopes[is_usable])
        counts += torch.bincount(phones, minlength=len(phone_set))
    return totals / counts.clamp(min=1)[:, None], counts


@lru_cache(maxsize=16)
def phone_kinds(phone_set: PhoneSet, device: torch.device) -> Tensor:
    """(phones,) each one's kind of sound."""
    return ragged.constant(tuple(map(_kind, phone_set.traits.values())), device, torch.long)


def _kind(traits: frozenset[str]) -> int:
    if traits & {"vowel", "glide", "liquid"}:
        return VOWEL
    if "nasal" in traits:
        return NASAL
    return SIBILANT if "sibilant" in traits else OTHER


def _resampling(scale: Tensor) -> Tensor:
    """(..., `BANDS`, `BANDS`) gives each band the value at `scale` (...,) times its frequency."""
    return interpolation(band_places(scale[..., None] * band_centres().to(scale)))
