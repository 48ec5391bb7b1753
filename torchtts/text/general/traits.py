"""The articulatory features of any phone, from its IPA symbol or, failing that, from its spelling."""

import re
import unicodedata
from functools import cache

from anyascii import anyascii

# Similar sounds stand side by side, and a phone set keeps this order. The features are those of English, so that the
# shipped models carry over, and a few more that tell other languages' phones apart.
_CHART = {
    "ʔ": "stop glottal",
    "h ħ": "fricative glottal",
    "ɦ ʕ": "fricative glottal voiced",
    "x χ ɧ": "fricative velar",
    "ç": "fricative palatal",
    "k q": "stop velar",
    "c": "stop palatal",
    "p": "stop labial",
    "t ʈ": "stop alveolar",
    "ʦ": "stop fricative sibilant alveolar",
    "ʧ ʨ": "stop fricative sibilant palatal",
    "ʤ ʥ": "stop fricative sibilant palatal voiced",
    "ʒ ʐ ʑ": "fricative sibilant palatal voiced",
    "ʃ ʂ ɕ": "fricative sibilant palatal",
    "s": "fricative sibilant alveolar",
    "z": "fricative sibilant alveolar voiced",
    "ɬ": "fricative alveolar",
    "θ": "fricative dental",
    "f ɸ ʍ": "fricative labial",
    "v β ʋ": "fricative labial voiced",
    "ð ɮ": "fricative dental voiced",
    "ɣ ɰ": "fricative velar voiced",
    "d ɖ ɗ": "stop alveolar voiced",
    "ɟ ʄ": "stop palatal voiced",
    "ɡ g ɢ ɠ": "stop velar voiced",
    "b ɓ": "stop labial voiced",
    "m ɱ": "nasal labial voiced",
    "n ɳ": "nasal alveolar voiced",
    "ɲ": "nasal palatal voiced",
    "ŋ ɴ": "nasal velar voiced",
    "j ʝ": "glide voiced high front",
    "ɥ": "glide voiced high front round",
    "i": "vowel voiced high front tense",
    "y": "vowel voiced high front round tense",
    "ʏ ʉ": "vowel voiced high front round",
    "ɪ ᵻ": "vowel voiced high front",
    "ɨ ɯ": "vowel voiced high",
    "e": "vowel voiced front tense",
    "ø ɵ": "vowel voiced front round tense",
    "œ ɶ ɞ": "vowel voiced front round",
    "ə ɘ": "vowel voiced reduced",
    "ɐ ɜ": "vowel voiced low reduced",
    "ʌ ɤ": "vowel voiced",
    "ɛ": "vowel voiced front",
    "æ": "vowel voiced low front",
    "a": "vowel voiced low",
    "ɑ": "vowel voiced low back",
    "ɔ ɒ": "vowel voiced low back round",
    "o": "vowel voiced back round tense",
    "ʊ": "vowel voiced high back round",
    "u": "vowel voiced high back round tense",
    "w": "glide voiced high back round",
    "l ɫ ɭ": "liquid voiced back",
    "ʎ": "liquid voiced high front",
    "ʁ ʀ": "liquid voiced velar",
    "r ɾ ɽ ɺ": "liquid voiced alveolar",
    "ɹ ɻ": "liquid voiced rhotic",
    "ɚ ɝ": "vowel voiced rhotic",
}
_BASES = {symbol: frozenset(names.split()) for symbols, names in _CHART.items() for symbol in symbols.split()}
_PLACES = {symbol: place for place, symbol in enumerate(_BASES)}
_MODIFIERS = {
    "ː": "long",
    "ʲ": "palatalised high",
    "ʷ": "round",
    "ˀ": "glottalised",
    "ʼ": "ejective",
    "ʰ": "aspirated",
    "ʱ": "aspirated",
    "˞": "rhotic",
    "\u0303": "nasalised",
    "\u0329": "vowel",  # A syllabic consonant.
}
# What groups of Latin letters usually stand for. Other scripts are transliterated first.
LETTER_GROUPS = {
    "shch": "ʃ", "sch": "ʃ", "sh": "ʃ", "sz": "ʃ", "zh": "ʒ", "rz": "ʒ", "ch": "ç", "kh": "x", "gh": "ɣ", "cz": "ʧ",
    "th": "θ", "ph": "f", "ck": "k", "ng": "ŋ", "ny": "ɲ", "nh": "ɲ", "lh": "ʎ", "ya": "a", "yu": "u", "ye": "e",
    "yo": "o", "c": "k", "y": "ɨ", "'": "ʲ",
}  # fmt: skip
_LETTER_GROUP = re.compile("|".join(sorted(LETTER_GROUPS, key=len, reverse=True)))
_ACCENTED = str.maketrans({"ä": "ɛ", "ö": "ø", "ü": "ʏ", "å": "o", "š": "ʃ", "ž": "ʒ", "č": "ʧ", "ñ": "ɲ", "й": "j"})
TONES = "⁰¹²³⁴⁵⁶⁷⁸⁹˥˦˧˨˩"
_UNKNOWN = "ʔ"


@cache
def phone_traits(name: str) -> frozenset[str]:
    """Of a phone without its stress. A diphthong or an affricate joins the features of its parts."""
    first, *rest = (_BASES[symbol] for symbol in _bases(name))
    traits = set(first)
    for later in rest:
        if later == first:
            traits.add("long")
        elif "vowel" in first:
            traits |= {"long", _glide_direction(later)}
        elif "stop" in first and "fricative" in later:
            traits = {"stop", *later}
    for mark in unicodedata.normalize("NFD", name):
        traits.update(_MODIFIERS.get(mark, "").split())
    if tone := "".join(mark for mark in name if mark in TONES):
        traits.add(f"tone{tone}")
    return frozenset(traits)


def as_in_english(traits: frozenset[str]) -> frozenset[str]:
    """The features by which to look for the English phone that sounds most like this one.

    English has its tense high vowels only long, and its low central vowel only in diphthongs. By the plain features,
    /i/ would be taken for the vowel of "bit", /a/ for that of "but", and /aː/ for that of "bite".
    """
    if {"vowel", "high", "tense"} <= traits:
        return traits | {"long"}
    if {"vowel", "low"} <= traits and not traits & {"front", "back", "reduced", "rising", "round"}:
        return traits - {"long"} | {"back"}
    if {"nasal", "palatal"} <= traits:
        return traits | {"alveolar"}
    if {"fricative", "velar", "voiced"} <= traits:
        return traits | {"stop"}
    return traits


def chart_place(name: str) -> tuple[int, str]:
    """A key that sorts similar phones together."""
    return _PLACES[_bases(name)[0]], name


@cache
def letter_traits(letters: str) -> frozenset[str]:
    """Of a letter or a group of letters, in any alphabet, by what it stands for in most languages."""
    return phone_traits(usual_sound(letters))


def usual_sound(letters: str) -> str:
    """In IPA."""
    parts = (part if part in _BASES else anyascii(part).lower() for part in letters.lower().translate(_ACCENTED))
    return _LETTER_GROUP.sub(lambda group: LETTER_GROUPS[group[0]], "".join(parts))


def _glide_direction(target: frozenset[str]) -> str:
    """Of a diphthong that ends in a vowel with these features."""
    if "front" in target:
        return "rising"
    return "round" if "round" in target else "centring"


def _bases(name: str) -> list[str]:
    """The letters of the chart in a phone's name, or else those that its spelling suggests."""
    plain = [char if char in _BASES else unicodedata.normalize("NFD", char)[0] for char in name]
    found = [char for char in plain if char in _BASES]
    return found or [char for char in usual_sound(name) if char in _BASES] or [_UNKNOWN]
