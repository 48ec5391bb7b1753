"""Divide blocks into chapters, by a table of contents or by their headings."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from statistics import median
from typing import NamedTuple

from torchtts.documents.document import Block, Chapter

_LONGEST_USUAL_CHAPTER = 60_000  # Characters, about an hour. Where most divisions are longer, they are parts.
_LONGEST_CHAPTER = 100_000  # Characters. Any one division that is longer is divided further, if it can be.
_LONGEST_TITLE = 100  # Characters.
_LONGEST_HEADING = 200  # Characters.
_PART_LEVEL = 1
_CHAPTER_LEVEL = 2
_NUMBER_WORDS = (
    "one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|(?:thir|four|fif|six|seven|eigh|nine)teen"
    "|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|first|second|third|last"
)
_NAMED_HEADING = re.compile(
    rf"""(?:(?P<part>part|book|volume|act)|chapter|letter|stave|canto|kapitel|chapitre|cap[ií]tulo|capitolo|hoofdstuk)
         \s+(?:the\s+)?(?:\d+|(?-i:[IVXLC]+)|{_NUMBER_WORDS})\b(?!\s+(?-i:[a-z]))
       | (?:prologue|epilogue|preface|foreword|afterword|introduction)\s*(?:[.:—–]|$)""",
    re.IGNORECASE | re.VERBOSE,
)


class Start(NamedTuple):
    """Where a division begins: before the block at `place`. At `depth` 0 it is always a chapter."""

    place: int
    title: str
    depth: int


def named_level(text: str) -> int:
    """The level of a line such as "Part Two" or "CHAPTER IV. The Storm", and 0 for any other."""
    if len(text) > _LONGEST_HEADING:
        return 0
    found = _NAMED_HEADING.match(text.strip())
    if not found or not found[0][0].isupper():
        return 0
    return _PART_LEVEL if found["part"] else _CHAPTER_LEVEL


def heading_starts(blocks: Sequence[Block]) -> list[Start]:
    """The marked headings or, where a document has too few, the blocks that read like a chapter's heading."""
    marked = [Start(place, block.text, block.level) for place, block in enumerate(blocks) if block.level]
    if len(marked) > 1:
        return marked
    named = [Start(place, block.text, named_level(block.text)) for place, block in enumerate(blocks)]
    return [start for start in named if start.depth] or marked


def divide(blocks: Sequence[Block], starts: Sequence[Start], title: str) -> tuple[Chapter, ...]:
    """Every block lands in one chapter. What comes before the first start is a chapter with the book's `title`."""
    if not blocks:
        return ()
    starts = [start for start in starts if start.place < len(blocks)]
    divisions = _Divisions(blocks, title)
    levels = _by_depth(starts)
    chapter_depth = _named_chapter_depth(starts)
    found_places: set[int] = set()
    while levels:
        level = levels.pop(0)
        divisions.add(level)
        found_places.update(start.place for start in level if start.depth)
        are_parts = level[0].depth < chapter_depth or median(divisions.sizes()) > _LONGEST_USUAL_CHAPTER
        if len(found_places) > 1 and not are_parts:
            break
    for level in levels + _by_depth(heading_starts(blocks)):
        divisions.add(divisions.within_overlong(level))
    return divisions.chapters()


class _Divisions:
    """The starts that have been chosen so far."""

    def __init__(self, blocks: Sequence[Block], title: str) -> None:
        self._blocks = blocks
        self._offsets = [0, *accumulate(len(block.text) for block in blocks)]
        self._titles = {0: title}  # By the place where each division starts.

    def add(self, starts: Sequence[Start]) -> None:
        self._titles |= {start.place: start.title for start in starts}

    def sizes(self) -> list[int]:
        """In characters."""
        return [self._offsets[end] - self._offsets[start] for start, end in pairwise(self._edges())]

    def within_overlong(self, starts: Sequence[Start]) -> list[Start]:
        """The starts that would cut a division that is too long, and any that names its first piece."""
        edges = self._edges()
        sizes = self.sizes()
        owners = [bisect_right(edges, start.place) - 1 for start in starts]
        cut = {owner for start, owner in zip(starts, owners, strict=True) if start.place > edges[owner]}
        overlong = {owner for owner in cut if sizes[owner] > _LONGEST_CHAPTER}
        return [start for start, owner in zip(starts, owners, strict=True) if owner in overlong]

    def chapters(self) -> tuple[Chapter, ...]:
        chapters = []
        first = 0
        for start, end in pairwise(self._edges()):
            # A heading with nothing under it, such as "Part Two", is read at the start of the next chapter.
            is_bare = all(block.level or named_level(block.text) for block in self._blocks[start:end])
            if not is_bare or end == len(self._blocks):
                title = self._titles[start].strip() or self._blocks[start].text
                chapters.append(Chapter(_shortened(title), tuple(self._blocks[first:end])))
                first = end
        return tuple(chapters)

    def _edges(self) -> list[int]:
        return [*sorted(self._titles), len(self._blocks)]


def _by_depth(starts: Sequence[Start]) -> list[list[Start]]:
    """The highest first."""
    ordered = sorted(starts, key=lambda start: start.depth)
    return [list(level) for _, level in groupby(ordered, lambda start: start.depth)]


def _named_chapter_depth(starts: Sequence[Start]) -> float:
    """The depth at which titles such as "Chapter 4" usually stand. Divisions above it are parts."""
    return median([start.depth for start in starts if named_level(start.title) == _CHAPTER_LEVEL] or [0])


def _shortened(title: str) -> str:
    title = " ".join(title.split())
    return title if len(title) <= _LONGEST_TITLE else title[:_LONGEST_TITLE].rsplit(" ", 1)[0] + "…"
