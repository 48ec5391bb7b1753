"""Where the shipped models, other packages' data and the user's cache and voices lie."""

import atexit
import importlib.util
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from torchtts.errors import Error, warn

_PACKAGE = Path(__file__).parents[1]
EMBEDDED = _PACKAGE / "embedded" if (_PACKAGE / "embedded").is_dir() else _PACKAGE.parent / "checkpoints" / "embedded"
PRETRAINED = EMBEDDED / "pretrained"
_PROBE_BYTES = 65_536  # Written to see whether a folder has any room. A full disk still takes an empty file.
_stand_ins: dict[Path, Path] = {}  # A temporary folder for each cache that could not be written.


def package_file(package: str, *parts: str) -> Path:
    """A data file of another package, found without importing it."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise Error(f"The package {package} is missing. Reinstall torchtts with its dependencies.")
    return Path(spec.origin).parent.joinpath(*parts)


def data_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("TORCHTTS_HOME") or platformdirs.user_data_dir("torchtts"))


def cache_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("TORCHTTS_CACHE") or platformdirs.user_cache_dir("torchtts"))


def writable_cache_folder(folder: Path | None = None) -> Path:
    """The user's cache (or `folder`) or, where that is read-only or full, one that lasts as long as this process."""
    folder = folder or cache_folder()
    if folder not in _stand_ins and (error := _probe(folder)):
        _add_stand_in(folder, error)
    return _stand_ins.get(folder, folder)


def find_in_cache(name: str, folder: Path | None = None) -> Path | None:
    """The file that `write_to_cache` wrote under a relative `name`, if there is one."""
    folder = folder or cache_folder()
    for place in (_stand_ins.get(folder), folder):
        if place and os.path.isfile(place / name):
            return place / name
    return None


def write_to_cache(name: str, write: Callable[[Path], object], folder: Path | None = None) -> Path:
    """Have `write` make a file of the cache, and return its path. If the cache fills up, a temporary one takes over.

    `write` is given the path, whose folder exists. It leaves no part of the file if it raises `OSError` or `Error`.
    """
    folder = folder or cache_folder()
    path = writable_cache_folder(folder) / name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path)
    except (OSError, Error) as error:
        if path != folder / name:
            raise
        _add_stand_in(folder, error)
        return write_to_cache(name, write, folder)
    return path


@cache
def _probe(folder: Path) -> OSError | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(bytes(_PROBE_BYTES))
    except OSError as error:
        return error
    return None


def _add_stand_in(folder: Path, error: Exception) -> None:
    cause = getattr(error, "strerror", None) or error
    warn(f"Cannot write {folder} ({cause}), so each start is slow. Set TORCHTTS_CACHE to another folder.")
    temporary = Path(tempfile.mkdtemp(prefix="torchtts-"))
    atexit.register(_remove, temporary, os.getpid())
    _stand_ins.setdefault(folder, temporary)


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked process must leave it to its parent.
        shutil.rmtree(folder, ignore_errors=True)
