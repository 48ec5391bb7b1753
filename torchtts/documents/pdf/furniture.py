"""The lines of a page that are not its text: page numbers, running heads, and lines of a table of contents."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from torchtts.documents.chapters import named_level
from torchtts.documents.omissions import CONTENTS, PAGE_NUMBER
from torchtts.documents.pdf.lines import HEADING_SIZE, Line, body_size, usual_spacing

_ROMAN = r"(?=[ivxl])(?:xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_PAGE_NUMBER = re.compile(rf"\W*+(?:(?i:page|p\.)\s*)?(?:\d{{1,4}}|{_ROMAN})(?:\s*(?:of|/)\s*\d{{1,4}})?\W*")
_DOTS_TO_PAGE = re.compile(rf"(?:\. ?){{5}}\s*(?:\d{{1,4}}|(?i:{_ROMAN}))$")
_LINE_END = 30  # Characters in which those dots are looked for.
_EDGE_ROWS = 2  # At the top and at the bottom of a page, where running heads may be.
_REPEATS = 3  # Pages on which a line must stand in one place to be a running head.
_FEWEST_REPEATS = 2  # The same, in a short document.
_SET_APART = 1.5  # Times the usual distance between lines, between a running head and the body.


def page_furniture(pages: Sequence[Sequence[Line]]) -> dict[Line, str]:
    """Each such line, with the name of the rule that leaves it out."""
    lines = [line for page in pages for line in page]
    spacing = usual_spacing(lines)
    heading_size = HEADING_SIZE * body_size(lines)
    at_edges = [line for page in pages for line in _edge_lines(page, spacing) if line.size < heading_size]
    pages_of = defaultdict(set)
    for line in at_edges:
        pages_of[_pattern(line)].add(line.page)
    repeats = max(_FEWEST_REPEATS, min(_REPEATS, len(pages) // 2))
    rules = {line: CONTENTS for line in lines if _DOTS_TO_PAGE.search(line.text[-_LINE_END:])}
    for line in at_edges:
        if _PAGE_NUMBER.fullmatch(line.text):
            rules[line] = PAGE_NUMBER
        elif len(pages_of[_pattern(line)]) >= repeats:
            rules[line] = "running head"
    return rules


def _edge_lines(page: Sequence[Line], spacing: float) -> Iterator[Line]:
    """The lines at the top and the bottom that white space parts from the rest, and a number that is first or last."""
    heights = sorted({round(line.bottom) for line in page})
    for inwards in (heights, heights[::-1]):
        outer_rows = inwards[: _rows_set_apart(inwards, spacing)]
        for line in page:
            is_number = round(line.bottom) == inwards[0] and _PAGE_NUMBER.fullmatch(line.text)
            if is_number or round(line.bottom) in outer_rows:
                yield line


def _rows_set_apart(heights: Sequence[int], spacing: float) -> int:
    """How many of the first rows come before a wide gap."""
    gaps = [abs(inner - outer) for outer, inner in pairwise(heights[: _EDGE_ROWS + 1])]
    return max((count for count, gap in enumerate(gaps, 1) if gap > _SET_APART * spacing), default=0)


def _pattern(line: Line) -> tuple[str, int]:
    """What a running head keeps from page to page. The number of a chapter's own heading is part of it."""
    text = line.text if named_level(line.text) and line.is_bold else re.sub(r"\d+", "0", line.text)
    return text, round(line.bottom)
