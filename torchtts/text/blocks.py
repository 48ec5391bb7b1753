"""Paragraphs, headings and list items: the stretches of text that no sentence crosses."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from torchtts.text.conventions import Conventions
from torchtts.text.markup import HEADING

_INK = re.compile(r"\S")
_PARAGRAPH = re.compile(r"(?:[^\S\n]*+\S[^\n]*+\n?)++")
_MARKER = re.compile(rf"{HEADING}|\s*+(?:(?P<bullet>[-*+•◦▪‣·–])|\d{{1,3}}[.)]|\(?[a-z]\)|\([ivx]{{1,5}}\)|\|)\s")
_SENTENCE_END = re.compile(r"""[.!?]["')]*\s*$""")
_LINE_END = 20  # Characters in which the end of a sentence is looked for.
_FULL_LINE = 55  # Characters, from which a line was surely broken to fit the page.
_NARROW_LINE = 30  # Characters, from which it was if the next line starts in lower case.


class Block(NamedTuple):
    """Its bullet, if it has one, stands between `start` and `text_start`."""

    start: int
    text_start: int
    end: int
    ends_paragraph: bool


def blocks(text: str, conventions: Conventions) -> Iterator[Block]:
    for paragraph in _paragraphs(text):
        rows = paragraph[0].removesuffix("\n").split("\n")
        is_prose = bool(_SENTENCE_END.search(rows[-1][-_LINE_END:]))
        start = text_start = place = paragraph.start()
        for row, following in zip(rows, [*rows[1:], None], strict=True):
            if start == place and (marker := _MARKER.match(row)) and marker["bullet"]:
                text_start += marker.end()
            place += len(row) + 1
            if following is None or row[0] == HEADING or not _wraps(row.strip(), following, is_prose, conventions):
                yield Block(start, text_start, place - 1, following is None)
                start = text_start = place


def _paragraphs(text: str) -> Iterator[re.Match[str]]:
    place = 0
    while ink := _INK.search(text, place):
        paragraph = _PARAGRAPH.match(text, max(text.rfind("\n", place, ink.start()) + 1, place))
        assert paragraph
        yield paragraph
        place = paragraph.end()


def _wraps(row: str, following: str, is_prose: bool, conventions: Conventions) -> bool:
    """Whether the line break after `row` is only there to fit the page."""
    if _MARKER.match(following):
        return False
    last_word = row.rsplit(None, 1)[-1]
    if last_word in conventions.function_words or row.endswith((",", "-")):
        return True
    if following.lstrip()[0].islower():
        return is_prose or len(row) >= _NARROW_LINE
    return len(row) >= _FULL_LINE or last_word in conventions.titles
