"""Stand-ins for phones that a voice's recordings lack."""

from collections.abc import Collection

from torchtts.data.phone_set import PhoneSet, without_stress
from torchtts.data.utterance import Sentence, Word
from torchtts.errors import warn


def substitute(sentence: Sentence, phone_set: PhoneSet, missing: Collection[str]) -> None:
    """Replace each `missing` phone by the nearest that the voice has, with a warning."""
    for word in sentence.words:
        for phone in _lacking(word, missing):
            nearest = phone_set.nearest(phone_set.traits[phone], missing)
            warn(f"This voice has no {phone}, so {nearest} is spoken instead. Record words that contain it.")
            word.phones = tuple(
                phone_set.with_stress_of(nearest, symbol) if without_stress(symbol) == phone else symbol
                for symbol in word.phones
            )


def warn_of_made_phones(sentence: Sentence, missing: Collection[str]) -> None:
    """For a method that makes the `missing` phones itself."""
    for word in sentence.words:
        for phone in _lacking(word, missing):
            warn(f"This voice has no {phone}, so it is made from the nearest sound. Record words that contain it.")


def _lacking(word: Word, missing: Collection[str]) -> list[str]:
    return sorted(set(map(without_stress, word.phones)).intersection(missing))
