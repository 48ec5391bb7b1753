"""Phrases with their audio in the Open Board Format, which other communication apps import.

An .obz file is a zip of boards (.obf, which are JSON), their sounds, and a manifest.json that lists both by id. Our
first board has the quick replies and a link to each group's board. The format is specified at openboardformat.org.
"""

import base64
import json
import math
import zipfile
from collections.abc import Callable
from typing import IO, Any

from torchtts.errors import Error
from torchtts.io.audio import encode
from torchtts.synthesis.speech import Speech
from torchtts.talk.phrases import Phrases

SAMPLE_RATE = 24_000  # Hz. MP3 can hold it, and every app can play MP3.
_FORMAT = "open-board-0.1"
_HOME_ID = "home"
_HOME_NAME = "My phrases"

Json = dict[str, Any]


def write_boards(target: IO[bytes], phrases: Phrases, language: str, speak: Callable[[str], Speech]) -> list[str]:
    """Write an .obz file. Returns the phrases that `speak` refused, whose buttons have only their text."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        package = _Package(archive, language, speak)
        home_buttons = [package.phrase_button(text) for text in phrases.quick]
        for number, group in enumerate(phrases.groups, 1):
            board_id = f"group-{number}"
            buttons = [package.phrase_button(text) for text in group.phrases]
            package.add_board(board_id, group.name, [_link_button(_HOME_ID, _HOME_NAME), *buttons])
            home_buttons.append(_link_button(board_id, group.name))
        package.add_board(_HOME_ID, _HOME_NAME, home_buttons)
        package.add_manifest()
    return [text for text, sound in package.sounds.items() if sound is None]


class _Package:
    """An .obz file that is being written. `sounds` has the entry for each text, or None if it cannot be spoken."""

    def __init__(self, archive: zipfile.ZipFile, language: str, speak: Callable[[str], Speech]) -> None:
        self.sounds: dict[str, Json | None] = {}
        self._archive = archive
        self._language = language
        self._speak = speak
        self._board_ids: list[str] = []

    def phrase_button(self, text: str) -> Json:
        if text not in self.sounds:
            self.sounds[text] = self._add_sound(text)
        sound = self.sounds[text]
        return {"label": text, "sound_id": sound["id"]} if sound else {"label": text}

    def add_board(self, board_id: str, name: str, buttons: list[Json]) -> None:
        ids = [f"{board_id}-{number}" for number in range(1, len(buttons) + 1)]  # Unique in the whole package.
        sound_ids = {button.get("sound_id") for button in buttons}
        board = {
            "format": _FORMAT,
            "id": board_id,
            "locale": self._language,
            "name": name,
            "buttons": [{"id": own_id, **button} for own_id, button in zip(ids, buttons, strict=True)],
            "grid": _grid(ids),
            "images": [],
            "sounds": [sound for sound in self.sounds.values() if sound and sound["id"] in sound_ids],
        }
        self._archive.writestr(_board_path(board_id), json.dumps(board, indent=1))
        self._board_ids.append(board_id)

    def add_manifest(self) -> None:
        paths = {
            "boards": {board_id: _board_path(board_id) for board_id in self._board_ids},
            "images": {},
            "sounds": {sound["id"]: sound["path"] for sound in self.sounds.values() if sound},
        }
        manifest = {"format": _FORMAT, "root": _board_path(_HOME_ID), "paths": paths}
        self._archive.writestr("manifest.json", json.dumps(manifest, indent=1))

    def _add_sound(self, text: str) -> Json | None:
        try:
            speech = self._speak(text)
        except Error:
            return None
        sound_id = f"sound-{len(self.sounds) + 1}"
        path = f"sounds/{sound_id}.mp3"
        mp3 = encode(speech.audio, speech.sample_rate, ".mp3")
        self._archive.writestr(path, mp3)
        # The specification allows a path alone. Its validator also wants the data, and whole seconds.
        return {
            "id": sound_id,
            "path": path,
            "data": f"data:audio/mpeg;base64,{base64.b64encode(mp3).decode()}",
            "content_type": "audio/mpeg",
            "duration": math.ceil(speech.duration),
        }


def _board_path(board_id: str) -> str:
    return f"boards/{board_id}.obf"


def _link_button(board_id: str, name: str) -> Json:
    return {"label": name, "load_board": {"id": board_id, "name": name, "path": _board_path(board_id)}}


def _grid(ids: list[str]) -> Json:
    """About as wide as it is high. A grid has one cell at least, and null in each empty cell."""
    cell_count = max(len(ids), 1)
    columns = math.ceil(math.sqrt(cell_count))
    rows = math.ceil(cell_count / columns)
    cells = ids + [None] * (rows * columns - len(ids))
    order = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    return {"rows": rows, "columns": columns, "order": order}
