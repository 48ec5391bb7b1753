"""The files that lexicons come in: W3C PLS, spreadsheets, and the lines of CMUdict, WikiPron and forced aligners."""

import csv
import re
from itertools import product

from torchtts.data.phone_set import Pronunciation
from torchtts.errors import Error
from torchtts.io.files import lines
from torchtts.io.xml import Element, parse_xml
from torchtts.text.conventions import Conventions

Entries = dict[str, str | Pronunciation]

_FORM_HEADER = re.compile("(word|grapheme|term|spelling)s?")
_VALUE_HEADER = re.compile("(pronunciation|phone|phoneme|arpabet|ipa|respelling|alias|say)s?")
_HEADER_ROWS = 10  # A header stands within so many rows of the top.
_LONGEST_LINE = 2000  # Characters.
# Montreal Forced Aligner puts up to four probabilities before the phones, and has entries for noise and silence.
_PROBABILITIES = re.compile(r"^(?:(?:\d+\.\d+(?:e-\d+)?|[01])\s+){1,4}")
_LIKE_PHONES = re.compile(r"(?=.*(?:[A-Z]\d|[\u0250-\u02af]))\S{1,3}(?: \S{1,3}){2,}")
_NOT_SPEECH = ("spn", "sil", "sp", "nsn")
_HASHTAG_ENTRY = re.compile(r"#\w++ *+[=\t]\s*+\S")
# The form, what parts it from its reading, and that reading. The first that fits counts.
_ENTRY_LINES = (
    re.compile(r"([^\t]+?)\s*(=)\s*(.+)"),
    re.compile(r"([^\t]+?)\s*(\t)\s*(.+)"),
    re.compile(r'("[^"]+"|\S+?)([,;]\s*|\s+)(.+)'),
)
_READINGS = ("phoneme", "alias")


def read_entries(text: str, name: str, conventions: Conventions) -> Entries:
    """The entries in the text of the file `name`. Of several for one form, the first or the preferred one is kept."""
    if re.match(r"\s*<(?!\S{1,20}>[ \t]+[\w.][^<>\n]*$)", text, re.MULTILINE):  # Not a line such as "<unk> spn".
        return _from_pls(text, name, conventions)
    rows, alphabet = _without_columns(lines(text))
    return _from_lines(rows, name, conventions, alphabet)


def _without_columns(rows: list[str]) -> tuple[list[str], str | None]:
    """A spreadsheet with a header as plain entries, line for line, and the alphabet if the header names it."""
    for (place, header), separator in product(enumerate(rows[:_HEADER_ROWS]), "\t,; "):
        names = [name.strip().lower() for name in _cells(header, separator)]
        form_column = _column(names, _FORM_HEADER)
        value_column = _column(names, _VALUE_HEADER)
        if form_column is None or value_column is None or header.lstrip().startswith((";;;", "#")):
            continue
        entries = [""] * (place + 1)
        for row in rows[place + 1 :]:
            cells = _cells(row, separator) + [""] * len(names)
            entry = row if separator == " " else f"{cells[form_column]}\t{cells[value_column]}"
            entries.append("" if row == header else entry)
        return entries, "ipa" if names[value_column] == "ipa" else None
    return rows, None


def _column(names: list[str], wanted: re.Pattern[str]) -> int | None:
    return next((index for index, name in enumerate(names) if wanted.fullmatch(name)), None)


def _cells(row: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([row], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [row]


def _from_lines(rows: list[str], name: str, conventions: Conventions, alphabet: str | None) -> Entries:
    entries: Entries = {}
    for number, row in enumerate(rows, 1):
        where = f"{name}, line {number}"
        line = _without_comment(row.replace("\xa0", " ").strip()).strip(" \t,;")
        if len(line) > _LONGEST_LINE:
            raise Error(f"{where} is longer than {_LONGEST_LINE} characters. Write one entry a line.")
        if not line:
            continue
        parts = next(filter(None, (pattern.fullmatch(line) for pattern in _ENTRY_LINES)), None)
        if not parts:
            raise Error(f'{where}: "{line}" has no pronunciation. Write: word PHONES, or: word = other words.')
        form = re.sub(r"\(\d+\)$", "", parts[1].strip('"'))  # CMUdict numbers a word's further pronunciations.
        value = parts[3].strip('"')
        if parts[2] == "=":
            entries.setdefault(form, conventions.read_syllables(value) or value)
            continue
        value = _without_notes(_PROBABILITIES.sub("", value))
        if value.lower() in _NOT_SPEECH:
            continue
        if _LIKE_PHONES.fullmatch(form) and value.isalpha():
            raise Error(f'{where}: "{form}" looks like phones. Put the word in the first column.')
        if alphabet is None and conventions.is_respelling(value):
            entries.setdefault(form, conventions.read_syllables(value) or value.lower())
        else:
            entries.setdefault(form, conventions.read_phones(value, where, alphabet))
    return entries


def _without_comment(line: str) -> str:
    """A # starts a comment, unless it belongs to a word of an entry, as in "#MeToo = me too" or "number #1"."""
    if line.startswith(";;;") or (line.startswith("#") and not _HASHTAG_ENTRY.match(line)):
        return ""
    has_words = "=" in line.partition(" #")[0]
    return re.split(r"\s#(?!\w)" if has_words else r"\s#", line, maxsplit=1)[0]


def _without_notes(value: str) -> str:
    """A further column may hold remarks, unless tabs part the phones themselves."""
    first = value.partition("\t")[0]
    return first if " " in first else value


def _from_pls(text: str, name: str, conventions: Conventions) -> Entries:
    root = parse_xml(text, name)
    if root.name != "lexicon":
        raise Error(f"{root.where}: a PLS file starts with <lexicon>, not <{root.name}>.")
    entries: Entries = {}
    preferred: set[str] = set()
    for lexeme in root.elements("lexeme"):
        readings = [child for child in lexeme.children if isinstance(child, Element) and child.name in _READINGS]
        if not readings or not lexeme.elements("grapheme"):
            raise Error(f"{lexeme.where}: a lexeme needs a <grapheme>, and a <phoneme> or an <alias>.")
        # PLS 4.9.2: the first in the document that is marked "prefer", or else the first of all.
        chosen = max(readings, key=_is_preferred)
        alphabet = chosen.attributes.get("alphabet", root.attributes.get("alphabet"))
        text = chosen.text.strip()
        value = text if chosen.name == "alias" else conventions.read_phones(text, chosen.where, alphabet)
        for form in (grapheme.text.strip() for grapheme in lexeme.elements("grapheme")):
            if form not in entries or (_is_preferred(chosen) and form not in preferred):
                entries[form] = value
            if _is_preferred(chosen):
                preferred.add(form)
    return entries


def _is_preferred(reading: Element) -> bool:
    return reading.attributes.get("prefer") == "true"
