"""The units that a voice speaks with."""

from dataclasses import dataclass
from typing import Protocol

import torch
from torch import Tensor

# Columns of `Inventory.edges`, after the loudness cepstra.
EDGE_F0 = 21
EDGE_VOICED = 22
EDGE_CHANNEL = 23  # Its recording's place along the main way in which recordings differ in spectrum.
DEFECTS = -1  # The column of `Inventory.acoustics` that counts about 1 for each sign of trouble in the unit.
UNUSABLE = 1000.0  # The defects of a unit that must not be used.
# The bits of `Inventory.manner`.
EXCLAIMED = 1
SAID_ALONE = 2  # As a reply of a word or two.


class PackedSamples(Protocol):
    """Audio on the CPU that is decoded as it is needed."""

    def whole(self) -> Tensor: ...

    def around(self, places: Tensor) -> Tensor: ...


@dataclass(frozen=True, eq=False, repr=False)
class Inventory:
    """Half-phones in the order in which they were spoken, so unit u + 1 naturally follows unit u.

    The audio is divided at epochs: glottal closures in voiced speech, and about every 5 ms elsewhere.

    Attributes:
        sample_rate, median_f0: in Hz.
        mean, scale: (`ACOUSTICS`,) what standardised the acoustics.
        samples: the `audio`, which may still be packed.
        epochs: (epochs + 1,) samples.
        voiced: (epochs + 1,) whether the stretch that starts at each is a glottal cycle.
        edges: (epochs + 1, 24) the sound at each, for joins. F0 is in log Hz above the speaker's median.
        first, last: (units,) a unit runs from its first epoch up to its last.
        take: (units,) the index of its recording.
        phone: (units,) its number in the phone set.
        identities: (units, 2) see `data.context.IDENTITIES`.
        acoustics: (units, `ACOUSTICS` + experts + 1): standardised acoustics, `TargetCost`'s terms, and `DEFECTS`.
        order: (units,) the units sorted by context.
        keys, patterns: (units,) and (fields, units), in that order. See `selection.patterns.describe`.
        manner: (units,) how its recording was said, as the bits `EXCLAIMED` and `SAID_ALONE`.
    """

    sample_rate: int
    median_f0: float
    mean: Tensor
    scale: Tensor
    samples: Tensor | PackedSamples
    epochs: Tensor
    voiced: Tensor
    edges: Tensor
    first: Tensor
    last: Tensor
    take: Tensor
    phone: Tensor
    identities: Tensor
    acoustics: Tensor
    order: Tensor
    keys: Tensor
    patterns: Tensor
    manner: Tensor

    def __repr__(self) -> str:
        return f"Inventory({len(self.phone)} units on {self.device})"

    @property
    def device(self) -> torch.device:
        return self.epochs.device

    @property
    def audio(self) -> Tensor:
        """(samples,) 16-bit."""
        return self.samples if isinstance(self.samples, Tensor) else self.samples.whole()

    def audio_around(self, marks: Tensor) -> Tensor:
        """The `audio`, for cutting grains at these samples (...,). Recordings that hold none of them may be silent."""
        return self.samples if isinstance(self.samples, Tensor) else self.samples.around(marks)

    def unstandardised(self, acoustics: Tensor, column: int | slice) -> Tensor:
        """A `column` of `acoustics` (..., columns) in its own unit."""
        return acoustics[..., column] * self.scale[column] + self.mean[column]
