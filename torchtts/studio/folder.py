"""The studio's folder: an ordinary corpus, with voices, tests and an undo history in its `studio` subfolder."""

import json
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from torchtts.corpus.edits import Edits
from torchtts.corpus.layouts import MARKER, Corpus, Recording, read_corpus
from torchtts.data.take import Take
from torchtts.errors import Error
from torchtts.io.files import lines, read_text, write_durably
from torchtts.studio.undo import History
from torchtts.text.frontend import Frontend
from torchtts.text.languages import corpus_frontend
from torchtts.text.lexicon import Lexicon
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.library import same_language
from torchtts.voice.voice import Voice

OWN_VOICE = "mine"
EMBEDDED_VOICE = "embedded (synthetic)"

Value = TypeVar("Value")


class Folder:
    """Hold `lock` while changing anything in it."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.script_file = self.root / "script.txt"
        self.lexicon_file = self.root / "lexicon.txt"
        self.own = self.root / "studio"
        self.incoming = self.own / "incoming"
        self.voices = self.own / "voices"
        self.output = self.voices / OWN_VOICE
        if not (self.own / MARKER).exists():
            if self.own.is_dir() and any(self.own.iterdir()):
                raise Error(f"{self.own} is in the way of the studio's own files. Rename it.")
            write_durably(self.own / MARKER, b"")
        self.lock = threading.RLock()
        self._loading = threading.Lock()  # Of its own, so that a take is saved while a voice loads.
        self._known: dict[str, Any] = {}
        self._history = History(self.root, self.own / "undo", self.inside)

    def inside(self, path: Path) -> Path:
        if not path.resolve().is_relative_to(self.root):
            raise Error(f"{path.name} lies outside the studio's folder. Copy it in, in place of the link.")
        return path

    def remembered(self, name: str, read: Callable[[], Value]) -> Value:
        """What `read` gives, which is kept under `name` until a `refresh`."""
        with self.lock:
            if name not in self._known:
                self._known[name] = read()
            return self._known[name]

    def refresh(self, *names: str) -> None:
        """Forget what was read, so that it is read again. Without names, everything."""
        with self.lock:
            for name in names or list(self._known):
                self._known.pop(name, None)

    @property
    def language(self) -> str:
        path = self.own / "language.txt"
        return self.remembered("language", lambda: read_text(path).strip() if path.exists() else "en")

    @property
    def is_english(self) -> bool:
        return same_language("en", self.language)

    def set_language(self, code: str) -> None:
        corpus_frontend(code, [], Lexicon())  # It refuses a code that is none.
        with self.lock:
            write_durably(self.own / "language.txt", f"{code}\n".encode())
            self.refresh()

    @property
    def corpus(self) -> Corpus:
        """With the excluded recordings too."""
        return self.remembered("corpus", lambda: read_corpus(self.root, everything=True, language=self.language))

    @property
    def used(self) -> list[Recording]:
        """The recordings that a build would take."""
        corpus = self.corpus
        excluded = set(corpus.edits.excluded)
        return [recording for recording in corpus.recordings if recording.id not in excluded]

    @property
    def own_prompts(self) -> list[str]:
        """The user's additions to the script."""
        rows = lines(read_text(self.inside(self.script_file))) if self.script_file.exists() else []
        return list(dict.fromkeys(row.strip() for row in rows if row.strip()))

    @property
    def frontend(self) -> Frontend:
        return self.remembered("frontend", self.frontend_with)

    def frontend_with(self, *more: str) -> Frontend:
        """Outside English, the phones that there are depend on the texts."""
        texts = [*self.own_prompts, *(recording.text for recording in self.corpus.recordings), *more]
        return corpus_frontend(self.language, texts, self.corpus.lexicon)

    @property
    def built(self) -> VoiceFolder | None:
        """The last build's voice."""
        return self.remembered("built", lambda: VoiceFolder(self.output) if self.output.exists() else None)

    @property
    def takes(self) -> dict[str, Take]:
        """The last build's labels."""
        return self.remembered("takes", lambda: {take.id: take for take in self.built.takes} if self.built else {})

    def reported(self, section: str, field: str) -> dict[str, Any]:
        """By recording, one field of a section of the last build's report."""
        path = self.output / "report.json"
        report: dict[str, Any] = self.remembered("report", lambda: json.loads(read_text(path)) if path.exists() else {})
        return {row["id"]: row[field] for row in report.get(section, ())}

    def refused_by_build(self) -> set[str]:
        """The recordings that the last build was given, and could not use."""
        return set(self.reported("skipped", "reason")) - set(Edits.load(self.output).excluded)

    def cut_from(self) -> dict[str, str]:
        """The long recording that the last build cut each sentence from."""
        return {name: name.rpartition("_")[0] for name in self.reported("cuts", "id")}

    def recordings_and_cuts(self) -> dict[str, Recording]:
        """The corpus's recordings, and the sentences that the last build cut from long ones."""
        corpus = self.corpus
        takes = self.takes
        found = {recording.id: recording for recording in corpus.recordings}
        for name, source in self.cut_from().items():
            if name in takes and source in found:
                take = takes[name]
                end = take.offset + take.samples / self.voice_rate()
                found[name] = corpus.edited(
                    Recording(name, found[source].path, take.text, take.offset, end, take.offset)
                )
        return found

    def voice_rate(self) -> int:
        return self.built.sample_rate if self.built else 1

    def voice_names(self) -> list[str]:
        names = [path.parent.name for path in self.voices.glob("*/voice.json")]
        own_first = sorted(names, key=lambda name: (name != OWN_VOICE, name))
        return [*own_first, EMBEDDED_VOICE]

    def voice(self, name: str) -> Voice:
        if name not in self.voice_names():
            raise Error(f'There is no voice "{name}". Build one first.')
        loaded: dict[str, Voice] = self.remembered("voices", dict)
        with self._loading:
            if name not in loaded:
                path = None if name == EMBEDDED_VOICE else self.inside(self.voices / name)
                loaded[name] = Voice.load(path)
            return loaded[name]

    @contextmanager
    def editing(self, what: str, files: Sequence[Path] = ()) -> Iterator[Edits]:
        """Change the edits, and perhaps other `files`, as one step that `undo` takes back."""
        with self.lock:
            try:
                with self._history.step(what, [Edits.path(self.root), *files]):
                    edits = Edits.load(self.root)
                    yield edits
                    edits.save(self.root)
            finally:
                self.refresh("corpus", "frontend")

    def undo(self) -> str:
        """Take back the latest step, and say what it was."""
        with self.lock:
            what = self._history.undo()
            self.refresh("corpus", "frontend")
        return what
