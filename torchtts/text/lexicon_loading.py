"""Load a lexicon for a language that is named by its BCP 47 code, or else for English."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from torchtts.errors import Error
from torchtts.io.files import read_text
from torchtts.text.conventions import STORED
from torchtts.text.languages import conventions_for, is_english, spelling_model
from torchtts.text.lexicon import Guess, Lexicon
from torchtts.text.lexicon_files import Entries, read_entries


def load_lexicon(path: str | os.PathLike[str], language: str | None = None) -> Lexicon:
    """Read a lexicon file, or a letter-to-sound model: "g2p-en", or a file from `recipes.spelling`."""
    if not isinstance(path, str | os.PathLike):
        raise Error(f"A lexicon is the path of a file, not a {type(path).__name__}.")
    if str(path) == "g2p-en" and not Path(path).exists():
        return Lexicon(guess=_g2p_en(language))
    if Path(path).suffix == ".safetensors":
        return Lexicon(guess=spelling_model(Path(path), language))
    return Lexicon(read_entries(read_text(Path(path)), str(path), conventions_for(language)))


def _g2p_en(language: str | None) -> Guess:
    if not is_english(language):
        raise Error("g2p-en is letter-to-sound for English. For another language, give a dictionary.")
    from torchtts.text.en.g2p_network import guess

    return guess


def stored_lexicon(stored: Mapping[str, str | Sequence[str]], language: str | None = None) -> Lexicon:
    """The lexicon whose `entries` a voice saved as JSON."""
    entries: Entries = {}
    for form, value in stored.items():
        if isinstance(value, str):
            entries[form] = value
        else:
            entries[form] = conventions_for(language).read_phones(" ".join(value), form, STORED)
    return Lexicon(entries)
