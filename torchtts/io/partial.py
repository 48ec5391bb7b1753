"""Hidden places for unfinished work, which are cleared even after a process was killed.

A partial file or folder `.TOKEN.partial` has a `.TOKEN.lock` beside it, which its process holds. The system lets go of
a lock however a process ends, so the next process that works in that folder can tell what is abandoned, and removes it.
"""

import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

_OUR_NAME = re.compile(r"\.[0-9a-f]{32}\.(partial|lock)")
_FOLDERS_REMEMBERED = 4096


@contextmanager
def partial_path(parent: Path) -> Iterator[Path]:
    """An unused hidden name in `parent`. Whatever still has that name at the end is removed."""
    parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned_once(parent.absolute(), os.getpid())
    lock = _new_lock(parent)
    partial = Path(lock.name).with_suffix(".partial")
    try:
        yield partial
    finally:
        _remove(partial)
        lock.close()
        _remove(Path(lock.name))


@contextmanager
def partial_folder(parent: Path) -> Iterator[Path]:
    """A private, empty folder in `parent`. Make a folder inside it, and rename that into place when it is whole."""
    remove_abandoned(parent)
    with partial_path(parent) as folder:
        folder.mkdir(mode=0o700)
        yield folder


def remove_abandoned(folder: Path) -> None:
    """Remove what killed processes left in `folder`. The work of running ones stays."""
    try:
        names = os.listdir(folder)
    except OSError:
        return
    for name in filter(_OUR_NAME.fullmatch, names):
        path = folder / name
        if _break_lock(path.with_suffix(".lock")):
            _remove(path.with_suffix(".partial"))


@lru_cache(maxsize=_FOLDERS_REMEMBERED)
def _remove_abandoned_once(folder: Path, process: int) -> None:
    """To list a folder for each file that a batch adds to it would take quadratic time."""
    remove_abandoned(folder)


def _new_lock(parent: Path) -> BinaryIO:
    """An open file that is this process's until it is closed. On Windows, being open is enough."""
    while True:
        path = parent / f".{uuid.uuid4().hex}.lock"
        lock = path.open("xb")
        if sys.platform != "win32":
            with suppress(OSError):  # Where a file system has no locks, nobody can break one either.
                fcntl.flock(lock, fcntl.LOCK_EX)
        if path.exists():
            return lock
        lock.close()  # Another process took it for abandoned in the moment before it was locked.


def _break_lock(path: Path) -> bool:
    """Delete a lock unless a process holds it, and return whether it is gone."""
    try:
        if sys.platform == "win32":
            path.unlink()  # Windows refuses while the file is open.
        else:
            with path.open("r+b") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                path.unlink()
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return True


def _remove(path: Path) -> None:
    """What cannot be removed now is left to a later process."""
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
