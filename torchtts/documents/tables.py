"""What a listener needs to know of a table: whether it holds data, and the name of each cell's column."""

from collections.abc import Iterator

from torchtts.documents.tree import HEADINGS, Node

_LONGEST_CELL = 1000  # Characters. A table with a longer cell and no header only lays out a page.
_LONGEST_NAME = 60  # Characters. A longer one would be tiresome in every row.
_MOST_COLUMNS = 100  # That get names.
_VARIATION_SELECTOR = "\ufe0f"  # Follows a sign that is drawn as an emoji.
_ANSWERS = dict.fromkeys("✅✓✔☑🗸", "yes") | dict.fromkeys("❌✗✘✖❎", "no")


def is_data_table(table: Node) -> bool:
    """Older pages and many letters use a table only to place their paragraphs."""
    if table.get("role") in ("presentation", "none") or table.find("table"):
        return False
    rows = [_cells(row) for row in table.find_all("tr")]
    if any(cell.name == "th" for row in rows for cell in row):
        return True
    is_grid = len(rows) > 1 and any(len(row) > 1 for row in rows)
    has_long_cell = any(len(cell.text) > _LONGEST_CELL for row in rows for cell in row)
    return is_grid and not has_long_cell and not table.find(*HEADINGS)


def answer_in(cell: Node) -> str:
    """The word for a tick or a cross that is all of a cell."""
    return _ANSWERS.get(cell.text.replace(_VARIATION_SELECTOR, "").strip(), "")


class ColumnNames:
    """Learns the names from a table's header cells as they are read, and gives them to the cells below."""

    def __init__(self, table: Node) -> None:
        self._columns = dict(_columns(table))
        self._header_cells = {cell for row in _header_rows(table) for cell in _cells(row)}
        self._names: dict[int, str] = {}

    def learn(self, cell: Node, spoken: str) -> None:
        if cell in self._header_cells:
            for column in self._columns.get(cell, ()):
                self._names[column] = " ".join([*self._names.get(column, "").split(), *spoken.split()])

    def name_for(self, cell: Node) -> str:
        columns = self._columns.get(cell, range(0))
        if len(columns) != 1 or cell in self._header_cells:
            return ""
        name = self._names.get(columns[0], "").rstrip(":")
        return name if len(name) <= _LONGEST_NAME else ""


def _cells(row: Node) -> list[Node]:
    return list(row.find_all("td", "th"))


def _header_rows(table: Node) -> Iterator[Node]:
    """The rows at the top that name columns. A row of one cell there is a title."""
    in_head = {row for head in table.find_all("thead") for row in head.find_all("tr")}
    rows = list(table.find_all("tr"))
    for row in rows[:-1]:
        cells = _cells(row)
        if len(cells) < 2:
            continue
        if row not in in_head and any(cell.name == "td" and cell.text.strip() for cell in cells):
            return
        yield row


def _columns(table: Node) -> Iterator[tuple[Node, range]]:
    """Each cell with the columns that it covers."""
    free_from: dict[int, int] = {}  # For a column, the first row that no cell above reaches into.
    for number, row in enumerate(table.find_all("tr")):
        column = 0
        for cell in _cells(row):
            while free_from.get(column, 0) > number:
                column += 1
            covered = range(column, min(column + max(cell.number("colspan", 1), 1), _MOST_COLUMNS))
            free_from |= dict.fromkeys(covered, number + cell.number("rowspan", 1))
            column += len(covered)
            yield cell, covered
