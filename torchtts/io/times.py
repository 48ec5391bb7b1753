"""Times as lists and subtitles write them."""

import math

from torchtts.errors import Error

_MOST_PARTS = 3  # Hours, minutes and seconds.


def seconds_in(cell: str, where: str) -> float:
    """A time such as 75.5, 75,5 or 1:15.5. `where` names its file and line for a message."""
    try:
        parts = [float(part) for part in cell.replace(",", ".").split(":")]
    except ValueError:
        parts = []
    if not 0 < len(parts) <= _MOST_PARTS or not all(0 <= part < math.inf for part in parts):
        raise Error(f'{where}: "{cell[:40]}" is not a time. Give seconds, as in 75.5.')
    return sum(part * 60**place for place, part in enumerate(reversed(parts)))
