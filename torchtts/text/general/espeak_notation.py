"""Turn what eSpeak NG prints for a word into phones.

Its IPA is only partly IPA. Where a phoneme has no IPA name, `WritePhMnemonic` in its dictionary.c converts the ASCII
name letter by letter, and drops any digit after the first character. That goes for tones too, so tone 3 comes out as
the vowel "ɜ", and Mandarin's tones 55 and 51 both as "5". A stress mark stands right before a syllable's nucleus,
which in some of its phoneme tables includes a glide or a glottal stop.
"""

import re
from functools import lru_cache

from torchtts.data.phone_set import Pronunciation
from torchtts.text.general.notation import from_segments
from torchtts.text.general.traits import phone_traits

_SWITCH = re.compile(r"\([a-z-]+\)")  # To another language's rules, for a loan word.
_SYLLABIC = "\u0329"
_TONAL = ("cmn", "zh", "yue", "hak", "vi", "th", "shn", "my", "chr")
_RUSSIAN_TABLE = {"_ɪ^": "ʲ", "y": "ɨ", "ɭ": "l", "ɵ": "o", "ɑ": "a"}
# By language, what to write instead of a piece of its output. Underscores stand between phones.
_CORRECTIONS = {
    "be": _RUSSIAN_TABLE,
    "uk": _RUSSIAN_TABLE,
    "ru": _RUSSIAN_TABLE | {"tʃʲ": "tɕ", "tʃ": "tɕ", "ɕ": "ɕː", "tɕː": "tɕ", "ʃ": "ʂ", "ʒ": "ʐ", "ʌ": "ɐ", "ɛ": "e"},
    "de": {"??": "ʊ_ɾ", "i?": "i_ɾ"},
    "da": {"?": "ʔ"},
    "om": {"?": "ə"},
    "is": {"#": "\u0325"},
    "ky": {"[": ""},
    "lt": {"l\u0329": "ɫ"},  # A dark l, which is not syllabic.
    "ro": {"ʲʲ": "ʲ"},
    "et": {"^": "ʲ"},
    "mk": {"^": "ʲ"},
    "vi": {"7": "1", "+": ""},  # 7 is the level tone at the end of a clause.
    "yue": {"nɡ": "_ŋ"},
    "hak": {"n^": "ɲ"},
}
_LEFT_IN_ASCII = str.maketrans(
    {"ε": "ɛ", "Φ": "ɸ", "A": "ɑ", "S": "ʃ", "Z": "ʒ", "N": "ŋ", "X": "χ", "K": "ɬ", ":": "ː", "`": "ʼ"}
)
# Mandarin is asked for in ASCII names, which keep its tones apart.
_MANDARIN = {
    "tS;": "tɕ", "S;": "ɕ", "ts.": "ʈʂ", "s.": "ʂ", "z.": "ʐ", "i.": "ɨ", "i[": "ɨ", "@r": "ɚ", "@": "ə", "E": "ɛ",
    "'": "ˈ", ",": "ˌ", "|": "", "n^": "ɲ",
}  # fmt: skip
_MANDARIN_TONES = {"21": "214", "22": "11", "33": "11", "44": "11", "53": "51"}  # Variants that context decides.
_SEGMENT = re.compile(r"(?P<stress>[ˈˌ]?)(?P<name>.*?)(?P<tone>\d*)")
_BEFORE_NUCLEUS = re.compile(r"[ʔjw]")


def is_asked_in_ipa(voice: str) -> bool:
    return not voice.startswith("cmn")


@lru_cache(maxsize=50_000)
def parse(word: str, voice: str) -> Pronunciation:
    language = voice.split("-")[0]
    word = _SWITCH.sub("", word)
    for written, meant in (_CORRECTIONS.get(language, {}) if is_asked_in_ipa(voice) else _MANDARIN).items():
        word = word.replace(written, meant)
    if language in _TONAL:
        word = re.sub(r"(?<=[^ˈˌ_])ɜ(?=_|$)", "3", word)
    if not is_asked_in_ipa(voice):
        word = re.sub(r"\d+", lambda tone: _MANDARIN_TONES.get(tone[0], tone[0]), re.sub("(?<=[^_])h", "ʰ", word))
    segments = re.sub("([ˈˌ])_+", r"\1", word.translate(_LEFT_IN_ASCII)).split("_")
    return from_segments(_with_nuclei([segment for segment in segments if segment]))


@lru_cache(maxsize=50_000)
def parse_as_in_edition_1(word: str, voice: str) -> Pronunciation:
    """For the voices whose recordings were labelled so. It takes "ja" and "ʔu" for consonants."""
    return from_segments(_SWITCH.sub("", word.replace("??", "ʊ_ɾ")).split("_"))


def _with_nuclei(segments: list[str]) -> list[str]:
    """The same sounds, such that each syllable's nucleus starts a segment and is known for a vowel."""
    found = []
    for segment, following in zip(segments, [*segments[1:], ""], strict=False):
        parts = _SEGMENT.fullmatch(segment)
        assert parts
        stress, name, tone = parts.groups()
        if _BEFORE_NUCLEUS.match(name) and _is_vowel(name[1:]):
            if name[0] == "ʔ":  # Danish stød, which is heard after the vowel has begun.
                name = name[1:] + "ˀ"
            else:
                found.append(name[0])
                name = name[1:]
        elif stress and not _is_vowel(name) and (name.endswith("-") or not _is_vowel(following)):
            name = name.rstrip("-") + _SYLLABIC
        found += [stress + name, tone]
    return found


def _is_vowel(name: str) -> bool:
    return "vowel" in phone_traits(name.lstrip("ˈˌ"))
