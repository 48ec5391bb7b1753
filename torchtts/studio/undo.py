"""The history of corrections: a file for each step, which holds what the changed files held before."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from torchtts.errors import Error
from torchtts.io.files import read_text, write_durably


class History:
    """Steps are kept in the folder `records`, and name files below `root`. `inside` refuses any other file."""

    def __init__(self, root: Path, records: Path, inside: Callable[[Path], Path]) -> None:
        self._root = root
        self._records = records
        self._inside = inside

    @contextmanager
    def step(self, what: str, files: Sequence[Path]) -> Iterator[None]:
        """Change `files` within this. After an `Error`, they are as they were."""
        before = {self._inside(path).relative_to(self._root).as_posix(): _contents(path) for path in files}
        step = {"what": what, "files": before}
        latest = self._latest()
        number = int(latest.stem) + 1 if latest else 1
        record = self._records / f"{number:08}.json"
        write_durably(record, json.dumps(step).encode())
        try:
            yield
        except Error:
            self.undo()
            raise
        after = {name: _fingerprint(self._root / name) for name in before}
        with suppress(Error):  # The change itself is safe.
            write_durably(record, json.dumps(step | {"after": after}).encode())

    def undo(self) -> str:
        """Take back the latest step, and say what it was."""
        record = self._latest()
        if record is None:
            raise Error("There is nothing to undo.")
        step = json.loads(read_text(record))
        for name, fingerprint in step.get("after", {}).items():
            if _fingerprint(self._inside(self._root / name)) != fingerprint:
                raise Error(f"{name} has been edited since {step['what']}, and undoing that would lose the edit.")
        for name, text in step["files"].items():
            path = self._inside(self._root / name)
            if text is None:
                path.unlink(missing_ok=True)
            elif _contents(path) != text:  # On a full disk, a needless write would fail.
                write_durably(path, text.encode())
        record.unlink()
        return str(step["what"])

    def _latest(self) -> Path | None:
        return max(self._records.glob("[0-9]*.json"), default=None)


def _contents(path: Path) -> str | None:
    return read_text(path) if path.exists() else None


def _fingerprint(path: Path) -> str:
    return hashlib.sha256(read_text(path).encode()).hexdigest() if path.exists() else ""
