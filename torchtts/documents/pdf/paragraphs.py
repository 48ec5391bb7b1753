"""From the lines on printed pages back to headings and paragraphs."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from torchtts.documents.chapters import named_level
from torchtts.documents.document import Block
from torchtts.documents.pdf.lines import HEADING_SIZE, Line, body_size, usual_spacing

_BULLET = re.compile(r"[•◦▪‣·●■\uf0b7\uf0a7–*-]\s+")
_NUMBERED = re.compile(r"\(?\d{1,3}[.)]\s")
_SENTENCE_END = re.compile(r"""[.?!:]["'”’)\]]*$""")
_LONGEST_WORD = 50  # Characters.
_LONGEST_HEADING = 150  # Characters.
_PARAGRAPH_GAP = 1.25  # Times the usual distance between lines.
_INDENT = 0.6  # Times the size of the type.
_NEARBY = 5  # Lines on each side that show where the column's right edge is.


def paragraphs(lines: Sequence[Line]) -> Iterator[tuple[int, Block]]:
    """Each block, with the page on which it starts."""
    if not lines:
        return
    spacing = usual_spacing(lines)
    body = body_size(lines)
    heading_sizes = sorted({round(line.size) for line in lines if line.size >= HEADING_SIZE * body}, reverse=True)
    whole_words = {word.lower() for line in lines for word in re.findall(r"\w+(?:-\w+)*", line.text)}
    starts = [index for index in range(1, len(lines)) if _starts_block(lines, index, spacing, body)]
    for start, end in pairwise([0, *starts, len(lines)]):
        own = lines[start:end]
        text = _joined([line.text for line in own], whole_words)
        level = _heading_level(own, heading_sizes) if len(text) < _LONGEST_HEADING else 0
        if bullet := _BULLET.match(text):
            yield own[0].page, Block(text[bullet.end() :], level, is_item=True)
        else:
            yield own[0].page, Block(text, level, is_item=bool(_NUMBERED.match(text)))


def _heading_level(lines: Sequence[Line], heading_sizes: list[int]) -> int:
    """Larger type is a higher level, and bold type of the body's size is the lowest."""
    size = round(lines[0].size)
    if size in heading_sizes:
        return heading_sizes.index(size) + 1
    return len(heading_sizes) + 1 if all(line.is_bold for line in lines) else 0


def _starts_block(lines: Sequence[Line], index: int, spacing: float, body: float) -> bool:
    before = lines[index - 1]
    line = lines[index]
    has_ended = bool(_SENTENCE_END.search(before.text))
    smaller, larger = sorted((line.size, before.size))
    is_resized = larger > HEADING_SIZE * smaller and (has_ended or larger >= HEADING_SIZE * body)
    if is_resized or _BULLET.match(line.text):
        return True
    if line.text[0].islower() and not has_ended:
        return False
    had_room = _had_room(lines, index)
    is_new_column = line.page != before.page or line.bottom > before.bottom + line.size
    if is_new_column:
        return had_room or named_level(line.text) > 0
    is_spaced = before.bottom - line.bottom > _PARAGRAPH_GAP * spacing * max(line.size / body, 1)
    is_heading = line.size >= HEADING_SIZE * body
    is_indented = line.left - before.left > _INDENT * line.size
    opens_item = bool(_NUMBERED.match(line.text))
    return is_spaced or (had_room and not is_heading) or (has_ended and (is_indented or opens_item))


def _had_room(lines: Sequence[Line], index: int) -> bool:
    """Whether a line's first word would have fitted on the line before."""
    before = lines[index - 1]
    line = lines[index]
    nearby = lines[max(index - _NEARBY, 0) : index + _NEARBY]
    column_edge = max(
        (near.right for near in nearby if near.left < before.right and near.right > before.left), default=0
    )
    character_width = (line.right - line.left) / len(line.text)
    word_width = character_width * len(f" {line.text.split()[0]} ")
    return before.right + word_width + line.size < column_edge


def _joined(rows: Sequence[str], whole_words: set[str]) -> str:
    """A hyphen at the end of a line stays if the document has the word with a hyphen elsewhere."""
    parts = [rows[0]]
    for row in rows[1:]:
        head = re.search(r"(\w+)[-\xad]$", parts[-1][-_LONGEST_WORD:])
        tail = re.match(r"\w+", row)
        if not (head and tail):
            parts.append(" ")
        elif row[0].islower() and f"{head[1]}-{tail[0]}".lower() not in whole_words:
            parts[-1] = parts[-1][:-1]
        parts.append(row)
    return "".join(parts)
