"""Lists of ids and texts, as a corpus or a batch has them: LJSpeech's metadata, spreadsheets and JSON lines.

`read_table` finds out whether a text is a table at all, splits it into cells, and sets its header apart. `read_rows`
then tells which column is which.
"""

from torchtts.io.lists.cells import Record, Table
from torchtts.io.lists.contents import FileTest
from torchtts.io.lists.rows import Row, read_rows
from torchtts.io.lists.tables import read_table

__all__ = ["FileTest", "Record", "Row", "Table", "read_rows", "read_table"]
