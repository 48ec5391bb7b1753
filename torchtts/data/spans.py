"""When something is spoken, and which recordings it was cut from."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True, slots=True)
class Span:
    """Something spoken, from `start` to `end` in seconds."""

    text: str
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class WordSpan(Span):
    """`span` is the word's place in the source text, in characters."""

    span: tuple[int, int]


@dataclass(frozen=True, slots=True)
class Source:
    """A stretch of a recording, in seconds, and its weight in a unit."""

    recording: str
    start: float
    end: float
    weight: float


@dataclass(frozen=True, slots=True)
class Unit(Span):
    """Half a phone. The first of `sources` is the optimum; any others were fused with it.

    `mended` is how far a model changed its spectrum, in dB. It is 0 for a unit that was only cut from its sources.
    `made` says that the voice has no fitting recording of this phone, so it was made from the sound of another.
    """

    sources: tuple[Source, ...]
    mended: float = 0.0
    made: bool = False


def joins(units: Sequence[Unit]) -> list[float]:
    """The seconds at which speech passes from one stretch of recording to another."""
    found = []
    for before, after in pairwise(units):
        if before.end != after.start:  # A pause lies between them.
            continue
        left = before.sources[0]
        right = after.sources[0]
        if left.recording != right.recording or left.end != right.start:
            found.append(after.start)
    return found
