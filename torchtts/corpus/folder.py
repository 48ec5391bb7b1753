"""The files of a corpus, and which audio file a list means by a name."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from torchtts.corpus.audio import AUDIO_SUFFIXES, LOSSLESS_SUFFIXES
from torchtts.errors import Error

MARKER = "torchtts-work"  # A folder with this file in it is ours, and no part of a corpus.
AUDIO_FOLDERS = ("wav", "wavs", "", "clips", "audio", "audios")
_MOST_LEVELS = 20  # Of a path, by which it is matched.
_LEVELS_ABOVE = 3  # Kaldi's and NeMo's paths start from the recipe's folder, a little above the list.


@dataclass(frozen=True)
class Entry:
    """What a layout says of one recording.

    Attributes:
        audio: the files that it could mean; exactly one if all is well.
        where: the file and line that list it.
        problem: why it cannot be used.
        span: its part of a longer file, in seconds.
        is_listed: whether it counts among the recordings when every Nth is held out.
    """

    id: str
    text: str
    audio: Sequence[Path] = ()
    where: str = ""
    speaker: str = ""
    problem: str = ""
    span: tuple[float, float | None] | None = None
    rough_times: bool = False
    is_listed: bool = True


@dataclass
class Folder:
    """What a layout's reader is given.

    Attributes:
        columns: a list's columns, as the user named them.
        is_confined: whether lists may name only audio below `root`, as in an archive.
        notes: readers add what they chose.
    """

    root: Path
    files: list[Path]
    columns: Sequence[str] | None = None
    is_confined: bool = False
    notes: list[str] = field(default_factory=list)

    @cached_property
    def audio(self) -> dict[str, list[Path]]:
        return audio_files(self.root, self.files)

    def ending(self, *endings: str) -> list[Path]:
        return [path for path in self.files if path.name.lower().endswith(endings)]

    def named(self, *names: str) -> list[Path]:
        return [path for path in self.files if path.name.lower() in names]

    def has_audio(self, listed: str) -> bool:
        return bare_name(listed).casefold().rpartition("/")[2] in self._by_ending

    def find_audio(self, listed: str, home: Path) -> list[Path]:
        """The files that a list in the folder `home` could mean. Paths from another computer match by their ends."""
        name = bare_name(listed)
        prefix = "/".join(home.relative_to(self.root).parts)
        for folder in AUDIO_FOLDERS:
            if paths := self.audio.get("/".join(filter(None, (prefix, folder, name)))):
                return paths[:1]
        found = next((self._by_ending[ending] for ending in _endings(name) if ending in self._by_ending), [])
        near = [path for path in found if path.is_relative_to(home)] if len(found) > 1 else found
        if len(near) == 1:
            return near
        return self._outside(listed, home) or found

    def _outside(self, listed: str, home: Path) -> list[Path]:
        if self.is_confined or Path(listed).suffix.lower() not in AUDIO_SUFFIXES:
            return []
        bases = [home, *home.absolute().parents][: _LEVELS_ABOVE + 1]
        return [base / listed for base in bases if os.path.isfile(base / listed)][:1]

    @cached_property
    def _by_ending(self) -> dict[str, list[Path]]:
        found = defaultdict(list)
        for name, paths in self.audio.items():
            for ending in _endings(name):
                found[ending].append(paths[0])
        return dict(found)


def _endings(name: str) -> list[str]:
    """For "Day/a01", they are "day/a01" and "a01"."""
    parts = name.casefold().split("/")[-_MOST_LEVELS:]
    return ["/".join(parts[first:]) for first in range(len(parts))]


def list_files(root: Path) -> list[Path]:
    """Everything below `root`, without hidden files, voices and their work folders."""
    if not root.is_dir():
        raise Error(f"{root} is not a folder. Give the folder that holds the recordings.")
    found = []
    visited = set()
    for folder, folders, names in os.walk(root, followlinks=True):
        is_ours = folder != str(root) and ("voice.json" in names or MARKER in names)
        if is_ours or os.path.realpath(folder) in visited:
            folders.clear()
            continue
        visited.add(os.path.realpath(folder))
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        found += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return found


def audio_files(root: Path, files: list[Path]) -> dict[str, list[Path]]:
    """By id. Where formats share an id, a lossless one comes first."""
    found = defaultdict(list)
    for path in sorted(files, key=lambda path: path.suffix.lower() not in LOSSLESS_SUFFIXES):
        if path.suffix.lower() in AUDIO_SUFFIXES:
            found[id_of(path, root)].append(path)
    return dict(sorted(found.items()))


def id_of(path: Path, root: Path) -> str:
    return unicodedata.normalize("NFC", path.relative_to(root).with_suffix("").as_posix())


def bare_name(listed: str) -> str:
    """A list's name for a recording, with forward slashes and without an audio suffix."""
    name = re.sub(r"^(\./)+", "", unicodedata.normalize("NFC", listed).replace("\\", "/"))
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in AUDIO_SUFFIXES else name
