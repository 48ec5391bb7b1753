"""A printed line, and what is usual among a document's lines."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

HEADING_SIZE = 1.12  # Times the size of the body, from which type is a heading's.
_SINGLE_SPACING = 1.2  # Times the size of the type.
_SMALLEST_SIZE = 1.0  # Points.


class Line(NamedTuple):
    """Positions are in points from the bottom left of the page, and `size` is the height of its type."""

    text: str
    page: int
    left: float
    right: float
    bottom: float
    size: float
    is_bold: bool = False


def body_size(lines: Sequence[Line]) -> float:
    """The size in which most characters are set."""
    characters = Counter[float]()
    for line in lines:
        characters[round(line.size, 1)] += len(line.text)
    commonest = max(characters, key=characters.__getitem__, default=_SMALLEST_SIZE)
    return max(commonest, _SMALLEST_SIZE)


def usual_spacing(lines: Sequence[Line]) -> float:
    """Points between the lines of a paragraph: the smallest distance that is common."""
    single = _SINGLE_SPACING * body_size(lines)
    drops = []
    for above, below in pairwise(lines):
        drop = above.bottom - below.bottom
        if drop > above.size / 2:
            drops.append(drop)
    smaller_half = sorted(drops)[: len(drops) // 2 + 1]
    return min(median(smaller_half), 2 * single) if drops else single
