"""Standard input that is still being written."""

import queue
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from torchtts.io.files import LARGEST_TEXT, decode

_PATIENCE = 0.15  # Seconds to wait for more, so that a text that comes all at once is read as a whole.
_BLOCK = 2**16  # Bytes.
_BLOCKS_AHEAD = 16
_MOST_BLOCKS = 256  # That are gathered at once.
_MAY_GO_ON = bytes(range(0x80, 0x100)) + b"\r"  # A character, or a line end, may be half there.


class Arrival(NamedTuple):
    """More of the input, with whether its writer `is_waiting` now, or `has_ended` it."""

    text: str
    is_waiting: bool = False
    has_ended: bool = False


def arrivals() -> Iterator[Arrival]:
    blocks: queue.Queue[bytes] = queue.Queue(maxsize=_BLOCKS_AHEAD)
    threading.Thread(target=_read, args=(blocks,), daemon=True).start()
    undecoded = b""
    while True:
        fresh, has_ended = _gather(blocks)
        undecoded += fresh
        if has_ended:
            yield Arrival(decode(undecoded, "Standard input"), has_ended=True)
            return
        if b"\0" in undecoded[:_BLOCK] and len(undecoded) <= LARGEST_TEXT:  # UTF-16 cannot be cut at any byte.
            continue
        end = len(undecoded.rstrip(_MAY_GO_ON))
        yield Arrival(decode(undecoded[:end], "Standard input"), is_waiting=blocks.empty())
        undecoded = undecoded[end:]


def _read(blocks: queue.Queue[bytes]) -> None:
    source = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)  # A buffer would wait until it is full.
    with suppress(OSError, ValueError):
        while block := source.read(_BLOCK):
            blocks.put(block)
    blocks.put(b"")


def _gather(blocks: queue.Queue[bytes]) -> tuple[bytes, bool]:
    """The next bytes with those that follow at once, and whether the input has ended."""
    gathered = [blocks.get()]
    deadline = time.monotonic() + _PATIENCE
    with suppress(queue.Empty):
        while gathered[-1] and len(gathered) < _MOST_BLOCKS and time.monotonic() < deadline:
            gathered.append(blocks.get(timeout=max(deadline - time.monotonic(), 0)))
    return b"".join(gathered), not gathered[-1]
