"""The user's own additions to the script."""

import re

from torchtts.corpus.prompts import LONGEST_PROMPT, Words, spoken_seconds
from torchtts.corpus.script import Script, prompt_phones
from torchtts.errors import Error
from torchtts.io.files import write_durably
from torchtts.studio.folder import Folder
from torchtts.text.prompts import sentence_phones

_MOST_PHRASES = 2000  # Added at once.
_QUOTED = 60  # Characters of a phrase in a message.
# People read digits and addresses in different ways, which the transcript would not show.
_READ_IN_MANY_WAYS = re.compile(r"[\d/\\@_<>|]")


def add_phrases(folder: Folder, text: str) -> int:
    """Add each line as it stands, before the rest of the script, and return how many are new."""
    phrases = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    if not 0 < len(phrases) <= _MOST_PHRASES:
        raise Error(f"Type from 1 to {_MOST_PHRASES} phrases, one on each line.")
    frontend = folder.frontend_with(*phrases)
    for phrase, words in prompt_phones(phrases, frontend, folder.corpus.lexicon).items():
        if not words:
            raise Error(f'"{phrase[:_QUOTED]}" has no words that can be spoken. Remove that line.')
        if spoken_seconds(words) > LONGEST_PROMPT:
            raise Error(f'"{phrase[:_QUOTED]}…" is too long for one take. Put each sentence on a line of its own.')
    return _write(folder, phrases + folder.own_prompts, "the new phrases")


def add_from_text(folder: Folder, text: str, minutes: float) -> int:
    """Add the sentences of `text` that give the most in `minutes`, and return how many."""
    frontend = folder.frontend_with(text)
    found = {line: words for line, words in sentence_phones(text, frontend) if _is_prompt(line, words)}
    if not found:
        raise Error("That text has no whole sentence that is short enough to record.")
    recorded = [recording.text for recording in folder.used]
    known = prompt_phones(folder.own_prompts + recorded, frontend, folder.corpus.lexicon)
    speakable = {line: words for line, words in (found | known).items() if words}
    chosen = Script(speakable, frontend.language.phone_set).first(60 * minutes, known)
    return _write(folder, folder.own_prompts + chosen, "the new sentences")


def remove_phrase(folder: Folder, text: str) -> None:
    _write(folder, [prompt for prompt in folder.own_prompts if prompt != text], "the removal of a phrase")


def _is_prompt(text: str, words: Words) -> bool:
    return bool(words) and spoken_seconds(words) <= LONGEST_PROMPT and not _READ_IN_MANY_WAYS.search(text)


def _write(folder: Folder, prompts: list[str], what: str) -> int:
    """Returns by how many the prompts have grown."""
    before = len(folder.own_prompts)
    distinct = dict.fromkeys(prompts)
    with folder.editing(what, [folder.script_file]):
        write_durably(folder.script_file, "".join(f"{prompt}\n" for prompt in distinct).encode())
    return len(distinct) - before
