"""The dictionary entries that the shipped letter-to-sound network learns from."""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from torchtts.data.phone_set import Pronunciation, without_stress
from torchtts.text.en import dictionary
from torchtts.text.en.alphabets import read_phones
from torchtts.text.en.letter_network import Source
from torchtts.text.en.phones import VOWELS

_SPELLING = re.compile("[A-Za-z][a-z]{2,23}")
_HELD_OUT = {Source.CMU: 1000, Source.WORD: 1500, Source.NAME: 500}  # Words.
_SHORTEST_HELD_OUT = 5  # Letters.


@dataclass(frozen=True)
class Entry:
    """Vowels carry a stress digit where the stress is known."""

    word: str
    source: Source
    phones: Pronunciation


def cmu_entries() -> list[Entry]:
    return [
        Entry(word, Source.CMU, dictionary.lookup(word)[0])
        for word in dictionary.entries()
        if _SPELLING.fullmatch(word)
    ]


def wiktionary_entries(path: Path) -> Iterator[Entry]:
    """In the CMU dictionary's conventions. Forms that drop an r are British, and are left out."""
    for line in path.read_text("utf-8").splitlines():
        word, ipa = line.split("\t")
        if not _SPELLING.fullmatch(word):
            continue
        ipa = re.sub("[ ː\u0361\u032f]", "", ipa)
        ipa = re.sub("oʊ?ɹ", "ɔɹ", ipa)
        ipa = re.sub("[əɚɝ]ɹ", "ɚ", ipa)
        phones = [without_stress(phone) for phone in read_phones(ipa, str(path), "ipa")]
        spoken_rs = sum(phone in ("R", "ER") for phone in phones)
        written_rs = len(re.findall("r+", word.lower()))
        if spoken_rs >= written_rs:
            source = Source.NAME if word[0].isupper() else Source.WORD
            yield Entry(word.lower(), source, with_known_stress(word.lower(), phones))


def with_known_stress(word: str, phones: list[str]) -> Pronunciation:
    """Borrow the stress of a CMU entry whose stressed vowels are the same."""
    vowels = [phone for phone in phones if phone in VOWELS]
    for known in dictionary.lookup(word):
        marked = [phone for phone in known if without_stress(phone) in VOWELS]
        if len(marked) == len(vowels) and all(map(_agrees, marked, vowels)):
            digits = (phone[-1] for phone in marked)
            return tuple(phone + next(digits) if phone in VOWELS else phone for phone in phones)
    return tuple(phones)


def _agrees(marked: str, vowel: str) -> bool:
    """Whether CMU's vowel is unstressed or the same. Dictionaries differ on "cot" and "caught", which count as one."""
    return marked[-1] == "0" or without_stress(marked).replace("AO", "AA") == vowel.replace("AO", "AA")


def held_out_words(entries: list[Entry]) -> set[str]:
    """Of Wiktionary's words only those that the CMU dictionary lacks, since no others are ever guessed."""
    chosen: set[str] = set()
    for source, count in _HELD_OUT.items():
        words = {entry.word for entry in entries if entry.source == source and len(entry.word) >= _SHORTEST_HELD_OUT}
        unknown = [word for word in sorted(words) if source == Source.CMU or not dictionary.lookup(word)]
        chosen.update(random.Random(0).sample(unknown, count))
    return chosen
