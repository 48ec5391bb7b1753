"""The units that a voice speaks with."""

from dataclasses import dataclass

from torch import Tensor

# Columns of `Inventory.edges`, after the loudness cepstra.
EDGE_F0, EDGE_VOICED, EDGE_CHANNEL = 21, 22, 23
UNUSABLE = 1000.0


@dataclass(frozen=True)
class Inventory:
    """Half-phones in the order in which they were spoken, so unit u + 1 naturally follows unit u.

    The audio is divided at epochs: glottal closures in voiced speech, and about every 5 ms elsewhere.

    Attributes:
        audio: (samples,) 16-bit.
        epochs: (epochs + 1,) samples.
        voiced: (epochs + 1,) whether the stretch that starts at each is a glottal cycle.
        edges: (epochs + 1, 24) the sound at each, for joins. F0 is in log Hz above the speaker's usual.
        first, last: (units,) a unit runs from its first epoch up to its last.
        take: (units,) the index of its recording.
        phone: (units,).
        identities: (units, 2) see `IDENTITIES`.
        acoustics: (units, `ACOUSTICS` + experts + 1): standardised acoustics, `TargetCost`'s terms, and doubt.
        order: (units,) the units sorted by context.
        keys, patterns: (units,) and (fields, units), in that order. See `describe`.
    """

    audio: Tensor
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


@dataclass(frozen=True)
class Selection:
    """The units chosen for a batch.

    Attributes:
        units: (batch, half-phones, N) the optimum, then the next best.
        costs: (batch, half-phones, N) of each in its place on the optimum path.
        first, last: (batch, half-phones) the epochs at which the optimum is cut.
    """

    units: Tensor
    costs: Tensor
    first: Tensor
    last: Tensor
