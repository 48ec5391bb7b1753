"""Kaldi's data folders."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from torchtts.corpus.folder import Entry, Folder
from torchtts.corpus.readers.published import keyed_lines
from torchtts.errors import Error
from torchtts.io.times import seconds_in

# Commands that only decode one file, which is then read directly.
_PLAIN_DECODING = re.compile(r"(?:\S*/)?(?:flac(?: -[cds]+)+ (\S+)|sox (\S+)(?: -[trcbe] \S+)+ -) ?\|")
_TO_THE_END = re.compile(r"-1(?:\.0*)?")  # As a segment's end.
_COMMAND = "wav.scp gives a command, which is never run. Give the audio file instead."


def kaldi(folder: Folder) -> Iterator[Entry]:
    """wav.scp and text, and perhaps segments and utt2spk. A command in wav.scp is never run."""
    for listing in folder.named("wav.scp"):
        home = listing.parent
        if not (home / "text").is_file():
            continue
        sources = _mapping(listing)
        segments = _mapping(home / "segments")
        speakers = _mapping(home / "utt2spk")
        if all(name == speaker for name, speaker in speakers.items()):  # Kaldi's way to say that they are unknown.
            speakers = {}
        for line, name, text in keyed_lines(home / "text"):
            entry = Entry(name, text, where=f"text, line {line}", speaker=speakers.get(name, ""))
            recording = name
            if name in segments:
                recording, span = _segment(segments[name], f"{home / 'segments'}, the line of {name}")
                entry = replace(entry, span=span)
            yield _with_audio(entry, sources.get(recording, ""), folder, home)


def _mapping(path: Path) -> dict[str, str]:
    if not path.is_file():
        return {}
    return {key: value for _, key, value in keyed_lines(path)}


def _segment(fields: str, where: str) -> tuple[str, tuple[float, float | None]]:
    """Its recording, and its start and end in seconds."""
    match fields.split():
        case [recording, start, end, *_]:
            return recording, (seconds_in(start, where), None if _TO_THE_END.fullmatch(end) else seconds_in(end, where))
    raise Error(f"{where}: expected a recording, a start and an end after the id.")


def _with_audio(entry: Entry, source: str, folder: Folder, home: Path) -> Entry:
    if decoding := _PLAIN_DECODING.fullmatch(source):
        source = decoding[1] or decoding[2]
    if source.endswith("|"):
        return replace(entry, problem=_COMMAND)
    return replace(entry, audio=folder.find_audio(source, home))
