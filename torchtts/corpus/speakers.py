"""Keep to one speaker where a corpus names several."""

import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from torchtts.corpus.audio import duration
from torchtts.corpus.folder import AUDIO_FOLDERS, Entry
from torchtts.errors import Error

EVERYONE = "all"
_SPEAKERS_SHOWN = 12
_NAME_SHOWN = 16  # Characters. Common Voice's names have 128.
_NAME_KEPT = 32  # Characters.
_FILES_MEASURED = 60  # Of each speaker. The length of the rest is estimated from them.
# M-AILABS has by_book/female/SPEAKER/BOOK/, the same for male, and by_book/mix/BOOK/ for books with several readers.
_SPEAKER_FOLDER = re.compile(r"/(?P<sex>female|male)/(?:(?P<name>[^/]+)/)?|/by_book/(?P<mix>mix)/", re.IGNORECASE)


def one_speaker(entries: list[Entry], wanted: str | None, root: Path) -> tuple[list[Entry], str]:
    """The entries of the `wanted` speaker or of the only one, and that speaker's name if it is known."""
    if wanted == EVERYONE:
        return entries, ""
    entries = _with_speakers(entries, root)
    speakers = defaultdict(list)
    for entry in entries:
        if entry.speaker and entry.audio and not entry.problem:
            speakers[entry.speaker].append(entry)
    if not speakers:
        return (_in_folder(entries, wanted, root), wanted) if wanted else (entries, "")
    if wanted is None and len(speakers) == 1:
        return entries, next(iter(speakers))[:_NAME_KEPT]
    name = _match(wanted, list(speakers)) if wanted else None
    if name is None:
        problem = f'has no speaker "{wanted}"' if wanted else f"has {len(speakers)} speakers"
        raise Error(
            f"{root.name or root.resolve().name} {problem}, and a voice is one person's. Choose with --speaker NAME, "
            f"or give --speaker {EVERYONE} if these are all the same person:{_listing(speakers)}"
        )
    return _spoken_by(name, entries), name[:_NAME_KEPT]


def _with_speakers(entries: list[Entry], root: Path) -> list[Entry]:
    """Each in one spelling, as "Anna" and "anna" are one person."""
    resolved = root.resolve()
    above = ""  # The user may have given a folder within M-AILABS.
    if "by_book" in resolved.parts[-2:]:
        above = f"/{resolved.parent.name}/{resolved.name}"
    spellings: dict[str, str] = {}
    named = []
    for entry in entries:
        speaker = entry.speaker or _speaker_by_folder(entry, root, above)
        spelling = spellings.setdefault(_folded(speaker), speaker)
        named.append(entry if spelling == entry.speaker else replace(entry, speaker=spelling))
    return named


def _speaker_by_folder(entry: Entry, root: Path, above: str) -> str:
    if not entry.audio or not entry.audio[0].is_relative_to(root):
        return ""
    found = _SPEAKER_FOLDER.search(f"{above}/{entry.audio[0].relative_to(root).as_posix()}")
    if not found:
        return ""
    if found["name"] and found["name"].lower() not in AUDIO_FOLDERS:
        return found["name"]
    return found["sex"] or found["mix"]


def _spoken_by(name: str, entries: list[Entry]) -> list[Entry]:
    own = []
    for entry in entries:
        if entry.speaker == name or not (entry.speaker or entry.audio):  # A line that cannot be read may be theirs.
            own.append(entry)
        elif not entry.speaker and entry.text:
            own.append(replace(entry, problem=entry.problem or "its speaker is not named", is_listed=False))
    return own


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip(" .")


def _match(wanted: str, names: list[str]) -> str | None:
    """The name itself, in any case, or the start of a long one."""
    found = [name for name in names if _folded(name) == _folded(wanted)]
    if not found:
        found = [name for name in names if len(name) > _NAME_SHOWN and name.startswith(wanted.rstrip("."))]
    return found[0] if len(found) == 1 else None


def _in_folder(entries: list[Entry], wanted: str, root: Path) -> list[Entry]:
    """Where no speakers are named, a folder stands for one."""

    def folders(entry: Entry) -> list[str]:
        inside = [path.relative_to(root) for path in entry.audio if path.is_relative_to(root)]
        return [part.casefold() for path in inside for part in path.parent.parts]

    if own := [entry for entry in entries if wanted.casefold() in folders(entry)]:
        return own
    if len({tuple(folders(entry)) for entry in entries if entry.audio}) > 1:
        raise Error(f'{root} names no speakers and has no folder "{wanted}". To name the voice\'s speaker, use --name.')
    return entries


def _listing(speakers: dict[str, list[Entry]]) -> str:
    largest = sorted(speakers, key=lambda name: -len(speakers[name]))[:_SPEAKERS_SHOWN]
    minutes = {name: _minutes(speakers[name]) for name in largest}
    rows = []
    for name in sorted(largest, key=lambda name: -minutes[name]):
        rows.append(f"{_shortened(name)}: {minutes[name]:.1f} minutes in {len(speakers[name])} recordings")
    if len(speakers) > len(largest):
        rows.append(f"and {len(speakers) - len(largest)} more with fewer recordings")
    return "".join(f"\n  {row}" for row in rows)


def _shortened(name: str) -> str:
    return name if " " in name else name[:_NAME_SHOWN]


def _minutes(entries: list[Entry]) -> float:
    sample = entries[:: 1 + len(entries) // _FILES_MEASURED]
    seconds = 0.0
    for entry in sample:
        start, end = entry.span or (0.0, None)
        with suppress(Error):
            seconds += (duration(entry.audio[0]) if end is None else end) - start
    return seconds * len(entries) / len(sample) / 60
