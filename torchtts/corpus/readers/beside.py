"""Texts beside their recordings: NAME.txt, as Piper's recording studio writes, NAME.lab, subtitles and TextGrids."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from torchtts.corpus.edits import FOLDER
from torchtts.corpus.folder import Entry, Folder, id_of
from torchtts.errors import Error
from torchtts.io.files import read_text
from torchtts.io.label_files import read_tiers
from torchtts.io.subtitles import join_sentences, read_cues

_SUBTITLES = (".srt", ".vtt")
TEXT_SUFFIXES = (".txt", ".lab", *_SUBTITLES, ".textgrid")  # Earlier ones are preferred.
_NOT_TRANSCRIPTS = {"readme", "license", "licence", "copying", "lexicon", "notes", "script"}
_SECOND_SUFFIX = re.compile(r"\.[a-zA-Z]\w{1,3}(-\w+)?$")  # As in talk.en-GB.srt and take.wav.txt.
_PIPER_USER = re.compile(r"(?:.*/)?user_([^/]+)/")  # The folder of each user of a shared studio.
_FESTIVAL_LABELS = re.compile(r"^#\n\s*+\d+\.\d+\s", re.MULTILINE)
_PAUSE_WORDS = ("sil", "sp", "<eps>")


def texts_beside(folder: Folder, taken: set[Path], *, has_list: bool) -> Iterator[Entry]:
    """For the audio that no list has `taken`."""
    texts = _texts(folder)
    by_folded_name = {name.casefold(): name for name in texts}
    for name, (best, *others) in folder.audio.items():
        if best in taken:
            continue
        path = texts.pop(name, None) or texts.pop(by_folded_name.get(name.casefold(), ""), None)
        entries = _entries(name, path, best) if path else [Entry(name, "", [best], is_listed=not has_list)]
        for other in others:
            entries.append(Entry(name + other.suffix, "", problem=f"{best.name} is used instead", is_listed=False))
        user = _PIPER_USER.match(name)
        for entry in entries:
            yield replace(entry, speaker=user[1]) if user and not entry.speaker else entry
    if has_list:
        return
    for name, path in texts.items():
        if path.stem.lower() not in _NOT_TRANSCRIPTS:
            yield Entry(name, "", problem=f"{path.name} has no audio file", is_listed=False)


def text_file_entry(name: str, path: Path, audio: Sequence[Path]) -> Entry:
    try:
        text = read_text(path).strip()
    except Error as error:
        return Entry(name, "", audio, problem=str(error))
    if _FESTIVAL_LABELS.search(text):
        problem = f"{path.name} holds phone labels, not a transcript. Move it to {FOLDER}/."
        return Entry(name, "", audio, problem=problem)
    return Entry(name, text, audio, path.name)


def _texts(folder: Folder) -> dict[str, Path]:
    """The best text file for each id."""
    texts: dict[str, Path] = {}
    for suffix in TEXT_SUFFIXES:
        for path in folder.ending(suffix):
            name = id_of(path, folder.root)
            shorter = _SECOND_SUFFIX.sub("", name)
            if name not in folder.audio and shorter in folder.audio:
                name = shorter
            texts.setdefault(name, path)
    return texts


def _entries(name: str, path: Path, audio: Path) -> list[Entry]:
    try:
        if path.suffix.lower() in _SUBTITLES:
            return _subtitle_entries(name, path, audio)
        if path.suffix.lower() == ".textgrid":
            return _textgrid_entries(name, path, audio)
    except Error as error:
        return [Entry(name, "", [audio], problem=str(error))]
    return [text_file_entry(name, path, [audio])]


def _subtitle_entries(name: str, path: Path, audio: Path) -> list[Entry]:
    entries = []
    for number, cue in enumerate(join_sentences(read_cues(read_text(path), path.name)), 1):
        entry = Entry(f"{name}_{number:04}", cue.text, [audio], path.name, cue.speaker)
        entries.append(replace(entry, span=(cue.start, cue.end), rough_times=True))
    return entries or [Entry(name, "", [audio], problem=f"{path.name} has no spoken words")]


def _textgrid_entries(name: str, path: Path, audio: Path) -> list[Entry]:
    """A tier of words, or a tier of sentences for each speaker, as Montreal Forced Aligner takes them."""
    tiers = {tier: [span for span in spans if span.text] for tier, spans in read_tiers(path).items()}
    if "words" in tiers:
        words = (word.text for word in tiers["words"] if word.text not in _PAUSE_WORDS)
        return [Entry(name, " ".join(words), [audio], path.name)]
    tiers = {tier: spans for tier, spans in tiers.items() if spans and tier != "phones"}
    sentences = [(tier, span) for tier, spans in tiers.items() for span in spans]
    if len(sentences) < 2:
        return [Entry(name, "".join(span.text for _, span in sentences), [audio], path.name)]
    entries = []
    for number, (tier, span) in enumerate(sentences, 1):
        speaker = tier if len(tiers) > 1 else ""
        times = (span.start, span.end)
        entries.append(Entry(f"{name}_{number:04}", span.text, [audio], path.name, speaker, span=times))
    return entries
