"""Compile the kernels into the cache, unless they are there: python -m torchtts.kernels"""

import shutil
import sys
from importlib import import_module

from filelock import FileLock

from torchtts.kernels import cache


def main() -> None:
    folder = cache.folder()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):  # Of processes that start together, only the first compiles.
            if not cache.is_complete():
                shutil.rmtree(folder, ignore_errors=True)
                import_module("torchtts.kernels.catalogue")
                cache.mark_complete()
    except OSError as error:
        print(error, file=sys.stderr)
        sys.exit(cache.CANNOT_WRITE)


if __name__ == "__main__":
    main()
