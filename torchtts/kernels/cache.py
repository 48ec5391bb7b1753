"""Where Numba keeps the compiled kernels.

By itself it would write beside the sources, and would notice neither a change to a helper in another file nor a damaged
file. Here its files go to the user's cache, in a folder that is named by a digest of all that they depend on. So
installations with the same kernels also share them.
"""

import hashlib
import importlib.metadata
import os
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from torchtts._support.paths import cache_folder, find_in_cache

CANNOT_WRITE = 74  # The exit status of a compilation whose cache is full or read-only.
_NOT_COMPILED = ("__init__", "__main__", "cache", "calling", "choice", "loading")  # Modules of this package.


def root() -> Path:
    """The user's cache, unless they have chosen one for Numba."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder())


def checksum_name() -> str:
    """The file, within the cache, that is written when all the kernels have been."""
    return f"kernels/numba-{_identity()}/checksum"


def folder() -> Path:
    checksum = find_in_cache(checksum_name(), root()) or root() / checksum_name()
    return checksum.parent


def is_complete() -> bool:
    """Whether all the kernels are there, and undamaged."""
    try:
        return (folder() / "checksum").read_bytes() == _checksum()
    except OSError:
        return False


def mark_complete() -> None:
    (folder() / "checksum").write_bytes(_checksum())


class Locator:
    """Tells Numba where a function's files lie. The methods are those of its own cache locators."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "Locator":
        return cls()

    def get_cache_path(self) -> str:
        return str(folder())

    def ensure_cache_path(self) -> None:
        folder().mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return _identity()

    def get_disambiguator(self) -> str:
        return "kernel"


@cache
def _identity() -> str:
    """Changes with the sources, the compiler and the processor, since machines may share a cache."""
    import llvmlite.binding as llvm

    compiler = (sys.implementation.cache_tag, importlib.metadata.version("numba"), llvm.llvm_version_info)
    processor = (llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    settings = [os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "OPT", "BOUNDSCHECK")]
    sources = [path for path in Path(__file__).parent.glob("*.py") if path.stem not in _NOT_COMPILED]
    described = repr((compiler, processor, settings, _digest(sources)))
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def _checksum() -> bytes:
    return _digest(folder().glob("*.nb[ci]"))


def _digest(paths: Iterable[Path]) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).digest()
