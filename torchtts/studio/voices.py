"""Voices that are brought into the studio, and the one that its talk page speaks with."""

import re
import tempfile
from itertools import count
from pathlib import Path

from torchtts.errors import Error
from torchtts.studio.folder import EMBEDDED_VOICE, OWN_VOICE, Folder
from torchtts.studio.names import give_voice_the_lexicon, lend_lexicon
from torchtts.talk.usual_voice import remember_studio_voice, studio_voice
from torchtts.voice import archive
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.installing import install
from torchtts.voice.voice import Voice

_LONGEST_NAME = 60  # Characters.


def import_voice(folder: Folder, file: Path) -> str:
    """Unpack an exported voice beside the studio's own, and return its name. It replaces none."""
    with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
        draft = Path(scratch, "voice")
        draft.mkdir()
        archive.unpack(file, draft)
        try:
            arriving = VoiceFolder(draft)
            arriving.check_all()
        except Error as error:
            raise Error(str(error).replace(str(draft), file.name)) from None
        with folder.lock:
            place = _place_for(folder, file.stem, arriving)
            if not place.exists():
                place.parent.mkdir(parents=True, exist_ok=True)
                install(draft, place)
    return place.name


def choose_talking_voice(folder: Folder, name: str) -> None:
    """For the talk page, here and in `torchtts talk`. The voice takes along the names that were fixed here."""
    if name == EMBEDDED_VOICE or name not in folder.voice_names():
        raise Error("There is no voice of your own yet. Build it first.")
    if name == OWN_VOICE:
        give_voice_the_lexicon(folder)
    else:
        lend_lexicon(folder, name)
    remember_studio_voice(folder.voices / name)


def talking_voice(folder: Folder) -> Voice:
    """The chosen one if it belongs to this project, or else its first."""
    chosen = studio_voice()
    if chosen and chosen.parent == folder.voices:
        return folder.voice(chosen.name)
    return folder.voice(folder.voice_names()[0])


def _place_for(folder: Folder, wanted: str, arriving: VoiceFolder) -> Path:
    """A folder whose name is free, or the one that holds this voice already."""
    stem = "-".join(re.findall(r"\w+", wanted))[:_LONGEST_NAME] or "voice"
    place = folder.voices / stem
    numbers = count(2)
    while place.name.lower() == OWN_VOICE or (place.exists() and not _holds(place, arriving)):
        place = folder.voices / f"{stem}-{next(numbers)}"
    return place


def _holds(place: Path, voice: VoiceFolder) -> bool:
    try:
        return VoiceFolder(place).read("voice.json") == voice.read("voice.json")
    except Error:
        return False
