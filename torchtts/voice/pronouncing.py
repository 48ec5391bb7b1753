"""Change how a named voice says a word."""

from torchtts.data.phone_set import Pronunciation
from torchtts.errors import Error
from torchtts.text.en.suggestions import respelled
from torchtts.text.frontend import Frontend, analyse
from torchtts.text.languages import frontend_for, is_english
from torchtts.text.lexicon import Lexicon
from torchtts.text.lexicon_loading import stored_lexicon
from torchtts.voice import library
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.writing import edit_manifest

_LONGEST = 100  # Characters of a word, and of its spelling.


def respelled_phones(frontend: Frontend, spelling: str) -> Pronunciation:
    """Those of a word that is spelt as it sounds. In English, capitals mark the stressed syllable: shiv-AWN."""
    if is_english(frontend.language.code):
        phones = respelled(spelling)
    else:
        [utterance] = analyse(frontend, [spelling.replace("-", "").lower()])
        phones = tuple(phone for word in utterance.words for phone in word.phones)
    if not phones:
        raise Error("Spell the word as it sounds, in the letters of the voice's language.")
    return phones


def lexicon_of(voice: VoiceFolder) -> Lexicon:
    with voice.reading("voice.json"):
        return stored_lexicon(voice.manifest.lexicon, voice.manifest.language.code)


def add_word(name: str, word: str, spelling: str) -> Pronunciation:
    """Put `word` into the lexicon of the voice with this name, and return the phones that it now has."""
    if not any(map(str.isalnum, word)) or max(len(word), len(spelling)) > _LONGEST:
        raise Error(f"Give a word and how it sounds, each in at most {_LONGEST} characters, as in: Siobhan shiv-AWN")
    voice = _editable(name)
    phones = respelled_phones(frontend_for(voice.manifest.language, voice.models), spelling)
    edit_manifest(voice, lexicon=(lexicon_of(voice) | Lexicon({word: phones})).entries)
    return phones


def remove_word(name: str, word: str) -> None:
    voice = _editable(name)
    entries = lexicon_of(voice).entries
    [written] = Lexicon({word: ""}).entries  # As a lexicon writes its quotes and spaces.
    kept = {form: value for form, value in entries.items() if form.lower() != written.lower()}
    if len(kept) == len(entries):
        raise Error(f'The lexicon of {name} has no "{word}".')
    edit_manifest(voice, lexicon=kept)


def _editable(name: str) -> VoiceFolder:
    known = library.required_name(name)
    if known == library.EMBEDDED_NAME:
        raise Error("The embedded voice cannot be changed. Change a copy: torchtts voices add embedded --name mine")
    return VoiceFolder(library.folder_of(known))
