"""Layouts with a list of ids and texts: LJSpeech, Hugging Face, NeMo, Festvox and spreadsheets."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from torchtts.corpus.folder import Entry, Folder, bare_name
from torchtts.errors import Error
from torchtts.io.files import lines, read_text
from torchtts.io.lists import FileTest, Row, Table, read_rows, read_table
from torchtts.io.lists.contents import has_letter, mostly

_METADATA = ("metadata.csv", "metadata.jsonl", "metadata.tsv", "metadata.txt")
_LIST_SUFFIXES = (".csv", ".tsv", ".psv", ".json", ".jsonl", ".list", ".txt")
_PROMPT = re.compile(r'\s*+\(\s*+(\S++)\s++["“](.*)["”]\s*+\)\s*+')
_LONGEST_PATH = 1000  # Characters.
_ARCTIC_FOLDER = re.compile(r"cmu_\w+?_(\w+)_arctic")


def metadata(folder: Folder) -> Iterator[Entry]:
    """LJSpeech, M-AILABS, Piper's exports, and Hugging Face's audio folders, which have a list for each split."""
    for path in folder.named(*_METADATA):
        yield from read_list(folder, path)


def other_lists(folder: Folder) -> Iterator[Entry]:
    """Any table or NeMo manifest that names recordings."""
    for path in folder.ending(*_LIST_SUFFIXES):
        suffix = path.suffix.lower()
        if suffix == ".txt" and folder.has_audio(path.stem):
            continue
        try:
            table = _table(folder, path)
        except Error:
            if suffix == ".txt" or (suffix == ".json" and "manifest" not in path.name.lower()):
                continue  # Notes and settings have these suffixes too.
            raise
        if _lists_recordings(folder, path, table) and _has_words(folder, table):
            yield from read_list(folder, path, table)


def festvox(folder: Folder) -> Iterator[Entry]:
    """Lines of `( id "text" )` in etc/txt.done.data, or in another .data file that names recordings."""
    usual = folder.named("txt.done.data")
    if not usual and folder.named(*_METADATA):
        return
    for path in usual or folder.ending(".data"):
        is_in_etc = path.parent.name == "etc" and path.parent != folder.root
        home = path.parent.parent if is_in_etc else path.parent
        arctic = _ARCTIC_FOLDER.fullmatch(home.name)
        entries = list(entries_of(folder, path, _prompts(path, arctic[1] if arctic else ""), home))
        if usual or any(entry.audio for entry in entries):
            yield from entries


def read_list(folder: Folder, path: Path, table: Table | None = None, columns: Sequence[str] = ()) -> list[Entry]:
    """A list's entries, by the columns that the user gave, or else the layout's `columns`, or else their contents."""
    table = table or _table(folder, path)
    name = path.relative_to(folder.root).as_posix()
    rows, notes = read_rows(table, name, folder.columns or columns, _names_audio(folder, path))
    folder.notes += notes
    entries = list(entries_of(folder, path, rows, path.parent))
    for record, kind in table.skipped:
        entries.append(_no_row(path, record.line, f'"{record.excerpt}" is {kind}'))
    return entries


def entries_of(folder: Folder, path: Path, rows: Iterable[Row], home: Path) -> Iterator[Entry]:
    """`home` is the folder that the rows' ids start from."""
    parts: Counter[str] = Counter()
    for row in rows:
        audio = folder.find_audio(row.id, home) if row.id else []
        if row.id is None or not (row.text or audio):
            problem = row.problem or f'"{(row.id or row.text)[:40]}" is not an id and a text'
            yield _no_row(path, row.line, problem)
            continue
        where = f"{path.name}, line {row.line}"
        text = " ".join(row.text.split()) if "\n" in row.text else row.text
        entry = Entry(bare_name(row.id), text, audio, where, row.speaker, span=row.span)
        if row.span:
            parts[entry.id] += 1
            entry = replace(entry, id=f"{entry.id}_{parts[entry.id]:04}")
        yield entry


def filled_lines(path: Path) -> Iterator[tuple[int, str]]:
    """With their numbers."""
    for number, line in enumerate(lines(read_text(path)), 1):
        if line.strip():
            yield number, line


def _no_row(path: Path, line: int, problem: str) -> Entry:
    return Entry(f"{path.name}, line {line}", "", problem=problem, is_listed=False)


def _prompts(path: Path, speaker: str) -> Iterator[Row]:
    for number, line in filled_lines(path):
        if found := _PROMPT.fullmatch(line):
            yield Row(number, found[1], re.sub(r"\\(.)", r"\1", found[2]), speaker)
        elif not line.lstrip().startswith(";"):  # A comment in Scheme.
            yield Row(number, None, line.strip())


def _table(folder: Folder, path: Path) -> Table:
    return read_table(read_text(path), path.name, is_list=True, names_file=_names_audio(folder, path))


def _names_audio(folder: Folder, path: Path) -> FileTest:
    def names_audio(cell: str) -> bool:
        if len(cell) > _LONGEST_PATH:
            return False
        return folder.has_audio(cell) or ("/" in cell and bool(folder.find_audio(cell, path.parent)))

    return names_audio


def _lists_recordings(folder: Folder, path: Path, table: Table) -> bool:
    """One row is enough for a spreadsheet, but a .txt file may be notes that mention a recording."""
    names_audio = _names_audio(folder, path)
    are_rows = [len(record.cells) > 1 and any(map(names_audio, record.filled)) for record in table.records]
    return mostly(are_rows, bool) if path.suffix.lower() == ".txt" else any(are_rows)


def _has_words(folder: Folder, table: Table) -> bool:
    """A table of durations or ratings is no list of transcripts. Its first record may be a header."""
    records = table.records if table.header else table.records[1:] or table.records
    return any(has_letter(cell) and not folder.has_audio(cell) for record in records for cell in record.filled)
