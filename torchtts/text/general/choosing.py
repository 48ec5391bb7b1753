"""Make the front end of a new voice from its texts, and that of a stored voice from what it kept."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

from torch import Tensor

from torchtts.data.language import Language
from torchtts.data.phone_set import PhoneSet
from torchtts.errors import Error, SpeechWarning
from torchtts.text.conventions import Conventions
from torchtts.text.drafting import read
from torchtts.text.frontend import analyse
from torchtts.text.general import espeak_program
from torchtts.text.general.dictionary import LEAST_WORDS, PREFIX, Dictionary, dictionary_words, learn_dictionary
from torchtts.text.general.espeak import Espeak
from torchtts.text.general.frontend import CONTENT_TAG, FUNCTION_TAG, GeneralFrontend
from torchtts.text.general.inventory import function_words_of, phone_set_of
from torchtts.text.general.letters import Letters
from torchtts.text.general.sources import EDITION, PhoneSource
from torchtts.text.general.spelling_rules import SpellingRules
from torchtts.text.general.table import table_for
from torchtts.text.general.traits import usual_sound
from torchtts.text.lexicon import Lexicon
from torchtts.text.spelling.model import Spelling

_KINDS = ("dictionary", "espeak", "letters")  # The best first.
_MOST_TEXTS = 5000


def best_source(code: str, lexicon: Lexicon, wanted: str | None) -> str:
    """The `wanted` way to phones if it is at hand, or without one the first that is."""
    if wanted is None:
        return next(kind for kind in _KINDS if not _obstacle(kind, code, lexicon))
    if wanted not in _KINDS:
        raise Error(f'Phones can come from "espeak", "dictionary" or "letters", not from "{wanted}".')
    if obstacle := _obstacle(wanted, code, lexicon):
        raise Error(obstacle)
    return wanted


def new_frontend(
    code: str, conventions: Conventions, kind: str, texts: Sequence[str], lexicon: Lexicon
) -> GeneralFrontend:
    """Without `texts`, its phone set is empty, and it gives whatever phones its source does."""
    texts = texts[:: 1 + len(texts) // _MOST_TEXTS]
    with warnings.catch_warnings(action="ignore", category=SpeechWarning):  # The texts will be read again.
        drafts = [draft for text in texts for draft in read(text, lexicon, conventions)]
        words = [word.text for draft in drafts for word in draft.sentence.words]
        source = _new_source(code, kind, words, lexicon)
        language = Language(
            code,
            phone_set_of([], source.traits),
            function_words_of(words),
            tags=(CONTENT_TAG, FUNCTION_TAG),
            reading=source.settings | {"edition": EDITION},
        )
        phone_set = _phone_set(GeneralFrontend(language, conventions, source), texts, lexicon)
    frontend = GeneralFrontend(replace(language, phone_set=phone_set), conventions, source)
    if kind == "letters" and not espeak_program.installed_version():
        frontend.description += f". eSpeak NG would be clearer. {espeak_program.install_advice()}"
    return frontend


def stored_frontend(language: Language, conventions: Conventions, models: Mapping[str, Tensor]) -> GeneralFrontend:
    reading = language.reading
    edition = reading.get("edition", "1")
    if reading.get("phones") not in _KINDS or edition not in ("1", EDITION):
        raise Error(f'This torchtts cannot read text for this voice in "{language.code}". Upgrade torchtts.')
    source: PhoneSource
    if reading["phones"] == "espeak":
        source = _espeak(language.code, reading["voice"], reading["version"], edition)
    elif reading["phones"] == "dictionary":
        source = Dictionary(Spelling.unpacked(models, language.phone_set, PREFIX))
    else:
        source = Letters(reading["groups"].split())
    return GeneralFrontend(language, conventions, source)


def _obstacle(kind: str, code: str, lexicon: Lexicon) -> str:
    """Why this way to phones is not at hand, if it is not."""
    if kind == "dictionary" and len(dictionary_words(lexicon)) < LEAST_WORDS:
        return f"A dictionary needs {LEAST_WORDS} words or more. Give one with --lexicon."
    if kind == "espeak" and not espeak_program.installed_version():
        return f"eSpeak NG 1.50 or later is not installed. {espeak_program.install_advice()}"
    if kind == "espeak" and not espeak_program.voice_for(code):
        return f'eSpeak NG does not know the language "{code}". Try --phones letters.'
    return ""


def _new_source(code: str, kind: str, words: Sequence[str], lexicon: Lexicon) -> PhoneSource:
    if kind == "espeak":
        return _espeak(code, espeak_program.voice_for(code) or "", espeak_program.installed_version() or "", EDITION)
    return learn_dictionary(lexicon) if kind == "dictionary" else Letters.learnt_from(words)


def _espeak(code: str, voice: str, version: str, edition: str) -> PhoneSource:
    espeak = Espeak(voice, version, edition)
    spelling = table_for(code).spelling
    return SpellingRules(spelling, espeak) if spelling and edition != "1" else espeak


def _phone_set(frontend: GeneralFrontend, texts: Sequence[str], lexicon: Lexicon) -> PhoneSet:
    """Of the phones that a front end without a phone set gives these texts."""
    source = frontend.source
    if isinstance(source, Dictionary):
        return source.spelling.phone_set
    spoken = (word.phones for utterance in analyse(frontend, texts, lexicon) for word in utterance.words)
    return phone_set_of(spoken, source.traits, usual_sound if isinstance(source, Letters) else str)
