"""Progress of long work: a bar on a terminal, a few plain lines in a log, or calls to a program's own function."""

import math
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

Item = TypeVar("Item")
_TERMINAL_SECONDS = 0.2  # Between redrawings of the bar.
_LOG_SECONDS = 60.0  # Between lines in a log, so that shorter work leaves none.
_BAR_WIDTH = 20  # Characters.
_ERASE_LINE = "\r\x1b[K"


@dataclass(frozen=True)
class Progress:
    """How far long work has come.

    Attributes:
        step: the name of the current step; empty if the work has no steps.
        number: of that step, from 1.
        steps: how many there are.
        task: what is being counted within the step; empty as the step begins.
        fraction: of that task, from 0 to 1.
        seconds_left: of that task, or None while it is unknown.
    """

    step: str = ""
    number: int = 0
    steps: int = 0
    task: str = ""
    fraction: float = 0.0
    seconds_left: float | None = None

    def __str__(self) -> str:
        if not self.task:
            return f"Step {self.number} of {self.steps}: {self.step}"
        left = f", {spoken_duration(self.seconds_left)} left" if self.seconds_left else ""
        return f"{self.task}: {self.fraction:.0%}{left}"


Callback = Callable[[Progress], object]
_callback: ContextVar[Callback | None] = ContextVar("callback", default=None)
_step: ContextVar[Progress | None] = ContextVar("step", default=None)
_step_names: ContextVar[tuple[str, ...]] = ContextVar("step_names", default=())


@contextmanager
def reporting(callback: Callback | None) -> Iterator[None]:
    """Within this, the thread's steps and bars go to `callback` instead of standard error. None changes nothing."""
    token = _callback.set(callback or _callback.get())
    try:
        yield
    finally:
        _callback.reset(token)


@contextmanager
def steps(names: Sequence[str]) -> Iterator[None]:
    """Work in numbered steps, each of which is announced with `begin_step`. Steps may be skipped."""
    names_token = _step_names.set(tuple(names))
    step_token = _step.set(None)
    try:
        yield
    finally:
        _step_names.reset(names_token)
        _step.reset(step_token)


def begin_step(name: str) -> None:
    """Announce one of the `steps`. Outside them, as when another command borrows a stage, it does nothing."""
    names = _step_names.get()
    if name not in names:
        return
    state = Progress(name, names.index(name) + 1, len(names))
    _step.set(state)
    if callback := _callback.get():
        callback(state)
    else:
        _log(state)


@contextmanager
def meter(task: str, total: float) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with each amount of work done, which together make `total`."""
    state = replace(_step.get() or Progress(), task=task)
    callback = _callback.get()
    on_terminal = callback is None and sys.stderr is not None and sys.stderr.isatty()
    default_interval = _TERMINAL_SECONDS if callback or on_terminal else _LOG_SECONDS
    interval = float(os.environ.get("TORCHTTS_PROGRESS_SECONDS", default_interval))
    show = callback or (_draw if on_terminal else _log)
    started = shown = time.monotonic()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done, shown
        done += amount
        now = time.monotonic()
        fraction = min(done / total, 1.0) if total else 0.0
        if now - shown >= interval or (callback and fraction == 1):
            shown = now
            left = (now - started) * (1 - fraction) / fraction if fraction else None
            show(replace(state, fraction=fraction, seconds_left=left))

    if callback:
        callback(state)
    try:
        yield advance
    finally:
        if on_terminal:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)


def progress(items: Iterable[Item], step: str, total: int | None = None) -> Iterator[Item]:
    """`items`, counted on a `meter`. Give `total` if they have no length."""
    if not total:
        total = len(items) if isinstance(items, Sized) else 0
    with meter(step, total) as advance:
        for item in items:
            yield item
            advance(1)


def tell(message: str) -> None:
    """A line on standard error, in the place of any bar."""
    if sys.stderr is None:  # As in a program with only windows.
        return
    if sys.stderr.isatty():
        message = _ERASE_LINE + message
    print(message, file=sys.stderr, flush=True)


def spoken_duration(seconds: float) -> str:
    """As in "40 s", "3 min" and "2 h 05 min"."""
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def _log(state: Progress) -> None:
    tell(str(state))


def _draw(state: Progress) -> None:
    bar = ("#" * round(_BAR_WIDTH * state.fraction)).ljust(_BAR_WIDTH, "-")
    line = f"[{bar}] {state}"[: shutil.get_terminal_size().columns - 1]  # A line that wraps cannot be erased.
    print(_ERASE_LINE + line, end="", file=sys.stderr, flush=True)
