"""Ways to say a word, spelled for people who know no phone symbols."""

import re
import unicodedata
from itertools import chain, zip_longest

from torchtts.data.phone_set import Pronunciation, is_vowel, without_stress
from torchtts.text.en.dictionary import lookup
from torchtts.text.en.letter_network import Source, broad
from torchtts.text.en.letter_to_sound import guess, guesses
from torchtts.text.en.phones import PHONE_SET

_MOST = 6  # Suggestions.
_SPELLINGS = {
    "AA": "ah", "AE": "a", "AH": "uh", "AO": "aw", "AW": "ow", "AY": "eye", "EH": "eh", "ER": "er", "EY": "ay",
    "IH": "ih", "IY": "ee", "OW": "oh", "OY": "oy", "UH": "uu", "UW": "oo", "HH": "h", "JH": "j", "DH": "th",
}  # fmt: skip
# Short vowels read better without their h where a consonant follows, and "eye" as "y" after one.
_TIDY = (r"(?<=[ei])h(?=.)", ""), (r"uh(?=.)", "u"), (r"(?<=.)eye", "y"), ("awr", "or"), ("ahr", "ar"), ("ngk", "nk")
# To read such spellings back, with other ways in which people write the same sounds.
_VOWELS = {spelled: phone for phone, spelled in _SPELLINGS.items() if phone[0] in "AEIOU"}
_VOWELS |= {"e": "EH", "i": "IH", "u": "AH", "y": "AY", "o": "AA", "or": "AO R", "ar": "AA R", "ur": "ER"}
_OPEN_VOWELS = {"e": "IY", "i": "IY", "u": "UW", "o": "OW"}  # Where no consonant follows.
_CONSONANTS = {letters: letters.upper() for letters in "ch sh th zh ng b d f g k l m n p r s t v w y z".split()}
_CONSONANTS |= {"h": "HH", "j": "JH", "kh": "K", "nk": "NG K"}
_CONSONANT = "|".join(sorted(_CONSONANTS, key=len, reverse=True))
_SYLLABLE = re.compile(rf"((?:{_CONSONANT}){{0,3}}?)({'|'.join(sorted(_VOWELS, key=len, reverse=True))})([^aeiouy]*)")
_SHORTEST_WORD = 3  # Letters. The dictionary reads shorter ones as abbreviations.


def suggestions(word: str) -> dict[str, Pronunciation]:
    """A few likely pronunciations by their `sounds_like` spelling: the dictionary's, and then guesses."""
    letters = _letters(word)
    sources = [Source.NAME, Source.WORD, Source.CMU] if word[:1].isupper() else [Source.WORD, Source.NAME, Source.CMU]
    guessed = guesses([letters] * len(sources), sources, _MOST) if letters else []
    distinct: dict[tuple[str, int], Pronunciation] = {}
    for phones in filter(None, chain(lookup(word.lower()), *zip_longest(*guessed))):
        main_stress = next((place for place, phone in enumerate(phones) if phone.endswith("1")), 0)
        distinct.setdefault((broad(" ".join(phones)), main_stress), phones)
    return {sounds_like(phones): phones for phones in list(distinct.values())[:_MOST]}


def sounds_like(phones: Pronunciation) -> str:
    """Syllables as they sound, with the stressed one in capitals.

    >>> sounds_like(("SH", "AH0", "V", "AO1", "N"))
    'shuh-VAWN'
    """
    syllables = []
    for syllable in PHONE_SET.syllabify(phones):
        spelled = "".join(_SPELLINGS.get(phone.rstrip("012"), phone.lower()) for phone in syllable)
        for pattern, replacement in _TIDY:
            spelled = re.sub(pattern, replacement, spelled)
        syllables.append(spelled.upper() if any(phone.endswith("1") for phone in syllable) else spelled)
    return "-".join(syllables)


def respelled(spelling: str) -> Pronunciation:
    """The phones of plain words, or of syllables joined by hyphens, of which the one in capitals is stressed.

    >>> respelled("shiv-AWN")
    ('SH', 'IH0', 'V', 'AO1', 'N')
    """
    phones: list[str] = []
    for word in spelling.split():
        parts = [part for part in re.split("[-‐–—]", word) if _letters(part)]
        stressed = next((place for place, part in enumerate(parts) if part.isupper()), 0)
        for place, part in enumerate(parts):
            letters = _letters(part)
            if place != stressed or place == len(parts) - 1:  # Only a stressed "a" before more syllables is as in cat.
                letters = re.sub("^([^aeiou]*)a$", r"\1ah" if place == stressed else r"\1uh", letters)
            own = _part_phones(letters)
            phones += own if place == stressed else map(_unstressed, own)
    return tuple(phones)


def _unstressed(phone: str) -> str:
    return without_stress(phone) + "0" if is_vowel(phone) else phone


def _part_phones(letters: str) -> Pronunciation:
    """With a main stress."""
    syllable = _SYLLABLE.fullmatch(letters)
    if syllable and not re.fullmatch(f"(?:{_CONSONANT})*", syllable[3]):
        syllable = None
    for known in lookup(letters) if len(letters) >= _SHORTEST_WORD else ():
        if any(phone.endswith("1") for phone in known) and (not syllable or sum(map(is_vowel, known)) == 1):
            return known
    if not syllable:
        return guess([letters])[0]
    onset, vowel, coda = syllable.groups()
    nucleus, *glide = (_VOWELS if coda else _VOWELS | _OPEN_VOWELS)[vowel].split()
    return (*_consonants(onset), f"{nucleus}1", *glide, *_consonants(coda))


def _consonants(letters: str) -> list[str]:
    single = re.sub(r"(.)\1", r"\1", letters)
    return " ".join(_CONSONANTS[found] for found in re.findall(_CONSONANT, single)).split()


def _letters(word: str) -> str:
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", word).lower())
