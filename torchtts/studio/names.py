"""Keep the names that were fixed, and give them to the voices without a build."""

import json
import re
from typing import Any

from torchtts.io.files import lines, read_text, write_durably
from torchtts.studio.folder import Folder
from torchtts.talk.names import Entry, written
from torchtts.text.lexicon_loading import load_lexicon, stored_lexicon
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.library import same_language
from torchtts.voice.writing import edit_manifest


def save_pronunciation(folder: Folder, entry: Entry) -> None:
    """Into the corpus's lexicon, in place of any line for that word."""
    path = folder.lexicon_file
    phones = written(folder.frontend, entry.pronunciation(folder.frontend))
    with folder.editing(f'the pronunciation of "{entry.word}"', [path]):
        rows = lines(read_text(path)) if path.exists() else []
        others = [row for row in rows if not _is_row_for(entry.word, row)]
        write_durably(path, "\n".join([*others, f"{entry.word} {phones}", ""]).encode())
        load_lexicon(path, folder.language)  # If the file can no longer be read, the change is taken back.
    give_voice_the_lexicon(folder)


def give_voice_the_lexicon(folder: Folder) -> None:
    """So that the built voice says the names rightly wherever it is used."""
    with folder.lock:
        if folder.built:
            _set_lexicon(folder, VoiceFolder(folder.output), folder.corpus.lexicon.entries)


def lend_lexicon(folder: Folder, name: str) -> None:
    """Add the names to those of a voice that was brought in. Outside English, its phones may differ from ours."""
    with folder.lock:
        voice = VoiceFolder(folder.inside(folder.voices / name))
        if folder.is_english and same_language("en", voice.manifest.language.code):
            both = stored_lexicon(voice.manifest.lexicon) | folder.corpus.lexicon
            _set_lexicon(folder, voice, both.entries)


def _set_lexicon(folder: Folder, voice: VoiceFolder, entries: dict[str, Any]) -> None:
    as_stored = json.loads(json.dumps(entries))  # With lists for tuples.
    if voice.manifest.lexicon != as_stored:
        edit_manifest(voice, lexicon=as_stored)
        folder.refresh("voices")


def _is_row_for(word: str, row: str) -> bool:
    """A row is the word, perhaps numbered as in CMUdict, and then "=", a tab, or a space and only phones."""
    return re.match(rf"\s*{re.escape(word)}(\(\d+\))?\s*(=|\t| [^=\t]*$)", row, re.IGNORECASE) is not None
