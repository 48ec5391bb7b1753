"""Fix how a word is said, without phone symbols. The talk page and the studio both do it this way."""

import re
from dataclasses import replace

from pydantic import BaseModel, Field

from torchtts.data.phone_set import Pronunciation
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.en.suggestions import sounds_like, suggestions
from torchtts.text.frontend import Frontend
from torchtts.text.lexicon import Lexicon
from torchtts.voice.library import same_language
from torchtts.voice.pronouncing import respelled_phones

_WORD = r"^\w[\w'’.-]{0,99}$"
_POSSESSIVE = re.compile(r"['’]s$")


class Entry(BaseModel):
    """A word and its phones, as a page sends them."""

    word: str = Field(pattern=_WORD)
    phones: str = Field(max_length=500)

    def pronunciation(self, frontend: Frontend) -> Pronunciation:
        return frontend.read_phones(self.phones, self.word)


class Question(BaseModel):
    """How could `word` be said? With a `respelling`, the user has said how it sounds."""

    word: str = Field(pattern=_WORD)
    respelling: str = Field("", max_length=100)


def choices(frontend: Frontend, question: Question) -> list[dict[str, str]]:
    """Ways to say a word, each as it sounds and as phones: guesses, or the one that the user respelled."""
    is_english = same_language("en", frontend.language.code)
    if question.respelling:
        phones = respelled_phones(frontend, question.respelling)
        found = {sounds_like(phones) if is_english else question.respelling: phones}
    else:
        found = suggestions(question.word) if is_english else {}
    return [{"spelling": spelling, "phones": written(frontend, phones)} for spelling, phones in found.items()]


def written(frontend: Frontend, phones: Pronunciation) -> str:
    """As a lexicon's line has them."""
    return " ".join(map(frontend.language.phone_set.written, phones))


def trying(synthesizer: Synthesizer, entry: Entry | None) -> Synthesizer:
    """To hear a pronunciation before it is saved."""
    if entry is None:
        return synthesizer
    trial = Lexicon({entry.word: entry.pronunciation(synthesizer.frontend)})
    return replace(synthesizer, lexicon=synthesizer.lexicon | trial)


def fixable(source: str) -> str | None:
    """The form under which a lexicon would list a written word, or None for a number or a symbol."""
    word = _POSSESSIVE.sub("", source)
    return word if re.match(_WORD, word) and any(map(str.isalpha, word)) else None
