"""Load the kernels once in a process, and have them compiled first if the cache lacks them."""

import atexit
import os
import subprocess
import sys
import threading
from importlib import import_module
from pathlib import Path
from types import ModuleType

from torchtts._support.paths import write_to_cache
from torchtts._support.progress import tell
from torchtts.errors import warn
from torchtts.kernels import cache


class Loader:
    """Makes one attempt, which all threads share.

    Attributes:
        catalogue: the module `torchtts.kernels.catalogue`, or None until it is loaded and if it cannot be.
    """

    def __init__(self) -> None:
        self.catalogue: ModuleType | None = None
        self._lock = threading.Lock()
        self._has_tried = False
        self._is_stopping = False
        self._thread: threading.Thread | None = None
        self._compiler: subprocess.Popen[bytes] | None = None

    def load(self) -> ModuleType | None:
        """Waits for the `catalogue`."""
        if self._has_tried:
            return self.catalogue
        with self._lock:
            if not self._has_tried:
                try:
                    self.catalogue = self._import()
                except Exception as error:  # Whatever is wrong with Numba, the tensor operations still work.
                    if not self._is_stopping:
                        warn(f"torchtts runs more slowly, as its CPU kernels cannot be loaded: {error}")
                self._has_tried = True
        return self.catalogue

    def start(self) -> None:
        """Loads on another thread, which does not delay the program's exit by compiling."""
        if self._thread is None and not self._has_tried:
            thread = threading.Thread(target=self.load, name="torchtts kernels", daemon=True)
            thread.start()
            self._thread = thread
            atexit.register(self.stop)

    def stop(self) -> None:
        """Ends what `start` began."""
        self._is_stopping = True
        while self._thread and self._thread.is_alive():
            if self._compiler:
                self._compiler.kill()
            self._thread.join(timeout=0.1)

    def _import(self) -> ModuleType:
        if not cache.is_complete():
            tell("Compiling the CPU kernels for this machine. This happens once, and takes up to a minute.")
            write_to_cache(cache.checksum_name(), self._compile, cache.root())
        return import_module("torchtts.kernels.catalogue")

    def _compile(self, checksum: Path) -> None:
        """In another process, since Numba would hold this one's interpreter lock, and stall its speech."""
        if getattr(sys, "frozen", False):
            raise RuntimeError("a frozen program has no Python to compile them with")
        search_path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
        settings = {"PYTHONPATH": os.pathsep.join(search_path), "NUMBA_CACHE_DIR": str(checksum.parents[2])}
        try:
            self._compiler = subprocess.Popen(
                [sys.executable, "-P", "-m", "torchtts.kernels"],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                env=os.environ | settings,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise RuntimeError(error) from error  # No fault of the cache's.
        _, errors = self._compiler.communicate()
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        if self._compiler.returncode == cache.CANNOT_WRITE:
            raise OSError(last_line)
        if self._compiler.returncode:
            raise RuntimeError(last_line or "the compiler was stopped")


_loader = Loader()


def load() -> ModuleType | None:
    """The `catalogue`, however long it takes. Where it cannot be had, this warns once and gives None."""
    return None if users_choice() is False else _loader.load()


def load_in_background() -> None:
    """Start to load the kernels, and return at once. It may be called any number of times."""
    if users_choice() is not False:
        _loader.start()


def is_loaded() -> bool:
    """Whether the kernels can be used without waiting."""
    return _loader.catalogue is not None


def users_choice() -> bool | None:
    """TORCHTTS_KERNELS=0 means never, and 1 means always. Without it, each job decides."""
    return {"0": False, "1": True}.get(os.environ.get("TORCHTTS_KERNELS", ""))
