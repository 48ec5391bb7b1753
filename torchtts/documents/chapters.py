"""Divide blocks into chapters, by a table of contents or by their headings."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from torchtts.documents.document import Block, Chapter

_LONGEST_USUAL_CHAPTER = 60_000  # Characters, about an hour. Longer divisions are parts, which hold chapters.
_LONGEST_TITLE = 100  # Characters.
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
    found = _NAMED_HEADING.match(text.strip()) if len(text) <= 2 * _LONGEST_TITLE else None
    return 0 if not found or not text.strip()[0].isupper() else 1 if found["part"] else 2


def heading_starts(blocks: Sequence[Block]) -> list[Start]:
    """The marked headings or, where a document has too few, the blocks that read like a chapter's heading."""
    marked = [Start(place, block.text, block.level) for place, block in enumerate(blocks) if block.level]
    if len(marked) > 1:
        return marked
    named = [Start(place, block.text, named_level(block.text)) for place, block in enumerate(blocks)]
    return [start for start in named if start.depth] or marked


def divide(blocks: Sequence[Block], starts: Sequence[Start], title: str) -> tuple[Chapter, ...]:
    """Every block lands in one chapter. What comes before the first start is a chapter with the book's `title`."""
    parts: list[tuple[int, str]] = []
    for depth in sorted({0, *(start.depth for start in starts)}):
        titles = {0: title} | {start.place: start.title for start in starts if start.depth <= depth}
        parts = sorted((place, name) for place, name in titles.items() if place < len(blocks))
        edges = [place for place, _ in parts] + [len(blocks)]
        sizes = [sum(len(block.text) for block in blocks[start:end]) for start, end in pairwise(edges)]
        has_divisions = len({start.place for start in starts if 0 < start.depth <= depth}) > 1
        if has_divisions and not _are_parts(sizes, starts, depth):
            break
    chapters, first = [], 0
    for (start, name), (end, _) in pairwise([*parts, (len(blocks), "")]):
        # A heading with nothing under it, such as "Part Two", is read at the start of the next chapter.
        is_bare = all(block.level or named_level(block.text) for block in blocks[start:end])
        if not is_bare or end == len(blocks):
            chapters.append(Chapter(_shortened(name or blocks[start].text), tuple(blocks[first:end])))
            first = end
    return tuple(chapters)


def _are_parts(sizes: Sequence[int], starts: Sequence[Start], depth: int) -> bool:
    """Whether divisions down to `depth`, which have these `sizes`, are still larger than chapters."""
    named_depths = [start.depth for start in starts if named_level(start.title) == 2]
    holds_chapters = bool(named_depths) and median(named_depths) > depth
    return holds_chapters or median(sizes or [0]) > _LONGEST_USUAL_CHAPTER


def _shortened(title: str) -> str:
    title = " ".join(title.split())
    return title if len(title) <= _LONGEST_TITLE else title[:_LONGEST_TITLE].rsplit(" ", 1)[0] + "…"
