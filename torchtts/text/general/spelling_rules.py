"""Phones by a table's rules, for a language whose spelling shows all but the stress. eSpeak NG finds the stress."""

import re
from collections.abc import Sequence
from functools import partial

from torchtts.data.phone_set import Pronunciation, is_vowel
from torchtts.text.general.espeak import Espeak
from torchtts.text.general.notation import from_segments, segments_of
from torchtts.text.general.sources import PhoneSource, Phrase
from torchtts.text.general.stress_marks import ACUTE
from torchtts.text.general.table import Section

_LEANS = "="  # Stands in place of the space between a word without stress and the one that it leans on.


class SpellingRules(PhoneSource):
    """`spelling` is that section of the table. Words in other letters, and letters' names, are left to eSpeak NG."""

    reads_marks = True

    def __init__(self, spelling: Section, espeak: Espeak) -> None:
        self.description = f"{espeak.description} and its rules of spelling"
        self.settings = espeak.settings
        self._espeak = espeak
        self._own_word = re.compile(f"[{spelling['letters']}{ACUTE}-]+")
        self._vowels = spelling["vowels"]
        self._stressed_letter = spelling["stressed-letter"]
        self._proclitics = frozenset(spelling["proclitics"].split())
        self._enclitics = frozenset(spelling["enclitics"].split())
        self._suffixes = frozenset(spelling["after-hyphen"].split())
        self._to_plain = str.maketrans(self._stressed_letter, spelling["written-as"], ACUTE)
        self._known = {word.translate(self._to_plain): word.rstrip("*") for word in spelling["words"].split()}
        self._rules = [_substitution(*rule) for rule in spelling["rules"]]
        self._sounds = str.maketrans(spelling["sounds"])

    def __call__(self, phrases: Sequence[Phrase]) -> list[list[Pronunciation]]:
        alone = self._espeak.said_alone({word for phrase in phrases for word in phrase})
        return [self._phrase(phrase, [sum(alone[word], ()) for word in phrase]) for phrase in phrases]

    def _phrase(self, phrase: Phrase, guesses: list[Pronunciation]) -> list[Pronunciation]:
        text = ""
        for place, (word, guess) in enumerate(zip(phrase, guesses, strict=True)):
            plain = word.strip("-")
            is_suffix = place > 0 and phrase[place - 1].endswith("-") and plain in self._suffixes
            if plain in self._proclitics and place + 1 < len(phrase):
                text += plain + _LEANS
            elif is_suffix or (place > 0 and plain in self._enclitics):
                text = f"{text[:-1]}{_LEANS}{plain} "
            else:
                text += self._stressed(plain, guess) + " "
        for rule in self._rules:
            text = rule(text)
        words = re.split(f"[ {_LEANS}]", text.translate(self._sounds))
        return [from_segments(segments_of(word)) or guess for word, guess in zip(words, guesses, strict=False)]

    def _stressed(self, word: str, guess: Pronunciation) -> str:
        """The word with its stressed vowel as a capital. Empty if the rules cannot read it."""
        if not self._own_word.fullmatch(word):
            return ""
        word = word.replace("-", "") if ACUTE in word else self._as_listed(word.replace("-", ""))
        places = [place for place, letter in enumerate(word) if letter in self._vowels]
        stresses = [phone[-1] for phone in guess if is_vowel(phone)]
        if ACUTE in word:
            stressed = word.rindex(ACUTE) - 1
        elif self._stressed_letter in word:
            stressed = word.rindex(self._stressed_letter)
        elif len(places) == 1:
            stressed = places[0]
        elif len(places) == len(stresses) and "1" in stresses:
            stressed = places[stresses.index("1")]
        else:
            return ""
        return (word[:stressed] + word[stressed].upper() + word[stressed + 1 :]).replace(ACUTE, "")

    def _as_listed(self, word: str) -> str:
        """With the marks that the table gives the word, or else its longest listed stem."""
        plain = word.translate(self._to_plain)
        if plain in self._known:
            return self._known[plain]
        for length in range(len(plain), 1, -1):
            if stem := self._known.get(plain[:length] + "*"):
                return stem + word[length:]
        return word


def _substitution(pattern: str, replacement: str, letters: str = "") -> "partial[str]":
    """With `letters`, they take the places of those of `replacement` in whatever the pattern matches."""
    if not letters:
        return partial(re.compile(pattern).sub, replacement)
    exchange = str.maketrans(replacement, letters)
    return partial(re.compile(pattern).sub, lambda match: match[0].translate(exchange))
