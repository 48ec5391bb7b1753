"""Stress that is marked in Cyrillic text: by an acute accent after the vowel, or by a plus before it."""

import re

from torchtts.data.phone_set import Pronunciation, is_vowel, without_stress

ACUTE = "\u0301"
VOWELS = "аеёиоуыэюяіїєъ"
_MARKED = re.compile(f"(?<=[{VOWELS}]){ACUTE}")


def as_acute(written: str) -> str:
    """In lower case."""
    return re.sub(r"\+(.)", rf"\1{ACUTE}", written.lower())


def unmarked(word: str) -> str:
    return _MARKED.sub("", word)


def with_marked_stress(phones: Pronunciation, word: str) -> Pronunciation:
    """The same phones, stressed at the word's last mark, if they have a vowel for each vowel letter."""
    if not _MARKED.search(word):
        return phones
    places = [place for place, phone in enumerate(phones) if is_vowel(phone)]
    for vowels in (VOWELS, VOWELS.replace("ъ", "")):  # It is a vowel in Bulgarian only.
        letters = re.findall(f"[{vowels}]{ACUTE}?", word)
        marked = [place for place, letter in zip(places, letters, strict=False) if ACUTE in letter]
        if marked and len(letters) == len(places):
            return tuple(
                without_stress(phone) + ("1" if place == marked[-1] else "0") if place in places else phone
                for place, phone in enumerate(phones)
            )
    return phones
