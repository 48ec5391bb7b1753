"""Lists in JSON: an object a line, or one array of objects. Their keys are the header."""

import json
import re
from typing import Any

from torchtts.errors import Error
from torchtts.io.files import lines
from torchtts.io.lists.asides import aside_among_lines
from torchtts.io.lists.cells import Record, Table

MOST_KEYS = 200
_START = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"')
_BELOW_STRAY_LINES = re.compile(r'(?:.*+\n){1,3}(?:\[\s*+\{\s*+"|\{"[^"\n]++": ?.*\}\n)')


def is_json(text: str) -> bool:
    """Even with a few stray lines above, which are then an error and not a text to speak."""
    return bool(_START.match(text) or _BELOW_STRAY_LINES.match(text))


def json_table(text: str, name: str) -> Table:
    table = Table([])
    rows = lines(text)
    for index, row in enumerate(rows):
        if kind := aside_among_lines(row) or ("a comment" if row.startswith("#") else ""):
            table.skipped.append((Record(index + 1, row, [row]), kind))
            rows[index] = ""
    objects = _objects(rows, name)
    table.header = list(dict.fromkeys(key for item in objects.values() for key in item))
    if len(table.header) > MOST_KEYS:
        raise Error(f'{name} has more than {MOST_KEYS} different keys. Give each object the same, such as "text".')
    for line, item in objects.items():
        cells = [_cell(item.get(key)) for key in table.header]
        table.records.append(Record(line, " ".join(cells), cells))
    return table


def _objects(rows: list[str], name: str) -> dict[int, dict[str, Any]]:
    """By their lines, or by their places in an array."""
    text = "\n".join(rows)
    if text.lstrip().startswith("["):
        objects = dict(enumerate(_parse(text, name, 1), 1))
    else:
        objects = {line: _parse(row, name, line) for line, row in enumerate(rows, 1) if row.strip()}
    for line, item in objects.items():
        if not isinstance(item, dict):
            raise Error(f'{name}, line {line}: expected an object, such as {{"file_name": "a.wav", "text": "Hi."}}.')
    return objects


def _parse(text: str, name: str, first_line: int) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = first_line + getattr(error, "lineno", 1) - 1
        raise Error(f"{name}, line {line}: not valid JSON. Write one whole object on each line.") from None


def _cell(value: object) -> str:
    if isinstance(value, dict):  # As Hugging Face's datasets export audio.
        value = value.get("path")
    if not isinstance(value, str | int | float):
        return ""
    return str(value).encode(errors="replace").decode()  # JSON can spell half of a surrogate pair.
