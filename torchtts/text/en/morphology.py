"""Pronunciations of inflections and compounds of known words."""

from collections.abc import Callable

from torchtts.data.phone_set import Pronunciation
from torchtts.text.en.phones import PHONE_SET

Known = Callable[[str], Pronunciation]

_SUFFIXES = {
    "ing": "IH0 NG", "in'": "IH0 N", "er": "ER0", "est": "AH0 S T", "ly": "L IY0", "ness": "N AH0 S", "less": "L AH0 S",
    "ful": "F AH0 L", "ment": "M AH0 N T", "able": "AH0 B AH0 L", "ish": "IH0 SH", "ism": "IH2 Z AH0 M",
    "ist": "IH0 S T", "ize": "AY2 Z", "ise": "AY2 Z", "ship": "SH IH2 P", "hood": "HH UH2 D", "like": "L AY2 K",
    "y": "IY0", "'ll": "AH0 L", "'ve": "AH0 V", "'re": "ER0",
}  # fmt: skip
_PREFIXES = {
    "un": "AH2 N", "re": "R IY0", "non": "N AA2 N", "pre": "P R IY0", "dis": "D IH0 S", "mis": "M IH0 S", "de": "D IY0",
    "anti": "AE2 N T IY0", "multi": "M AH2 L T IY0", "sub": "S AH2 B", "co": "K OW2", "semi": "S EH2 M IY0",
}  # fmt: skip
_BRITISH = (("our", "or"), ("tre", "ter"), ("isation", "ization"), ("yse", "yze"), ("ence", "ense"))
_LONGEST = 40  # Letters of a word that is taken apart.
_SHORTEST_STEM = 3  # Letters before an inflection.
_SHORTEST_PART = 4  # Letters before another suffix, and in each half of a compound.
_SHORTEST_AFTER_PREFIX = 5  # Letters.


def with_s(phones: Pronunciation) -> Pronunciation:
    if PHONE_SET.has(phones[-1], "sibilant"):
        return (*phones, "IH0", "Z")
    return (*phones, "Z" if PHONE_SET.has(phones[-1], "voiced") else "S")


def with_ed(phones: Pronunciation) -> Pronunciation:
    if phones[-1] in ("T", "D"):
        return (*phones, "IH0", "D")
    return (*phones, "D" if PHONE_SET.has(phones[-1], "voiced") else "T")


_INFLECTIONS = {"'s": with_s, "s": with_s, "es": with_s, "ed": with_ed, "'d": with_ed}


def derive(word: str, known: Known, depth: int = 2) -> Pronunciation:
    """Build `word` from what `known` can pronounce, with up to `depth` affixes. Empty if it cannot."""
    if (phones := known(word)) or not depth or len(word) > _LONGEST:
        return phones
    return (
        _inflected(word, known, depth)
        or _british(word, known)
        or _suffixed(word, known, depth)
        or _prefixed(word, known, depth)
        or _compound(word, known)
    )


def _inflected(word: str, known: Known, depth: int) -> Pronunciation:
    if word.endswith("ss"):
        return ()
    for ending, inflect in _INFLECTIONS.items():
        if phones := _stem(word, ending, known, depth):
            return inflect(phones)
    return ()


def _british(word: str, known: Known) -> Pronunciation:
    for british, american in _BRITISH:
        if british in word[2:] and (phones := known(american.join(word.rsplit(british, 1)))):
            return phones
    return ()


def _suffixed(word: str, known: Known, depth: int) -> Pronunciation:
    for ending, sound in _SUFFIXES.items():
        is_long_enough = len(word) - len(ending) >= _SHORTEST_PART or "'" in ending
        if is_long_enough and (phones := _stem(word, ending, known, depth)):
            shares_l = ending == "ly" and phones[-1] == "L"
            return (*(phones[:-1] if shares_l else phones), *sound.split())
    return ()


def _prefixed(word: str, known: Known, depth: int) -> Pronunciation:
    for prefix, sound in _PREFIXES.items():
        rest = word.removeprefix(prefix)
        if rest != word and len(rest) >= _SHORTEST_AFTER_PREFIX and (phones := derive(rest, known, depth - 1)):
            return (*sound.split(), *phones)
    return ()


def _compound(word: str, known: Known) -> Pronunciation:
    """Cut as near to its middle as can be. The first half keeps the main stress."""
    cuts = range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1)
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word))):
        if (first := known(word[:cut])) and (second := known(word[cut:])):
            return (*first, *(phone.replace("1", "2") for phone in second))
    return ()


def _stem(word: str, ending: str, known: Known, depth: int) -> Pronunciation:
    """The phones of the word without this ending, if it has it."""
    bare = word.removesuffix(ending)
    if bare == word or len(bare) < (1 if "'" in ending else _SHORTEST_STEM):
        return ()
    spellings = _stem_spellings(bare, ending)
    found = next(filter(None, map(known, spellings)), ())
    return found or next(filter(None, (derive(spelling, known, depth - 1) for spelling in spellings)), ())


def _stem_spellings(bare: str, ending: str) -> list[str]:
    """What was left of "hoping", "hopping" or "happily" may be "hope", "hop" or "happy". The likeliest is first."""
    spellings = [bare]
    if ending[0] in "aeiy":
        has_single_vowel = bare[-2] in "aeiou" and bare[-3] not in "aeiou"
        spellings = [bare + "e", bare] if has_single_vowel else [bare, bare + "e"]
        if bare[-1] == bare[-2]:
            spellings.append(bare[:-1])
    if bare.endswith("i"):
        spellings.append(bare[:-1] + "y")
    return spellings
