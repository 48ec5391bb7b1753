"""The manifest of a batch: a line of JSON for each file, as NVIDIA NeMo and our own corpus reader take it."""

import json
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from torchtts._support import ranks
from torchtts.cli.batch_file import Line
from torchtts.data.spans import WordSpan
from torchtts.io.files import replacing
from torchtts.io.timings import timings_to_json

NAME = "manifest.jsonl"
_JOURNAL = ".manifest-{}.jsonl"  # One for each rank.


class Manifest:
    """Rows go to a journal as their files are finished, so that a run that was stopped can be resumed with them."""

    def __init__(self, folder: Path, suffix: str, *, resume: bool) -> None:
        self._folder = folder
        self._suffix = suffix
        self._journal = folder / _JOURNAL.format(ranks.rank())
        self._lock = threading.Lock()
        self._rows = dict(self._earlier_rows()) if resume else {}  # As JSON, by the name of their file.
        self._new_rows: dict[str, str] = {}
        with self._journal.open("a" if resume else "w", encoding="utf-8") as journal:
            journal.write("\n")  # Ends any row that a kill has cut.

    def has(self, line: Line) -> bool:
        """Whether an earlier run described this line's file, with the same text."""
        row = self._rows.get(line.id + self._suffix)
        return row is not None and json.loads(row).get("text") == line.text

    def add(self, line: Line, seconds: float, words: Sequence[WordSpan]) -> None:
        """Any thread may call this."""
        name = line.id + self._suffix
        timed_words = timings_to_json(words, [], [])["words"]
        fields = {"audio_filepath": name, "duration": round(seconds, 4), "text": line.text, "words": timed_words}
        row = json.dumps(fields)
        with self._lock, self._journal.open("a", encoding="utf-8") as journal:
            journal.write(f"{row}\n")
            self._new_rows[name] = row

    def finish(self, lines: Sequence[Line]) -> None:
        """Write the rows of every rank, in the order of all the batch's `lines`. It waits for the other ranks."""
        for rows in ranks.gather(self._new_rows):
            self._rows |= rows
        if ranks.rank() > 0:
            return
        with replacing(self._folder / NAME) as path, path.open("w", encoding="utf-8", newline="\n") as file:
            for line in filter(self.has, lines):
                file.write(f"{self._rows[line.id + self._suffix]}\n")
        for journal in self._journals():
            journal.unlink()

    def _journals(self) -> list[Path]:
        return sorted(self._folder.glob(_JOURNAL.format("*")), key=lambda path: path.stat().st_mtime)

    def _earlier_rows(self) -> Iterator[tuple[str, str]]:
        """Of the files that are still there, the newest row last."""
        for path in filter(Path.is_file, [self._folder / NAME, *self._journals()]):
            with path.open(encoding="utf-8-sig", errors="replace") as file:
                for row in file:
                    with suppress(ValueError, KeyError, TypeError, OSError):  # Its line is then spoken again.
                        name = json.loads(row)["audio_filepath"]
                        if (self._folder / name).is_file():
                            yield name, row.strip()
