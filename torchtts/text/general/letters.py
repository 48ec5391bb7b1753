"""The letters themselves as phones. Their neighbours, which selection and the models see, tell how each sounds."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise

from torchtts.data.phone_set import Pronunciation
from torchtts.text.general.notation import with_main_stress
from torchtts.text.general.sources import PhoneSource, Phrase, with_vowel
from torchtts.text.general.traits import LETTER_GROUPS, letter_traits, usual_sound
from torchtts.text.rules import any_of

_COMMON = 1 / 600  # The share of all letters from which a group, such as "sch" or "ei", is a phone of its own.


class Letters(PhoneSource):
    """`groups` are the runs of letters that count as one."""

    description = "its letters"
    traits = staticmethod(letter_traits)

    def __init__(self, groups: Collection[str]) -> None:
        self.settings = {"phones": "letters", "groups": " ".join(sorted(groups))}
        self._unit = re.compile(f"{any_of(groups)}|." if groups else ".")

    @classmethod
    def learnt_from(cls, words: Sequence[str]) -> "Letters":
        spelled = [_letters(word) for word in words]
        counts = Counter(a + b for word in spelled for a, b in pairwise(word) if _may_be_one_sound(a, b))
        counts.update(group for word in spelled for group in LETTER_GROUPS if len(group) > 2 and group in word)
        least = max(_COMMON * sum(map(len, spelled)), 2)
        return cls([group for group, count in counts.items() if count >= least])

    def __call__(self, phrases: Sequence[Phrase]) -> list[list[Pronunciation]]:
        return [[with_vowel(self._phones(word), word) for word in phrase] for phrase in phrases]

    def _phones(self, word: str) -> Pronunciation:
        units = [unit for unit in self._unit.findall(_letters(word)) if _has_sound(unit)]
        return with_main_stress(tuple(f"{unit}0" if "vowel" in letter_traits(unit) else unit for unit in units))


def _letters(word: str) -> str:
    # Korean writes the letters of a syllable as one character.
    parted = (unicodedata.normalize("NFD", char) if "가" <= char <= "힣" else char for char in word.lower())
    return "".join(char for char in "".join(parted) if unicodedata.category(char)[0] in "LM")


def _has_sound(letters: str) -> bool:
    """A sign that only changes the letter before it, such as Russian's soft sign, has none."""
    return bool(usual_sound(letters).strip("ʲ"))


def _may_be_one_sound(first: str, second: str) -> bool:
    are_vowels = all("vowel" in letter_traits(letter) for letter in (first, second))
    belong_together = first == second or are_vowels or first + second in LETTER_GROUPS
    return _has_sound(first) and (belong_together or not _has_sound(second))
