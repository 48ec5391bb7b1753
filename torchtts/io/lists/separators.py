"""Tell a table from plain lines, and find what separates its cells.

A comma proves nothing: "A1, the main road, is closed." is a sentence. Lines are rows only on evidence that prose does
not give, such as a header, cells that name recordings, quoted cells, or a series of ids.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from torchtts.io.lists.asides import aside_in_table, is_total
from torchtts.io.lists.cells import PUNCTUATION, Quoted, Record, split_records
from torchtts.io.lists.contents import FileTest, has_letter, is_audio_name, is_code, is_word, mostly, shape
from torchtts.io.lists.headers import find_header

SEPARATORS = ("|", "\t", "==", ";", ",")  # Of those with equal evidence, the first is taken.
_SAMPLED_RECORDS = 300
_SURE_SHARE = 0.5  # Of the records. With more that are surely rows, it is a table.


def find_separator(text: str, *, is_list: bool, is_sheet: bool, names_file: FileTest | None) -> str:
    """Empty for plain lines.

    Args:
        is_list: whether it is known to be a table, so that only the separator is in doubt.
        is_sheet: whether its name ends as a spreadsheet's does.
    """
    samples = {}
    for separator in SEPARATORS:
        if separator in text:
            samples[separator] = list(islice(split_records(text, separator), _SAMPLED_RECORDS))
    for separator, records in samples.items():
        if find_header(records, separator, is_sheet, names_file) is not None:
            return separator
    bodies = {separator: _body(records) for separator, records in samples.items()}
    sure = {separator: _sure_share(body, separator, is_sheet, names_file) for separator, body in bodies.items()}
    if any(share > _SURE_SHARE for share in sure.values()):
        return max(sure, key=sure.__getitem__)
    if is_list and bodies:
        return max(bodies, key=lambda separator: (sure[separator], _split_share(bodies[separator])))
    return "|" if "|" in text else ""


def rows_among_lines(records: Sequence[Record]) -> list[bool]:
    """Which records are rows, where `id|text` and plain lines may be mixed. "Press one | press two." is a line."""
    is_table = mostly(records, lambda record: len(record.cells) > 1)
    is_spaced_table = len(records) > 1 and mostly(records, lambda record: record.is_spaced("|"))

    def is_row(record: Record) -> bool:
        if len(record.cells) < 2:
            return False
        first = record.values[0]
        is_one_word = " " not in first
        is_spaced = record.cells[0].endswith(" ") and record.is_spaced("|")
        if is_table:
            return is_one_word or not is_spaced or is_spaced_table
        return is_code(first) or (is_one_word and not is_spaced)

    return [is_row(record) for record in records]


def _body(records: list[Record]) -> list[Record]:
    return [record for record in records if not aside_in_table(record) and not is_total(record)]


def _split_share(records: list[Record]) -> float:
    return sum(len(record.cells) > 1 for record in records) / max(len(records), 1)


def _sure_share(records: list[Record], separator: str, is_sheet: bool, names_file: FileTest | None) -> float:
    """The share of the records that are surely rows."""
    shapes = Counter(shape(record.filled[0]) for record in records)

    def is_sure(record: Record) -> bool:
        if len(record.filled) < 2:
            return len(record.cells) > 1 and is_code(record.values[0]) and has_letter(record.values[0])
        first = record.filled[0]
        if names_file and any(map(names_file, record.filled)):
            return True
        if any(mark in first for mark in "|\t") and not isinstance(record.cells[0], Quoted):
            return False
        if is_audio_name(first):
            return True
        if separator not in PUNCTUATION:
            return separator != "==" and (is_word(first) or is_word(record.filled[-1]) or is_sheet)
        if record.is_spaced(separator):
            return _is_sure_if_spaced(record, is_sheet, in_series=shapes[shape(first)] > 1)
        return _is_sure_if_tight(record, is_sheet)

    return sum(map(is_sure, records)) / max(len(records), 1)


def _is_sure_if_tight(record: Record, is_sheet: bool) -> bool:
    """For `a01,Hello`. In prose, only a number has a comma with no space after it."""
    first, second, *_ = record.filled
    if any(isinstance(cell, Quoted) for cell in record.cells[:2]):
        return True
    if is_code(first) and has_letter(first):
        return True
    if first[-1].isdecimal() and second[0].isdecimal():
        return is_sheet and first.isdecimal() and not re.match(r"\d{3}", second)
    return is_sheet or first.isdecimal()


def _is_sure_if_spaced(record: Record, is_sheet: bool, *, in_series: bool) -> bool:
    """For `a01, Hello`, which is how a sentence may start too."""
    first, second, *_ = record.filled
    last = record.cells[-1]
    if all(isinstance(cell, Quoted) for cell in record.cells[:2]) or (is_code(last) and has_letter(last)):
        return True
    if not (is_code(first) and is_word(first)) or not (has_letter(first) or is_sheet):
        return False
    if isinstance(record.cells[1], Quoted):
        return True
    is_made_by_program = re.search(r"_|(?<!\d)0\d", first) is not None
    could_start_sentence = first[0].isupper() and not is_sheet
    return in_series and (is_made_by_program or (second[0].isupper() and not could_start_sentence))
