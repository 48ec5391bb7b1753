"""Take existing recordings, in any layout that a build reads, and exported voices into the studio's folder."""

import os
import re
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from torchtts.corpus.audio import duration, read_audio
from torchtts.corpus.layouts import Corpus, Recording, read_corpus
from torchtts.errors import Error
from torchtts.io.audio import encode
from torchtts.io.files import read_text, write_durably
from torchtts.studio.folder import Folder
from torchtts.studio.voices import import_voice
from torchtts.talk.web import without_shell_talk
from torchtts.voice.archive import SUFFIX

IMPORTED = "imported"
_ARCHIVES = (".zip", ".tar", ".gz", ".tgz", ".bz2", ".xz")
_LONGEST_NAME = 80  # Characters.


@dataclass
class Outcome:
    """What became of the files: counts of recordings, the names of voices, and a reason for each thing left out."""

    added: int = 0
    already_here: int = 0
    without_text: int = 0
    voices: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def import_files(folder: Folder, uploads: Path) -> Outcome:
    """Copy each recording among `uploads` to `imported/`, beside its text, and each voice to the studio's voices."""
    outcome = Outcome()
    files = [path for path in sorted(uploads.rglob("*")) if path.is_file()]
    _import_corpus(folder, read_corpus(uploads, language=folder.language, needs_text=False), outcome)
    for path in files:
        try:
            if path.suffix.lower() == SUFFIX:
                outcome.voices.append(import_voice(folder, path))
            elif path.suffix.lower() in _ARCHIVES:
                _import_corpus(folder, read_corpus(path, language=folder.language, needs_text=False), outcome)
        except Error as error:
            outcome.skipped.append(str(error))
    if outcome == Outcome():
        raise Error("There is no recording or voice among those files. Choose audio files, or a .voice file.")
    outcome.skipped = [without_shell_talk(reason.replace(f"{uploads}{os.sep}", "")) for reason in outcome.skipped]
    return outcome


def import_sentences(folder: Folder, sentences: Path) -> None:
    """Take in a corpus that was cut from recordings without a text. Those stay, but builds no longer ask for them."""
    sources = set()
    for recording in read_corpus(sentences, everything=True, language=folder.language).recordings:
        name = recording.id.removeprefix(f"{IMPORTED}/")
        _keep(folder, name, recording.text, recording.path.read_bytes(), recording.path.suffix)
        sources.add(recording.id.rpartition("_")[0])
    with folder.editing("the cutting into sentences") as edits:
        edits.excluded = sorted({*edits.excluded, *sources})


def set_transcript(folder: Folder, name: str, text: str) -> None:
    """For a recording that came without one."""
    audio = folder.corpus.untranscribed.get(name)
    if audio is None:
        raise Error(f'There is no recording "{name}" without a text.')
    path = folder.inside(audio).with_suffix(".txt")
    with folder.editing(f"the text of {name}", [path]):
        write_durably(path, f"{text.strip()}\n".encode())


def _import_corpus(folder: Folder, corpus: Corpus, outcome: Outcome) -> None:
    skipped = {name: reason for name, reason in corpus.skipped.items() if name not in corpus.untranscribed}
    untranscribed = [Recording(name, path, "") for name, path in corpus.untranscribed.items()]
    for recording in corpus.recordings + untranscribed:
        try:
            audio, suffix = _contents(recording, corpus.root)
        except Error as error:
            skipped[recording.id] = str(error)
            continue
        if not _keep(folder, recording.id, recording.text, audio, suffix):
            outcome.already_here += 1
        elif recording.text:
            outcome.added += 1
        else:
            outcome.without_text += 1
    if corpus.lexicon.entries or corpus.corrections:
        skipped["Pronunciations and labels"] = "only recordings and their texts are taken in"
    outcome.skipped += [f"{name}: {reason}" for name, reason in skipped.items()]


def _contents(recording: Recording, root: Path) -> tuple[bytes, str]:
    """The file as it is, or the recording's part of it, and the suffix to store that under."""
    if not recording.path.resolve().is_relative_to(root.resolve()):
        raise Error("its audio is not among the files")
    if recording.end is None and not recording.start:
        duration(recording.path)  # It refuses what cannot be read.
        return recording.path.read_bytes(), recording.path.suffix.lower()
    wave, rate = read_audio(recording.path, recording.start, recording.end)
    return encode(wave, rate, ".flac"), ".flac"


def _keep(folder: Folder, name: str, text: str, audio: bytes, suffix: str) -> bool:
    """False if the same audio is there already, with all that is known of its text."""
    with folder.lock:
        path = _place_for(folder.inside(folder.root / IMPORTED), name, audio, suffix)
        text_path = path.with_suffix(".txt")
        is_new_audio = not path.exists()
        old_text = read_text(text_path).strip() if text_path.exists() else None
        is_new_text = text not in ("", old_text)

        if is_new_audio:
            write_durably(path, audio)
        if is_new_text and old_text is None:
            write_durably(text_path, f"{text}\n".encode())
        elif is_new_text:
            with folder.editing(f"the new text of {path.stem}", [text_path]):
                write_durably(text_path, f"{text}\n".encode())
        folder.refresh("corpus", "frontend")
    return is_new_audio or is_new_text


def _place_for(home: Path, name: str, audio: bytes, suffix: str) -> Path:
    """A path whose name is free, or the one that holds this audio already."""
    stem = re.sub(r"[^\w-]+", "_", name)[-_LONGEST_NAME:]
    path = home / f"{stem}{suffix}"
    numbers = count(2)
    while any(home.glob(f"{path.stem}.*")):
        if path.exists() and path.read_bytes() == audio:
            break
        path = home / f"{stem}-{next(numbers)}{suffix}"
    return path
