"""Phones from the user's dictionary, and letter-to-sound that is learnt from it (Javiss 2)."""

from collections.abc import Sequence
from functools import lru_cache

from torch import Tensor

from torchtts.data.phone_set import Pronunciation
from torchtts.text.general.inventory import fitted, phone_set_of
from torchtts.text.general.sources import PhoneSource, Phrase, with_vowel
from torchtts.text.general.traits import phone_traits
from torchtts.text.lexicon import Lexicon
from torchtts.text.spelling.model import Spelling

PREFIX = "spelling."
LEAST_WORDS = 500  # A lexicon with fewer only corrects some other source.
_LONGEST_WORD = 30  # Letters.


class Dictionary(PhoneSource):
    """The front end has already looked in the lexicon, so this only guesses."""

    description = "the lexicon, and letter-to-sound learnt from it"

    def __init__(self, spelling: Spelling) -> None:
        self.spelling = spelling
        self.settings = {"phones": "dictionary"}

    def __call__(self, phrases: Sequence[Phrase]) -> list[list[Pronunciation]]:
        parts = sorted({part for phrase in phrases for word in phrase for part in _parts(word)})
        guessed = dict(zip(parts, self.spelling(parts) if parts else (), strict=True))

        def phones(word: str) -> Pronunciation:
            return with_vowel(sum((guessed[part] for part in _parts(word)), ()), word)

        return [[phones(word) for word in phrase] for phrase in phrases]

    def tensors(self) -> dict[str, Tensor]:
        return self.spelling.packed(PREFIX)


def _parts(word: str) -> list[str]:
    """A number may have hyphens, as in "dix-huit"."""
    return word.lower().replace("-", " ").split()


def dictionary_words(lexicon: Lexicon) -> dict[str, Pronunciation]:
    """The entries that show how the language is spelled: single words that are no abbreviations."""
    words = (form.lower() for form in lexicon.entries if " " not in form and 1 < len(form) <= _LONGEST_WORD)
    return {word: phones for word in words if (phones := lexicon.phones(word))}


@lru_cache(maxsize=2)
def learn_dictionary(lexicon: Lexicon) -> Dictionary:
    from torchtts.text.spelling.learning import learn_spelling

    words = dictionary_words(lexicon)
    phone_set = phone_set_of(words.values(), phone_traits)
    entries = {word: phone_set.syllabify(fitted(phones, phone_set, phone_traits)) for word, phones in words.items()}
    # As it will be stored, so that the build labels its recordings with the guesses that the voice will speak with.
    return Dictionary(Spelling.unpacked(learn_spelling(entries, phone_set).packed(), phone_set))
