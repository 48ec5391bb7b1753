"""Pronunciations as eSpeak NG, dictionaries and users write them: in IPA, X-SAMPA, or symbols of their own."""

import re
import unicodedata
from collections.abc import Iterable

from torchtts.data.phone_set import PAUSE, STRESS_DIGITS, Pronunciation, is_vowel, without_stress
from torchtts.errors import Error
from torchtts.text.conventions import STORED
from torchtts.text.general.traits import TONES, phone_traits, usual_sound
from torchtts.text.x_sampa import to_ipa

_STRESS = {"ˈ": "1", "ˌ": "2"}
_NON_SYLLABIC = "\u032f"
_TIES = "\u035c\u0361"
_MARKS = rf"[\u02b0-\u02c7\u02d0-\u02ff\u0300-\u035b{TONES}\d]"
_SEGMENT = re.compile(rf"[ˈˌ]|.{_MARKS}*(?:[{_TIES}].{_MARKS}*)*")
_IGNORED = re.compile(rf"[\s/\[\]().‿|#_\"^\-{_TIES}{_NON_SYLLABIC}]")
_LONGEST_SYMBOL = 10  # Characters, with its marks.
_NO_PHONES = ("Cc", "Cf", "So")  # Control characters and pictures.
_TO_TONES = str.maketrans("0123456789", TONES[:10])
_LIKE_ARPABET = re.compile(r"([A-Z]{2,3}|[A-Z](?=\d))(\d?)")


def read_phones(text: str, where: str, alphabet: str | None = None) -> Pronunciation:
    """With spaces in it, each part is one phone. Unmarked stress falls on the first full vowel."""
    kind = (alphabet or "").lower()
    if kind == STORED:
        return tuple(text.split())
    if kind and not re.search("ipa|sampa", kind):
        raise Error(f'{where}: unknown alphabet "{alphabet}". Outside English, use "ipa" or "x-sampa".')
    text = to_ipa(text) if "sampa" in kind else text.replace(":", "ː")
    parts = text.split() if " " in text.strip() else segments_of(_as_ipa(text.strip()))
    phones = from_segments(map(_as_ipa, parts), has_stress_digits=True)
    for phone in phones:
        if len(phone) > _LONGEST_SYMBOL or any(unicodedata.category(char) in _NO_PHONES for char in phone):
            raise Error(f'{where}: "{without_stress(phone)[:20]}" is not a phone. Write IPA, as in: h ˈaʊ s')
    if not phones:
        raise Error(f"{where}: the pronunciation is empty.")
    return phones if any(phone.endswith("1") for phone in phones) else with_main_stress(phones)


def segments_of(ipa: str) -> list[str]:
    """Each letter with its marks, and each stress mark. A tie joins two letters."""
    return _SEGMENT.findall(ipa)


def from_segments(segments: Iterable[str], *, has_stress_digits: bool = False) -> Pronunciation:
    """Symbols for IPA `segments`, where a stress mark counts for the next vowel. Other digits are tones."""
    phones: list[str] = []
    stress = "0"
    for segment in segments:
        stress = next((digit for mark, digit in _STRESS.items() if mark in segment), stress)
        name = unicodedata.normalize("NFC", _IGNORED.sub("", segment).replace("ˈ", "").replace("ˌ", ""))
        if has_stress_digits and name[1:] and name[-1] in STRESS_DIGITS and "vowel" in phone_traits(name[:-1]):
            stress = name[-1]
            name = name[:-1]
        name = name.translate(_TO_TONES)
        if not name or name == PAUSE:
            continue
        ends_diphthong = segment.endswith(_NON_SYLLABIC) and len(name) == 1
        if ends_diphthong and phones and is_vowel(phones[-1]):
            phones[-1] = without_stress(phones[-1]) + name + phones[-1][-1]
        elif not name.strip(TONES):
            _add_tone(phones, name)
        elif "vowel" in phone_traits(name):
            phones.append(name + stress)
            stress = "0"
        else:
            phones.append(name)
    return tuple(phones)


def with_main_stress(phones: Pronunciation) -> Pronunciation:
    """Stressed on the first vowel that is not a reduced one, or else on the first."""
    vowels = [place for place, phone in enumerate(phones) if is_vowel(phone)]
    first = min(vowels, key=lambda place: "reduced" in phone_traits(without_stress(phones[place])), default=None)
    return tuple(without_stress(phone) + "1" if place == first else phone for place, phone in enumerate(phones))


def _add_tone(phones: list[str], tone: str) -> None:
    """A tone that is written after its syllable belongs to the vowel."""
    for place in reversed(range(len(phones))):
        if is_vowel(phones[place]):
            phones[place] = without_stress(phones[place]) + tone + phones[place][-1]
            return


def _as_ipa(symbol: str) -> str:
    """IPA has no capitals and no "@", so a symbol with them is like ARPAbet's or X-SAMPA's."""
    if like_arpabet := _LIKE_ARPABET.fullmatch(symbol):
        return usual_sound(like_arpabet[1]) + like_arpabet[2]
    is_sampa = re.fullmatch(r"[!-~ː]+", symbol) and re.search(r"[A-Z@{}&?\\]|^\d", symbol)
    return to_ipa(symbol) if is_sampa else symbol
