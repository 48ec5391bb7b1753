"""From the lines on printed pages back to headings and paragraphs."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from torchtts.documents.chapters import named_level
from torchtts.documents.document import Block

_ROMAN = r"(?=[ivxl])(?:xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_PAGE_NUMBER = re.compile(rf"\W*(?:(?i:page|p\.)\s*)?(?:\d{{1,4}}|{_ROMAN})(?:\s*(?:of|/)\s*\d{{1,4}})?\W*")
_BULLET = re.compile(r"[•◦▪‣·●■\uf0b7\uf0a7–*-]\s+")
_NUMBERED = re.compile(r"\(?\d{1,3}[.)]\s")
_CONTENTS_LINE = re.compile(r"(?:\. ?){5}\s*\w{1,5}$")
_SENTENCE_END = re.compile(r"""[.?!:]["'”’)\]]*$""")
_EDGE_ROWS = 2  # At the top and at the bottom of a page, where running heads may be.
_REPEATS = 3  # Pages on which a line must stand in one place to be a running head.
_LONGEST_HEADING = 150  # Characters.
_HEADING_SIZE = 1.12  # Times the size of the body.
_PARAGRAPH_GAP = 1.25  # Times the usual distance between lines.
_SET_APART = 1.5  # Likewise: between a running head and the body.
_INDENT = 0.6  # Times the size of the type.
_NEARBY = 5  # Lines on each side that show where the column's right edge is.


class Line(NamedTuple):
    """Positions are in points from the bottom left of the page, and `size` is the height of its type."""

    text: str
    page: int
    left: float
    right: float
    bottom: float
    size: float
    is_bold: bool = False


def without_running_heads(pages: Sequence[Sequence[Line]]) -> list[Line]:
    """All lines but page numbers, contents lines, and whatever is repeated at the head or foot of the pages."""
    every = [line for page in pages for line in page]
    spacing, body = _usual_spacing(every), _body_size(every)
    edges = [line for page in pages for line in _edge_lines(page, spacing)]
    on_pages = defaultdict(set)
    for line in edges:
        on_pages[_pattern(line)].add(line.page)
    needed = max(2, min(_REPEATS, len(pages) // 2))
    dropped = {
        line
        for line in edges
        if line.size < _HEADING_SIZE * body
        and (_PAGE_NUMBER.fullmatch(line.text) or len(on_pages[_pattern(line)]) >= needed)
    }
    return [line for line in every if line not in dropped and not _CONTENTS_LINE.search(line.text[-30:])]


def paragraphs(lines: Sequence[Line]) -> Iterator[tuple[int, Block]]:
    """Each block, with the page on which it starts."""
    spacing, body = _usual_spacing(lines), _body_size(lines)
    sizes = sorted({round(line.size) for line in lines if line.size >= _HEADING_SIZE * body}, reverse=True)
    whole_words = {word.lower() for line in lines for word in re.findall(r"\w+(?:-\w+)*", line.text)}
    first = 0
    for end in range(1, len(lines) + 1):
        if end < len(lines) and not _starts_block(lines, end, spacing, body):
            continue
        opening, text = lines[first], _joined([line.text for line in lines[first:end]], whole_words)
        level = sizes.index(round(opening.size)) + 1 if round(opening.size) in sizes else 0
        if not level and all(line.is_bold for line in lines[first:end]):
            level = len(sizes) + 1
        bullet = _BULLET.match(text)
        is_item = bool(bullet or _NUMBERED.match(text))
        yield (
            opening.page,
            Block(text[bullet.end() if bullet else 0 :], level * (len(text) < _LONGEST_HEADING), is_item),
        )
        first = end


def _starts_block(lines: Sequence[Line], index: int, spacing: float, body: float) -> bool:
    before, line = lines[index - 1], lines[index]
    has_ended = bool(_SENTENCE_END.search(before.text))
    smaller, larger = sorted((line.size, before.size))
    is_resized = larger > _HEADING_SIZE * smaller and (has_ended or larger >= _HEADING_SIZE * body)
    if is_resized or _BULLET.match(line.text):
        return True
    if line.text[0].islower() and not has_ended:
        return False
    column = [
        near.right
        for near in lines[max(index - _NEARBY, 0) : index + _NEARBY]
        if near.left < before.right and near.right > before.left
    ]
    first_word = (line.right - line.left) * (len(line.text.split()[0]) + 2) / len(line.text)
    had_room = before.right + first_word + line.size < max(column, default=0)
    if line.page != before.page or line.bottom > before.bottom + line.size:  # A new page or column.
        return had_room or bool(named_level(line.text))
    is_spaced = before.bottom - line.bottom > _PARAGRAPH_GAP * spacing * max(line.size / body, 1)
    is_indented = line.left - before.left > _INDENT * line.size
    is_heading = line.size >= _HEADING_SIZE * body
    return (
        is_spaced or (had_room and not is_heading) or (has_ended and (is_indented or bool(_NUMBERED.match(line.text))))
    )


def _joined(rows: Sequence[str], whole_words: set[str]) -> str:
    """A hyphen at the end of a line stays if the document has the word with a hyphen elsewhere."""
    parts = [rows[0]]
    for row in rows[1:]:
        head, tail = re.search(r"(\w+)[-\xad]$", parts[-1][-50:]), re.match(r"\w+", row)
        if not (head and tail):
            parts.append(" ")
        elif row[0].islower() and f"{head[1]}-{tail[0]}".lower() not in whole_words:
            parts[-1] = parts[-1][:-1]
        parts.append(row)
    return "".join(parts)


def _edge_lines(page: Sequence[Line], spacing: float) -> Iterator[Line]:
    """The lines at the top and the bottom that white space parts from the rest."""
    rows = sorted({round(line.bottom) for line in page})
    for ordered in (rows, rows[::-1]):
        gaps = [abs(inner - outer) for outer, inner in zip(ordered, ordered[1:], strict=False)][:_EDGE_ROWS]
        count = max((place for place, gap in enumerate(gaps, 1) if gap > _SET_APART * spacing), default=0)
        for line in page:
            is_number = round(line.bottom) == ordered[0] and _PAGE_NUMBER.fullmatch(line.text)
            if is_number or round(line.bottom) in ordered[:count]:
                yield line


def _pattern(line: Line) -> tuple[str, int]:
    """What a running head keeps from page to page. The number of a chapter's own heading is part of it."""
    text = line.text if named_level(line.text) and line.is_bold else re.sub(r"\d+", "0", line.text)
    return text, round(line.bottom)


def _usual_spacing(lines: Sequence[Line]) -> float:
    """Points between the lines of a paragraph: the smallest distance that is common."""
    pairs = zip(lines, lines[1:], strict=False)
    drops = sorted(drop for above, below in pairs if above.size / 2 < (drop := above.bottom - below.bottom))
    usual = 1.2 * _body_size(lines)
    return min(median(drops[: len(drops) // 2 + 1]), 2 * usual) if drops else usual


def _body_size(lines: Sequence[Line]) -> float:
    characters = Counter[float]()
    for line in lines:
        characters[round(line.size, 1)] += len(line.text)
    return max(characters.most_common(1)[0][0], 1.0) if characters else 1.0
