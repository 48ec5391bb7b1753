"""Data sets and recording tools, as they lay out their files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from torchtts.corpus.folder import Entry, Folder, id_of
from torchtts.corpus.readers.beside import text_file_entry
from torchtts.corpus.readers.lists import entries_of, filled_lines, read_list
from torchtts.io.lists import Record, Row, Table

_MLS_ID = re.compile(r"\d+_\d+_\d+")
_MICROPHONES = ("", "_mic1", "_mic2")


def common_voice(folder: Folder) -> Iterator[Entry]:
    """clips/, and validated.tsv of the clips that listeners confirmed."""
    for path in folder.named("validated.tsv"):
        table = _common_voice_table(path)
        if not {"client_id", "path", "sentence"} <= set(table.header):
            continue
        validated = read_list(folder, path, table, ["id=path", "text=sentence", "speaker=client_id"])
        yield from validated
        taken = {clip for entry in validated for clip in entry.audio}
        for clip, *_ in folder.audio.values():
            if clip not in taken and clip.parent == path.parent / "clips":
                yield Entry(clip.stem, "", [clip], problem="it is not in validated.tsv", is_listed=False)


def common_voice_spontaneous(folder: Folder) -> Iterator[Entry]:
    """audios/, and ss-corpus-LANGUAGE.tsv. Its `prompt` is the question that the speaker answers."""
    for path in folder.ending(".tsv"):
        if not path.name.lower().startswith("ss-corpus"):
            continue
        table = _common_voice_table(path)
        if {"client_id", "audio_file", "transcription"} <= set(table.header):
            yield from read_list(folder, path, table, ["id=audio_file", "text=transcription", "speaker=client_id"])


def librispeech(folder: Folder) -> Iterator[Entry]:
    """READER/CHAPTER/READER-CHAPTER.trans.txt, with lines of an id, a space and the text."""
    for path in folder.ending(".trans.txt"):
        rows = [Row(line, name, text, speaker=name.split("-")[0]) for line, name, text in keyed_lines(path)]
        yield from entries_of(folder, path, rows, path.parent)


def multilingual_librispeech(folder: Folder) -> Iterator[Entry]:
    """transcripts.txt, with lines of an id, a tab and the text, and audio/READER/BOOK/READER_BOOK_NUMBER.flac."""
    for path in folder.named("transcripts.txt"):
        rows = [Row(line, name, text, speaker=name.split("_")[0]) for line, name, text in keyed_lines(path)]
        if rows and all(_MLS_ID.fullmatch(row.id or "") for row in rows):
            yield from entries_of(folder, path, rows, path.parent)


def libritts(folder: Folder) -> Iterator[Entry]:
    """READER/CHAPTER/ID.normalized.txt beside each recording, or READER_CHAPTER.trans.tsv of the same texts."""
    texts = folder.ending(".normalized.txt")
    for path in texts:
        name = path.name[: -len(".normalized.txt")]
        entry = text_file_entry(name, path, folder.find_audio(name, path.parent))
        yield replace(entry, speaker=name.split("_")[0])
    if texts:
        return
    for path in folder.ending(".trans.tsv"):
        rows = []
        for line, name, versions in keyed_lines(path):
            rows.append(Row(line, name, versions.rpartition("\t")[2].strip(), speaker=name.split("_")[0]))
        yield from entries_of(folder, path, rows, path.parent)


def vctk(folder: Folder) -> Iterator[Entry]:
    """txt/SPEAKER/ID.txt, with wav48/SPEAKER/ID.wav, or since version 0.92 ID_mic1.flac and ID_mic2.flac."""
    texts = [path for path in folder.ending(".txt") if "txt" in path.relative_to(folder.root).parts[-3:-1]]
    if not any(folder.has_audio(path.stem + microphone) for path in texts for microphone in _MICROPHONES):
        return
    for path in texts:
        speaker = "" if path.parent.name == "txt" else path.parent.name
        name = f"{speaker}/{path.stem}" if speaker else path.stem
        found = [folder.find_audio(name + microphone, folder.root) for microphone in _MICROPHONES]
        takes = [audio for audio in found if audio]
        yield replace(text_file_entry(path.stem, path, takes[0] if takes else []), speaker=speaker)
        for audio in takes[1:]:
            problem = f"{takes[0][0].name} is used instead"
            yield Entry(id_of(audio[0], folder.root), "", audio, speaker=speaker, problem=problem, is_listed=False)


def mimic_studio(folder: Folder) -> Iterator[Entry]:
    """USER/USER-metadata.txt, with lines of the file, the text and its length."""
    for path in folder.ending("-metadata.txt"):
        for entry in read_list(folder, path, columns=["id", "text"]):
            yield replace(entry, speaker=path.name[: -len("-metadata.txt")])


def keyed_lines(path: Path) -> Iterator[tuple[int, str, str]]:
    """Each line's number, first word and remainder."""
    for number, line in filled_lines(path):
        key, *rest = line.split(maxsplit=1)
        yield number, key, "".join(rest).strip()


def _common_voice_table(path: Path) -> Table:
    """Its quotation marks are ordinary text."""
    records = [Record(number, line, line.split("\t")) for number, line in filled_lines(path)]
    return Table(records[1:], header=records[0].values if records else [])
