"""Put together the cells that a separator within a sentence has cut, as in `a01,Yes, please.`"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from torchtts.io.lists.cells import PUNCTUATION, Quoted, Record, Table
from torchtts.io.lists.contents import ends_sentence, is_code, is_spelled_out, mostly
from torchtts.io.lists.headers import columns_named

_MOST_LABEL_WORDS = 3  # In a name, a number or a remark that follows a sentence.
_THOUSANDS = re.compile(r"\d{3}(?!\d|\.\d|$)")


def mended(table: Table, names: Sequence[str]) -> Table:
    """`names` are those of the columns in order, where a header or the user gives them."""
    separator = table.separator
    if not separator:
        return table
    rows = [record for record in table.records if len(record.cells) > 1]
    is_spaced = mostly(rows, lambda record: record.is_spaced(separator))
    has_labels = mostly(rows, lambda record: _labels_start(record.cells) < len(record.cells))

    def first_pass(record: Record) -> Record:
        cells = record.cells
        if names and is_spaced:
            cells = _surplus_into_text(cells, names, separator)
        elif len(cells) == len(names) and not ends_sentence(cells[-1]):
            pass  # It fits as it is.
        elif separator in PUNCTUATION or (separator == "|" and not is_spaced):
            end = _labels_start(cells) if has_labels else len(cells)
            cells = _join_at_punctuation(cells[:end], separator, is_whole=end == len(cells)) + cells[end:]
        return replace(record, cells=cells)

    records = [first_pass(record) for record in table.records]
    width = len(names) or _usual_width(records)
    if width < 2 or (names and width - 1 not in columns_named(names, "text")):
        return replace(table, records=records)
    return replace(table, records=[_join_overflow(record, width, separator) for record in records])


def _labels_start(cells: list[str]) -> int:
    """Where the short cells after a row's last sentence start, as `anna` does in `a01, Yes, please., anna`."""
    for place in range(len(cells) - 1, 0, -1):
        if ends_sentence(cells[place]):
            return place + 1
        if len(cells[place].split()) > _MOST_LABEL_WORDS:
            break
    return len(cells)


def _join_at_punctuation(cells: list[str], separator: str, *, is_whole: bool) -> list[str]:
    groups = [[cells[0]]]
    has_quoted_text = False  # Whoever quotes one text would quote any other that holds the separator.
    for cell in cells[1:]:
        has_quoted_text = has_quoted_text or isinstance(cell, Quoted)
        before = groups[-1][-1]
        follows_id = len(groups) == 1 and len(groups[0]) == 1 and (isinstance(before, Quoted) or is_code(before))
        if not has_quoted_text and not follows_id and _is_punctuation(before, separator, cell):
            groups[-1].append(cell)
        else:
            groups.append([cell])
    if len(groups) == 1 and len(cells) > 1 and (is_whole or " " not in cells[0]):  # Its first cell is an id after all.
        groups = [groups[0][:1], groups[0][1:]]
    return [group[0] if len(group) == 1 else separator.join(group) for group in groups]


def _is_punctuation(before: str, separator: str, after: str) -> bool:
    if not after.strip():
        return False
    if separator == "|":
        return before.endswith(" ") and after.startswith(" ")
    if separator == "," and before[-1:].isdecimal() and _THOUSANDS.match(after):
        return " " in before or after.startswith("0")
    return after.startswith(" ")


def _surplus_into_text(cells: list[str], names: Sequence[str], separator: str) -> list[str]:
    """Where a space follows every separator, only the number of columns tells which are the text's own."""
    texts = columns_named(names, "text")
    if len(cells) <= len(names) or len(texts) != 1:
        return cells
    first = texts[0]
    end = first + 1 + len(cells) - len(names)
    parts = cells[first:end]
    if any(isinstance(part, Quoted) for part in parts):
        return cells
    if not ends_sentence(parts[-1]) and any(map(ends_sentence, parts)) and end < len(cells):
        return cells  # The surplus seems to be in a later column.
    return [*cells[:first], separator.join(parts), *cells[end:]]


def _usual_width(records: list[Record]) -> int:
    """The commonest number of cells; of equally common ones, the least."""
    widths = Counter(len(record.cells) for record in records if len(record.cells) > 1)
    return max(sorted(widths), key=widths.__getitem__, default=1)


def _join_overflow(record: Record, width: int, separator: str) -> Record:
    """A row with more cells than the rest has the separator in its last cell, unless that was plainly finished."""
    last, *surplus = record.cells[width - 1 :] or [""]
    if not any(cell.strip() for cell in surplus):
        return replace(record, cells=record.cells[:width])
    if isinstance(last, Quoted) or ends_sentence(last) or is_spelled_out(last, surplus[0]):
        return record
    if separator not in PUNCTUATION and not ends_sentence(surplus[-1]):
        return record
    return replace(record, cells=[*record.cells[: width - 1], separator.join([last, *surplus])])
