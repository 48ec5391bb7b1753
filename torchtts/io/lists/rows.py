"""From a table's cells to rows of an id, a text and what else is known of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from torchtts.io.lists.cells import Record, Table
from torchtts.io.lists.columns import Columns, choose_columns, column_label
from torchtts.io.lists.contents import FileTest
from torchtts.io.lists.given_columns import are_roles_in_order, given_columns
from torchtts.io.lists.headers import plain_name, role_of
from torchtts.io.lists.mending import mended
from torchtts.io.times import seconds_in


@dataclass(frozen=True)
class Row:
    """A line of a list.

    Attributes:
        id: None for a plain line, all of which is the `text`.
        span: its part of a longer file, in seconds.
        delivery: its rate, pitch and seed as they are written, where it gives them.
        problem: why its cells cannot be told apart.
    """

    line: int
    id: str | None
    text: str
    speaker: str = ""
    span: tuple[float, float | None] | None = None
    delivery: dict[str, str] = field(default_factory=dict)
    problem: str = ""


def read_rows(
    table: Table, name: str, given: Sequence[str] | None = None, names_file: FileTest | None = None
) -> tuple[list[Row], list[str]]:
    """The rows, and notes on how they were read wherever there was a choice.

    Args:
        given: the columns as `--columns` names them; by default they are chosen by their names and contents.
        names_file: whether a cell names a recording, where there are recordings.
    """
    in_order = given if given and are_roles_in_order(table, given) else []
    table = mended(table, table.header or in_order)
    if not table.records or (table.width < 2 and (names_file or not given)):
        return [Row(record.line, None, record.cells[0]) for record in table.records], table.notes
    if given:
        columns = given_columns(table, name, given, needs_id=names_file is not None)
        is_obvious = all(map(role_of, in_order))  # An unknown name may be a slip of the keys.
    else:
        columns = choose_columns(table, name, names_file)
        is_obvious = columns == Columns(0, (1,)) and table.width == 2
    rows = _with_spans([_row(record, columns, table) for record in table.records], table, name)
    return rows, table.notes if is_obvious else [*table.notes, _describe(columns, table, name)]


def _row(record: Record, columns: Columns, table: Table) -> Row:
    values = record.values

    def cell(place: int | None) -> str:
        return values[place] if place is not None and place < len(values) else ""

    if len(values) == 1 and table.width > 1 and columns.id is not None:
        return Row(record.line, None, record.written)
    if table.header and any(values[len(table.header) :]):
        problem = "its cells do not match the header. Put the text in quotation marks."
        return Row(record.line, None, record.written, problem=problem)
    texts = [cell(place) for place in columns.texts if cell(place)]
    delivery = {role: cell(place) for role, place in columns.delivery.items() if cell(place)}
    return Row(record.line, cell(columns.id), texts[0] if texts else "", cell(columns.speaker), delivery=delivery)


def _with_spans(rows: list[Row], table: Table, name: str) -> list[Row]:
    """Times count where rows share a file, or as NeMo gives them. Elsewhere they tell where a clip was cut from."""
    header = [plain_name(column).removesuffix("time") for column in table.header]
    ids = [row.id for row in rows if row.id]
    share_files = len(set(ids)) < len(ids)
    is_nemo = "audiofilepath" in header and "offset" in header
    if not is_nemo and not (share_files and ("start" in header or "offset" in header)):
        return rows
    timed = []
    for row, record in zip(rows, table.records, strict=True):
        cells = {column: value for column, value in zip(header, record.values, strict=False) if value}
        timed.append(replace(row, span=_span(cells, f"{name}, line {row.line}")) if row.id else row)
    return timed


def _span(cells: dict[str, str], where: str) -> tuple[float, float | None] | None:
    first = cells.get("offset") or cells.get("start")
    if first is None:
        return None
    start = seconds_in(first, where)
    if "end" in cells:
        return start, seconds_in(cells["end"], where)
    if "duration" in cells:
        return start, start + seconds_in(cells["duration"], where)
    return start, None


def _describe(columns: Columns, table: Table, name: str) -> str:
    places = {"ids": columns.id, "text": columns.texts[0], "speakers": columns.speaker, **columns.delivery}
    parts = [f"{role} from {column_label(table, place)}" for role, place in places.items() if place is not None]
    return f"{name}: taking {', '.join(parts)}. --columns changes that."
