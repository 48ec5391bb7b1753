"""Put a finished voice in its place, so that it appears whole or not at all."""

import ctypes
import os
import shutil
import time
from pathlib import Path

from torchtts.errors import Error

_CURRENT_FOLDER = -100  # AT_FDCWD of Linux.
_EXCHANGE = 2  # RENAME_EXCHANGE of Linux, and RENAME_SWAP of macOS.
# On Windows, a virus scanner or a program that is just loading the voice holds a file open for a moment.
_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # Seconds.


def install(finished: Path, output: Path) -> None:
    """Rename the folder `finished` to `output`, and delete what was there. If that fails, `output` is as it was."""
    if not output.exists():
        rename(finished, output)
    elif _swap(finished, output):
        shutil.rmtree(finished, ignore_errors=True)
    else:
        aside = finished.with_name(f"{finished.name}.replaced")
        shutil.rmtree(aside, ignore_errors=True)
        try:
            rename(output, aside)
            rename(finished, output)
        finally:
            if not output.exists():
                aside.rename(output)
        shutil.rmtree(aside, ignore_errors=True)


def rename(folder: Path, target: Path) -> None:
    """With patience for a file in `folder` that is open."""
    for seconds in _WAITS:
        try:
            folder.rename(target)
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    raise Error(f"Cannot move {folder}. Close any program or window that has it open, check its rights, and try again.")


def _swap(first: Path, second: Path) -> bool:
    """Exchange two folders in one step, where the system can."""
    if os.name != "posix":
        return False
    system = ctypes.CDLL(None)
    if hasattr(system, "renameat2"):
        status = system.renameat2(_CURRENT_FOLDER, bytes(first), _CURRENT_FOLDER, bytes(second), _EXCHANGE)
    elif hasattr(system, "renamex_np"):
        status = system.renamex_np(bytes(first), bytes(second), _EXCHANGE)
    else:
        return False
    return bool(status == 0)
