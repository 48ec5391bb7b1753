"""From a file's text to a table, with its header and all that is no part of it set apart."""

import re
from dataclasses import replace

from torchtts.io.files import lines
from torchtts.io.lists.asides import aside_among_lines, aside_in_table, count_titles, is_total
from torchtts.io.lists.cells import PUNCTUATION, Record, Table, split_records
from torchtts.io.lists.contents import FileTest, mostly
from torchtts.io.lists.headers import find_header, role_of
from torchtts.io.lists.json_tables import is_json, json_table
from torchtts.io.lists.separators import find_separator, rows_among_lines

_SHEET_SUFFIXES = (".csv", ".tsv")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?$', re.MULTILINE)  # Excel's first line.
_NO_SEPARATOR = "\0"  # No text file has it.


def read_table(text: str, name: str, *, is_list: bool = False, names_file: FileTest | None = None) -> Table:
    """The table in `text`, or its plain lines where it is not surely one.

    Args:
        name: the file's, for messages and for its suffix.
        is_list: whether it is known to be a table.
        names_file: whether a cell names a recording, where there are recordings.
    """
    if is_json(text):
        return json_table(text, name)
    is_sheet = name.lower().endswith(_SHEET_SUFFIXES)
    if declared := _DECLARED_SEPARATOR.match(text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = find_separator(text, is_list=is_list, is_sheet=is_sheet, names_file=names_file)
    if not separator:
        return _one_column(text) if is_sheet else _plain_lines(text)

    table = Table(list(split_records(text, separator)), separator)
    _take_header(table, name, is_sheet, names_file)
    if separator == "|" and not table.header and not is_list:
        _keep_sentences_whole(table, name)
    if not table.header and not is_list and not any(len(record.cells) > 1 for record in table.records):
        return replace(_plain_lines(text), notes=table.notes)
    _set_asides_apart(table)
    _drop_empty_margins(table)
    if separator in PUNCTUATION and not table.header and not is_list:
        table.notes.append(f'{name} is read as a table, with "{separator}" between its cells.')
    return table


def _plain_lines(text: str) -> Table:
    table = Table([])
    for line, written in enumerate(lines(text), 1):
        record = Record(line, written, [written])
        if kind := aside_among_lines(written):
            table.skipped.append((record, kind))
        elif written.strip():
            table.records.append(record)
    return table


def _one_column(text: str) -> Table:
    """A spreadsheet of texts alone still quotes its cells, and may name its column."""
    table = Table([])
    for record in split_records(text, _NO_SEPARATOR):
        if kind := aside_among_lines(record.written):
            table.skipped.append((record, kind))
        elif not table.records and not table.header and role_of(record.written) == "text":
            table.header = record.values
        else:
            table.records.append(record)
    return table


def _take_header(table: Table, name: str, is_sheet: bool, names_file: FileTest | None) -> None:
    place = find_header(table.records, table.separator, is_sheet, names_file)
    if place is None:
        return
    for record in table.records[:place]:
        table.notes.append(f'{name}, line {record.line}: skipped "{record.excerpt}", which is above the header.')
    table.header = table.records[place].values
    # Lists that were joined repeat it.
    table.records = [record for record in table.records[place + 1 :] if record.values != table.header]


def _keep_sentences_whole(table: Table, name: str) -> None:
    """Where a bar is in doubt, a note says which way it was taken."""
    places = [place for place, record in enumerate(table.records) if not aside_in_table(record)]
    are_rows = rows_among_lines([table.records[place] for place in places])
    are_rows_rare = mostly(are_rows, lambda is_row: not is_row)
    for place, is_row in zip(places, are_rows, strict=True):
        record = table.records[place]
        where = f"{name}, line {record.line}"
        if len(record.cells) > 1 and not is_row:
            table.records[place] = replace(record, cells=[record.written])
            table.notes.append(f'{where}: what stands before "|" is not taken for an id. The whole line is spoken.')
        elif is_row and are_rows_rare:
            table.notes.append(f'{where}: "{record.values[0]}" is taken for an id, as "|" follows it.')


def _set_asides_apart(table: Table) -> None:
    records = []
    for record in table.records:
        if kind := aside_in_table(record):
            table.skipped.append((record, kind))
        else:
            records.append(record)
    while len(records) > 1 and is_total(records[-1]):
        table.skipped.append((records.pop(), "a row of totals"))
    titles = 0 if table.header else count_titles(records)
    table.skipped += [(record, "a title") for record in records[:titles]]
    table.skipped.sort(key=lambda item: item[0].line)
    table.records = records[titles:]


def _drop_empty_margins(table: Table) -> None:
    """A sheet may start in its second column, and a Markdown table has bars at both ends."""
    rows = [table.header, *(record.values for record in table.records if len(record.cells) > 1)]
    used = {place for values in rows for place, value in enumerate(values) if value}
    if not used:
        return
    first = min(used)
    end = max(max(used) + 1, first + 2)  # A row keeps the place of its text, even if that is empty.
    if len(used) == 1:
        first = 0
    table.header = table.header[first:end]
    table.records = [
        replace(record, cells=record.cells[first:end]) if len(record.cells) > 1 else record for record in table.records
    ]
