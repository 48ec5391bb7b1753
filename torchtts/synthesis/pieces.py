"""The spoken sentences that a `Speech` is made of, and how each was made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import torch
from torch import Tensor

from torchtts.data.take import Take
from torchtts.data.utterance import Sentence


class Origin(Protocol):
    """The recordings of the voice that spoke."""

    @property
    def sample_rate(self) -> int: ...

    @property
    def median_f0(self) -> float: ...

    @property
    def takes(self) -> "Sequence[Take] | Mapping[int, Place]": ...


class Place(NamedTuple):
    """As much of a `Take` as says where it lies."""

    id: str
    start: int
    samples: int
    offset: float


class Excerpt(NamedTuple):
    """An `Origin` that knows only the takes that one sentence used."""

    sample_rate: int
    median_f0: float
    takes: Mapping[int, Place]


class Trace(NamedTuple):
    """How a sentence was made. Every field starts with (half-phones,), and is on the host."""

    lengths: Tensor  # Samples, at the voice's rate.
    log_f0: Tensor  # (..., 2) the targets.
    cycles: Tensor  # (..., 2) voiced, and fused.
    takes: Tensor  # (..., N)
    spans: Tensor  # (..., N, 2) samples of the voice's audio.
    weights: Tensor  # (..., N)
    mended: Tensor  # dB.
    made: Tensor  # Whether its optimum is another phone.


@dataclass(frozen=True)
class Piece:
    """One spoken sentence, starting `start` seconds into its text. Its `origin` is its speech's, unless given."""

    sentence: Sentence
    audio: Tensor
    trace: Trace | None = None
    start: float = 0.0
    origin: Origin | None = None


def standalone(piece: Piece, origin: Origin) -> Piece:
    """A copy that holds on neither to the voice nor to its batch, of whose tensors it has only views."""
    places = {}
    trace = piece.trace
    if trace:
        for number in trace.takes[trace.weights > 0].unique().tolist():
            take = origin.takes[number]
            places[number] = Place(take.id, take.start, take.samples, take.offset)
        trace = Trace(*(part.clone() for part in trace))
    excerpt = Excerpt(origin.sample_rate, origin.median_f0, places)
    return replace(piece, audio=torch.zeros(0), trace=trace, origin=excerpt)
