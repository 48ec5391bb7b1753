"""Split text into records of cells, with the quoting of RFC 4180.

Python's `csv` cannot do this job. In lists that people type, a quotation mark is often part of the sentence, and `csv`
lets one without a partner swallow the rows below it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from torchtts.io.lists.contents import is_code, is_word, shape

PUNCTUATION = (",", ";")  # The separators that sentences have too.
_MARKDOWN_RULE = re.compile(r"[ |:]*+-{3}[ :-]*+\|[ |:-]*+")
_SPEECH_TAG = re.compile(r'(?<!\."), [a-z][^",\n]{0,200}[.?!]$', re.MULTILINE)  # As in: "Go", she said.
_SHOWN_CHARACTERS = 40


class Quoted(str):
    """A cell that stood in quotation marks, so that its ends are certain."""


@dataclass(frozen=True)
class Record:
    """A line, or several where a quoted cell runs on. Its `cells` keep the spaces around them."""

    line: int
    written: str
    cells: list[str]

    @property
    def values(self) -> list[str]:
        return [cell.strip() for cell in self.cells]

    @property
    def filled(self) -> list[str]:
        return [value for value in self.values if value]

    @property
    def excerpt(self) -> str:
        """For a message."""
        return " ".join(self.written[:_SHOWN_CHARACTERS].split())

    def is_spaced(self, separator: str) -> bool:
        """Whether a space follows its first separator."""
        start = re.match(r'(?: *+"[^"]*+")*+', self.written)
        rest = self.written[start.end() :] if start else self.written
        return rest.partition(separator)[2].startswith(" ")


@dataclass
class Table:
    """Plain lines are a table too, with one cell in each record.

    Attributes:
        separator: empty for plain lines and JSON.
        header: the columns' names, if it gives them.
        skipped: the records that are no part of it, each with what it is instead, such as "a title".
        notes: what was decided in reading it, for the user to confirm.
    """

    records: list[Record]
    separator: str = ""
    header: list[str] = field(default_factory=list)
    skipped: list[tuple[Record, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.header) or max((len(record.cells) for record in self.records), default=0)


def split_records(text: str, separator: str) -> Iterator[Record]:
    """Without empty rows, and without the rule below the header of a Markdown table."""
    start = 0
    line = 1
    while start < len(text):
        end = text.find("\n", start)
        if end < 0:
            end = len(text)
        if '"' in text[start:end]:
            cells, end = _cells_with_quotes(text, start, separator)
        else:
            cells = text[start:end].split(separator)
        record = Record(line, text[start:end], cells)
        if record.filled and not _MARKDOWN_RULE.fullmatch(record.written):
            yield record
        line += record.written.count("\n") + 1
        start = end + 1


def _cells_with_quotes(text: str, place: int, separator: str) -> tuple[list[str], int]:
    """The cells of the record that starts at `place`, and where it ends."""
    quoted_cell, cell_end = _patterns(separator)
    cells: list[str] = []
    while True:
        quoted = quoted_cell.match(text, place)
        if quoted and not _SPEECH_TAG.match(text, quoted.end()) and not _swallows_row(quoted[1], cells, separator):
            cells.append(Quoted(quoted[1].replace('""', '"')))
            place = quoted.end()
        else:
            found = cell_end.search(text, place)
            end = found.start() if found else len(text)
            cells.append(text[place:end])
            place = end
        if not text.startswith(separator, place):
            return cells, place
        place += len(separator)


@cache
def _patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """A whole quoted cell, and the end of any cell."""
    end = rf"{re.escape(separator)}|\n"
    return re.compile(rf' *+"((?:[^"]++|"")*+)" *+(?={end}|\Z)'), re.compile(end)


def _swallows_row(contents: str, earlier_cells: list[str], separator: str) -> bool:
    """Whether what seems to be a cell of several lines lies between the stray quotation marks of two rows."""
    later_lines = contents.split("\n")[1:]
    if not earlier_cells:
        return separator == "|" and bool(later_lines)  # Plain lines may stand among the rows of such a list.
    return any(_starts_row(line, earlier_cells[0], separator) for line in later_lines)


def _starts_row(line: str, earlier_id: str, separator: str) -> bool:
    first, found, rest = line.partition(separator)
    if not found or not is_word(first.strip()):
        return False
    if separator not in PUNCTUATION:
        return True
    if first.isdecimal() and rest[:1].isdecimal():  # As in 2,000.
        return False
    return is_code(first) and shape(first) == shape(earlier_id)
