"""Progress on standard error."""

import sys
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def progress(items: Iterable[Item], step: str, total: int | None = None) -> Iterable[Item]:
    """A bar for a step. Logs and pipes get few updates."""
    from tqdm import tqdm

    return tqdm(items, desc=step, total=total, mininterval=0.2 if sys.stderr.isatty() else 10.0)


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
