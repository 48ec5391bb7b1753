"""Pair the recordings in a folder or an archive with their texts."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from torchtts._support.progress import tell
from torchtts.corpus.archives import unpack
from torchtts.corpus.audio import AUDIO_SUFFIXES
from torchtts.corpus.edits import FOLDER, Edits
from torchtts.corpus.folder import MARKER, Entry, Folder, audio_files, id_of, list_files
from torchtts.corpus.readers import LAYOUTS
from torchtts.corpus.readers.beside import TEXT_SUFFIXES, texts_beside
from torchtts.corpus.recordings import Corpus, Recording, nothing_usable, same_words
from torchtts.corpus.speakers import EVERYONE, one_speaker
from torchtts.corpus.transcripts import STUDIO_TAKES, as_spoken
from torchtts.io.files import read_text
from torchtts.text.lexicon_loading import load_lexicon

__all__ = [
    "MARKER",
    "STUDIO_TAKES",
    "Corpus",
    "Recording",
    "audio_files",
    "find_corrections",
    "list_files",
    "nothing_usable",
    "read_corpus",
    "same_words",
]

LICENCE_NAMES = ("copying", "license", "licence")
_MOST_NOTES = 5


def read_corpus(
    path: Path,
    *,
    everything: bool = False,
    speaker: str | None = None,
    columns: Sequence[str] | None = None,
    language: str | None = None,
    needs_text: bool = True,
) -> Corpus:
    """Read a folder, an archive of one, or a single recording.

    Args:
        everything: keep excluded recordings and all speakers, and allow there to be no recordings at all.
        speaker: the one to take, where there are several.
        columns: a list's columns, as `--columns` names them.
        language: that of its lexicon.
        needs_text: whether it is an error if no recording has a text.
    """
    corpus, files = _open(path)
    corrections = f"{corpus.root / FOLDER}{os.sep}"
    own_files = [file for file in files if not str(file).startswith(corrections)]
    folder = Folder(corpus.root, own_files, columns, is_confined=corpus.file is not None)
    entries = as_spoken(_entries(folder))
    entries, name = one_speaker(entries, speaker or (EVERYONE if everything else None), corpus.root)
    corpus.about["speaker"] = name or (path.stem if corpus.is_one_recording else corpus.root.resolve().name)
    corpus.notes = folder.notes
    for note in corpus.notes[:_MOST_NOTES]:
        tell(note)
    _add_lexicon_and_licence(corpus, files, language)
    _add_entries(corpus, entries)
    _apply_edits(corpus, keep_excluded=everything)
    if needs_text and not corpus.recordings and not everything:
        raise nothing_usable(corpus)
    return corpus


def find_corrections(root: Path, files: list[Path]) -> dict[str, Path]:
    """Label files by id: in the corrections folder, or else TextGrids beside the audio."""
    beside = {}
    corrected = {}
    for path in files:
        suffix = path.suffix.lower()
        if suffix in (".textgrid", ".lab") and path.is_relative_to(root / FOLDER):
            corrected[id_of(path, root / FOLDER)] = path
        elif suffix == ".textgrid":
            beside[id_of(path, root)] = path
    return beside | corrected


def _open(path: Path) -> tuple[Corpus, list[Path]]:
    """A corpus that has only the user's corrections so far, and its files."""
    if not path.is_file():
        corpus = Corpus(path)
        files = list_files(path)
    elif path.suffix.lower() in AUDIO_SUFFIXES:
        corpus = Corpus(path.parent, file=path)
        files = [path, *_texts_of(path)]
    else:
        corpus = Corpus(unpack(path), file=path)
        files = list_files(corpus.root)
    corpus.edits = Edits.load(corpus.root)
    corpus.corrections = find_corrections(corpus.root, files)
    return corpus, files


def _texts_of(recording: Path) -> list[Path]:
    """Such as memo.txt and memo.en.srt. Nothing else in its folder belongs to it."""
    namesakes = (path for path in recording.parent.iterdir() if path.name.startswith(f"{recording.stem}."))
    return sorted(path for path in namesakes if path.suffix.lower() in TEXT_SUFFIXES)


def _entries(folder: Folder) -> list[Entry]:
    listed: list[Entry] = []
    for layout, reader in LAYOUTS.items():
        if listed := list(reader(folder)):
            if not layout.startswith("a "):  # "a list" tells the user nothing.
                folder.notes.insert(0, f"Reading it as {layout}.")
            break
    taken = {path for entry in listed for path in entry.audio}
    return listed + list(texts_beside(folder, taken, has_list=bool(listed)))


def _add_lexicon_and_licence(corpus: Corpus, files: list[Path], language: str | None) -> None:
    at_top = [file for file in files if file.parent == corpus.root]
    recorded = {file.stem for file in at_top if file.suffix.lower() in AUDIO_SUFFIXES}
    for file in at_top:
        if file.stem in recorded:  # A recording may be named "lexicon".
            continue
        if file.stem.lower() == "lexicon":
            corpus.lexicon |= load_lexicon(file, language)
        elif file.stem.lower() in LICENCE_NAMES:
            corpus.about["licence"] = read_text(file)


def _add_entries(corpus: Corpus, entries: list[Entry]) -> None:
    first_texts: dict[object, str] = {}  # By the audio that they were given for.
    for entry in entries:
        sound = (tuple(entry.audio) or entry.id, entry.span)
        if entry.is_listed and sound in first_texts:
            if first_texts[sound] != entry.text:
                corpus.skipped[f"{entry.id} ({entry.where})"] = "listed twice; the first row is used"
            continue
        name = entry.id
        if (entry.is_listed and name in corpus.listed) or not _is_relative(name):
            name = _name_by_path(entry, corpus)
        if entry.is_listed:
            first_texts[sound] = entry.text
            corpus.listed[name] = entry.text
        _add_entry(corpus, name, entry)


def _add_entry(corpus: Corpus, name: str, entry: Entry) -> None:
    """As a recording, or among the skipped."""
    if entry.problem:
        corpus.skipped[name] = entry.problem
    elif not entry.audio:
        corpus.skipped[name] = f"{entry.where}: no audio file"
    elif len(entry.audio) > 1:
        choices = " and ".join(os.path.relpath(path, corpus.root) for path in entry.audio)
        corpus.skipped[name] = f"{entry.where}: matches {choices}"
    elif entry.text or entry.span or (entry.where and name in corpus.edits.texts):
        start, end = entry.span or (0.0, None)
        recording = Recording(name, entry.audio[0], entry.text, start, end, start, rough_times=entry.rough_times)
        corpus.recordings.append(recording)
    else:
        corpus.skipped[name] = f"{entry.audio[0].name} has no transcript"
        corpus.untranscribed[name] = entry.audio[0]


def _apply_edits(corpus: Corpus, *, keep_excluded: bool) -> None:
    excluded = set(corpus.edits.excluded)
    for name in corpus.edits.excluded:
        corpus.skipped[name] = "excluded by hand"
        corpus.untranscribed.pop(name, None)
    kept = [recording for recording in corpus.recordings if keep_excluded or recording.id not in excluded]
    corpus.recordings = [corpus.edited(recording) for recording in kept]


def _is_relative(name: str) -> bool:
    return not re.match(r"/|\w:/", name) and ".." not in name.split("/")


def _name_by_path(entry: Entry, corpus: Corpus) -> str:
    """For an id that is taken, or that would lead out of a folder of label files."""
    name = entry.id.rpartition("/")[2].strip(".") or "recording"
    if entry.audio and entry.audio[0].is_relative_to(corpus.root) and ".." not in entry.audio[0].parts:
        name = (entry.audio[0].parent.relative_to(corpus.root) / name).as_posix()
    return name if name not in corpus.listed else f"{name} ({len(corpus.listed) + 1})"
