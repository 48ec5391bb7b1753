"""The lines around a table that are no part of it: code fences, comments, titles and totals."""

import re
from collections.abc import Sequence

from torchtts.io.lists.cells import Record
from torchtts.io.lists.contents import ends_sentence, is_number, is_word

_FENCE = re.compile(r"(?:```++|~~~++) ?\w*+")
_STAMP = re.compile(r"# ?(?:exported|generated|created|saved)\b", re.IGNORECASE)
_COUNT = r"\d[\d.,]*+ (?:rows?|lines?|records?|items?|files?|sentences?|recordings?|clips?|prompts?)"
_TOTAL = re.compile(rf"(?:(?:grand |sub)?totals?|sum|summe|gesamt)\b:?(?: *+(?:{_COUNT}|\d[\d.,:]*+))?", re.IGNORECASE)
_ROW_COUNT = re.compile(rf"\(?{_COUNT}\)?", re.IGNORECASE)
_MOST_TITLES = 3


def aside_among_lines(line: str) -> str:
    """What a line is that not even a file of plain lines means to be spoken. Empty for any other."""
    if _FENCE.fullmatch(line.strip()):
        return "a code fence"
    return "a comment" if _STAMP.match(line) else ""


def aside_in_table(record: Record) -> str:
    """What a record is, if it is no row wherever it stands. Empty for any other."""
    if kind := aside_among_lines(record.written):
        return kind
    first = record.filled[0]
    is_id = len(record.filled) > 1 and is_word(first)  # As in #1|Hello.
    return "a comment" if record.written.startswith("#") and not is_id else ""


def is_total(record: Record) -> bool:
    """For a table's last record. `total|Your total is five pounds.` is a row."""
    first, *others = record.filled
    if not (_TOTAL.fullmatch(first) or _ROW_COUNT.fullmatch(first)):
        return False
    return all(is_number(cell) or _ROW_COUNT.fullmatch(cell) for cell in others)


def count_titles(records: Sequence[Record]) -> int:
    """The lines at the top of a table without a header that are no sentences, if nothing but rows follows them."""
    count = 0
    while count < min(len(records), _MOST_TITLES) and _could_be_title(records[count]):
        count += 1
    rows = records[count:]
    if len(rows) < 2 or any(len(record.cells) < 2 for record in rows):
        return 0
    return count


def _could_be_title(record: Record) -> bool:
    if len(record.filled) > 1 or ends_sentence(record.filled[0]):
        return False
    has_empty_text = len(record.cells) > 1 and is_word(record.filled[0])
    return not has_empty_text and bool(record.values[0])
