"""Write a book's chapters into a folder, in such a way that a run that was stopped can go on."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from torchtts import kernels
from torchtts._support.progress import meter, tell
from torchtts.audiobook.narration import Guesses, Passage, narrate, spoken_chapters
from torchtts.documents import Document
from torchtts.errors import Error
from torchtts.io.audio import audio_writer
from torchtts.io.files import write_text
from torchtts.io.partial import remove_abandoned
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.characters import plain_characters

_RECORDS = ".torchtts"  # A folder with a record of each finished chapter.
_LONGEST_NAME = 50  # Characters of a title in a file's name.


@dataclass(frozen=True)
class Audiobook:
    """Chapters count from 1.

    Attributes:
        suffix: of the chapters' files.
        settings: whatever else than text and lexicon decides the sound. A chapter is spoken again if it changes.
    """

    document: Document
    synthesizer: Synthesizer
    folder: Path
    suffix: str
    settings: str

    def write(self, numbers: Sequence[int]) -> Guesses:
        """Speak those of the chapters that are not finished yet."""
        with self._locked():
            self._remove_outdated()
            waiting = [number for number in numbers if self._record(number) is None]
            if finished := len(numbers) - len(waiting):
                tell(f"{finished} of {len(numbers)} chapters are finished already.")
            self._speak(waiting)
        total = Guesses()
        for guesses in filter(None, map(self._record, self._numbers)):
            total.add(guesses)
        return total

    @property
    def sample_rate(self) -> int:
        return self.synthesizer.runner.sample_rate

    def file(self, number: int) -> Path:
        digits = max(2, len(str(len(self.document.chapters))))
        title = "-".join(re.findall(r"\w+", self.document.chapters[number - 1].title))[:_LONGEST_NAME]
        return self.folder / (f"{number:0{digits}}-{title}".rstrip("-") + self.suffix)

    @property
    def _numbers(self) -> range:
        return range(1, len(self.document.chapters) + 1)

    def _speak(self, numbers: Sequence[int]) -> None:
        chapters = [self.document.chapters[number - 1] for number in numbers]
        spoken = spoken_chapters(chapters, self.synthesizer, self.document.markup)
        size = sum(len(chapter.text) for chapter in chapters)
        with kernels.enabled(size >= kernels.LONG_TEXT), meter(f"Speaking {len(chapters)} chapters", size) as advance:
            for number, passages in zip(numbers, spoken, strict=True):
                self._write_chapter(number, passages, advance)

    def _write_chapter(self, number: int, passages: Iterable[Passage], advance: Callable[[float], None]) -> None:
        self._record_file(number).unlink(missing_ok=True)
        with audio_writer(self.file(number), self.sample_rate, self._tags(number)) as write:
            guesses = narrate(self.document.chapters[number - 1], passages, self.sample_rate, write, advance)
        record = {"key": self._key(number), "book": self.document.title}
        write_text(self._record_file(number), json.dumps(record | {"counts": guesses.counts, "phones": guesses.phones}))

    def _remove_outdated(self) -> None:
        """The chapters of an earlier state of this book, which a player would play among today's."""
        current = {self.file(number).name for number in self._numbers}
        for record in (self.folder / _RECORDS).glob(f"*{self.suffix}.json"):
            with suppress(OSError, ValueError):
                if record.stem not in current and json.loads(record.read_bytes()).get("book") == self.document.title:
                    tell(f"Removing {record.stem}, which is no longer a chapter of this book.")
                    (self.folder / record.stem).unlink(missing_ok=True)
                    record.unlink()

    def _tags(self, number: int) -> dict[str, str]:
        return {
            "title": self.document.chapters[number - 1].title,
            "album": self.document.title,
            "artist": self.document.author,
            "tracknumber": str(number),
            "genre": "Audiobook",
        }

    def _key(self, number: int) -> str:
        """Of the lexicon, only the entries that the chapter may use count, so one correction costs few chapters."""
        chapter = self.document.chapters[number - 1]
        text = " ".join(plain_characters(chapter.text).casefold().split())
        entries = [entry for entry in self.synthesizer.lexicon.entries.items() if entry[0].casefold() in text]
        return hashlib.sha256(ascii((self.settings, self._tags(number), chapter, sorted(entries))).encode()).hexdigest()

    def _record_file(self, number: int) -> Path:
        return self.folder / _RECORDS / f"{self.file(number).name}.json"

    def _record(self, number: int) -> Guesses | None:
        """A finished chapter's guesses, and None for one that has to be spoken."""
        with suppress(OSError, ValueError, LookupError):
            record = json.loads(self._record_file(number).read_bytes())
            if record["key"] == self._key(number) and self.file(number).is_file():
                return Guesses(Counter(record["counts"]), record["phones"])
        return None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        (self.folder / _RECORDS).mkdir(parents=True, exist_ok=True)
        try:
            with FileLock(self.folder / _RECORDS / "lock", timeout=0):
                remove_abandoned(self.folder)
                yield
        except Timeout:
            raise Error(f"Another run is writing into {self.folder}. Wait for it, or choose another folder.") from None
