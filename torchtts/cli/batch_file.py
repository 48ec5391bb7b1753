"""The lines of a batch."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from torchtts._support.progress import tell
from torchtts.errors import Error
from torchtts.io.lists import Row, Table, read_rows, read_table

_LONGEST_NAME = 240  # Bytes; file systems allow 255.
_MOST_NOTES = 20
_NOT_IN_A_NAME = re.compile(r"[\\:\x00-\x1f]")
_NOT_ON_WINDOWS = re.compile(r'[<>"|?*]|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)', re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    """`delivery` has its own rate, pitch and seed as they are written, where it gives them."""

    number: int
    id: str
    text: str
    delivery: dict[str, str] = field(default_factory=dict)


def read_batch(text: str, name: str, columns: Sequence[str] | None = None, suffix: str = ".wav") -> list[Line]:
    """A list of ids and texts, or plain lines named by their number. Ids that would collide or escape are refused.

    An id loses a final `.wav`, or the `suffix` that its file will have.
    """
    table = read_table(text, name, is_list=bool(columns))
    rows, notes = read_rows(table, name, columns)
    _tell_some([*_skipped(table, name), *notes, *_incomplete(table, rows, name)])
    if not rows:
        raise Error(f"{name} has no lines to speak. Write a text, or id|text, on each line.")
    lines = [_line(row, name, suffix) for row in rows]
    _check_ids(lines, name)
    return lines


def _skipped(table: Table, name: str) -> list[str]:
    return [f'{name}, line {record.line}: skipped "{record.excerpt}", as {kind}.' for record, kind in table.skipped]


def _incomplete(table: Table, rows: list[Row], name: str) -> Iterator[str]:
    has_plain_lines = table.width < 2 or (table.separator == "|" and not table.header)
    for row in rows:
        if not row.text:
            yield f"{name}, line {row.line}: it has no text, so its file is empty."
        elif row.id is None and not row.problem and not has_plain_lines:
            yield f"{name}, line {row.line}: it has only one cell, which is spoken and named {row.line}."


def _tell_some(notes: list[str]) -> None:
    for note in notes[:_MOST_NOTES]:
        tell(note)
    if len(notes) > _MOST_NOTES:
        tell(f"There are {len(notes) - _MOST_NOTES} more such lines. The last note is: {notes[-1]}")


def _line(row: Row, name: str, suffix: str) -> Line:
    if row.problem:
        raise Error(f"{name}, line {row.line}: {row.problem}")
    bare_id = re.sub(rf"(?:\.wav|{re.escape(suffix)})$", "", row.id or "", flags=re.IGNORECASE)
    return Line(row.line, bare_id or str(row.line), row.text, row.delivery)


def _check_ids(lines: list[Line], name: str) -> None:
    taken: dict[str, Line] = {}
    for line in lines:
        where = f"{name}, line {line.number}"
        if not all(map(_is_file_name, line.id.split("/"))):
            raise Error(f'{where}: the id "{line.id[:60]}" names no file in the output folder. Use a plain name.')
        folded = unicodedata.normalize("NFC", line.id).casefold()  # As some file systems compare names.
        earlier = taken.setdefault(folded, line)
        if earlier is not line:
            raise Error(f'{where}: the id "{line.id}" is a duplicate of line {earlier.number}. Rename one.')


def _is_file_name(name: str) -> bool:
    if sys.platform == "win32" and _NOT_ON_WINDOWS.search(name):
        return False
    return name not in ("", ".", "..") and len(name.encode()) <= _LONGEST_NAME and not _NOT_IN_A_NAME.search(name)
