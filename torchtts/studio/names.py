"""Fix how a word is said, without phone symbols and without a build."""

import json
import re

from torchtts.data.phone_set import Pronunciation
from torchtts.errors import Error
from torchtts.io.files import lines, read_text, write_durably
from torchtts.studio.folder import Folder
from torchtts.text.en.suggestions import respelled, sounds_like, suggestions
from torchtts.text.frontend import analyse
from torchtts.text.lexicon_loading import load_lexicon

WORD = r"^\w[\w'’.-]{0,99}$"


def choices(folder: Folder, word: str, respelling: str = "") -> list[dict[str, str]]:
    """Ways to say `word`, each as it sounds and as phones: guesses, or the one that the user respelled."""
    if folder.is_english:
        phones = respelled(respelling)
        found = {sounds_like(phones): phones} if phones else {} if respelling else suggestions(word)
    else:
        [utterance] = analyse(folder.frontend, [respelling.replace("-", "").lower()])
        phones = tuple(phone for own in utterance.words for phone in own.phones)
        found = {respelling: phones} if phones else {}
    if respelling and not found:
        raise Error("Spell the word as it sounds, in the letters of the voice's language.")
    return [{"spelling": spelling, "phones": _written(folder, phones)} for spelling, phones in found.items()]


def save_pronunciation(folder: Folder, word: str, phones: str) -> None:
    """Into the corpus's lexicon, in place of any line for that word."""
    path, entry = folder.lexicon_file, f"{word} {_written(folder, folder.frontend.read_phones(phones, word))}"
    with folder.editing(f'the pronunciation of "{word}"', [path]):
        rows = lines(read_text(path)) if path.exists() else []
        others = [row for row in rows if not re.match(rf"(?i)\s*{re.escape(word)}(\(\d+\))?\s*(=|\t| [^=\t]*$)", row)]
        write_durably(path, "\n".join([*others, entry, ""]).encode())
        load_lexicon(path, folder.language)  # If the file can no longer be read, the change is taken back.
    give_voice_the_lexicon(folder)


def give_voice_the_lexicon(folder: Folder) -> None:
    """So that the built voice says the names rightly wherever it is used."""
    with folder.lock:
        if not folder.built:
            return
        path, entries = folder.output / "voice.json", json.loads(json.dumps(folder.corpus.lexicon.entries))
        stored = json.loads(read_text(path))
        if stored.get("lexicon", {}) != entries:
            write_durably(path, json.dumps(stored | {"lexicon": entries}, indent=1).encode())
            folder.refresh("voices")


def _written(folder: Folder, phones: Pronunciation) -> str:
    return " ".join(map(folder.frontend.language.phone_set.written, phones))
