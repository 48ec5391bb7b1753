"""Use the CPU's cores for whole jobs. Our operations are too small to gain from torch's own threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from functools import cache
from typing import TypeVar

import torch

from torchtts._support.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_THREADS = 4  # Beyond this the interpreter's lock is the limit, and torchrun serves better.
_ITEMS_AHEAD = 2  # For each thread.
_making = threading.Lock()


def thread_count() -> int:
    return min(torch.get_num_threads(), _MOST_THREADS)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], step: str = "") -> list[Result]:
    """`work` on each item, on as many threads as torch may use. A `step` gets a progress bar."""
    count = thread_count()
    if count == 1 or len(items) < 2:
        results: Iterator[Result] = map(work, items)
    else:
        results = serial_threads(count).map(_in_this_context(work), items)
    return list(progress(results, step, len(items)) if step else results)


def overlapped(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`. This thread makes the next items while others work, but stays only a few ahead of them."""
    count = thread_count()
    if count == 1:
        yield from map(work, items)
        return
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            running.append(serial_threads(count).submit(_in_this_context(work), item))
            if len(running) > _ITEMS_AHEAD * count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        wait([future for future in running if not future.cancel()])


def serially(work: Callable[[], Result]) -> Result:
    """`work` without torch's own threads, which wait for each other at every operation when a core is busy."""
    count = thread_count()
    return work() if count == 1 else serial_threads(count).submit(_in_this_context(work)).result()


def _in_this_context(work: Callable[..., Result]) -> Callable[..., Result]:
    """On any thread, `work` then sees what this one has set, such as its choice of kernels."""
    context = copy_context()
    return lambda *arguments: context.copy().run(work, *arguments)


def serial_threads(count: int) -> ThreadPoolExecutor:
    """A shared pool of threads in which torch runs serially."""
    with _making:
        return _pool(count, os.getpid())  # A forked process needs its own.


@cache
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    started = threading.Barrier(count)

    def go_serial(_: int) -> None:
        torch.get_num_threads()  # Settles this thread's setting, so that the next line lasts.
        torch.set_num_threads(1)
        started.wait()

    pool = ThreadPoolExecutor(count)
    before = torch.get_num_threads()
    list(pool.map(go_serial, range(count)))
    torch.set_num_threads(before)  # It is also the default for threads yet to start.
    return pool
