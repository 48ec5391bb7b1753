"""Room on disk for unpacked archives and decoded audio, until the program ends."""

import atexit
import os
import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from torchtts.io.partial import partial_folder


def new_folder() -> Path:
    return Path(tempfile.mkdtemp(dir=_scratch()))


@cache
def _scratch() -> Path:
    cleanup = ExitStack()
    owner = os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # A forked child leaves it to its parent.
            cleanup.close()

    return cleanup.enter_context(partial_folder(Path(tempfile.gettempdir())))
