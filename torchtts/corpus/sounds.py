"""Which sounds a speaker has not recorded yet, in words that need no phonetics."""

import re
from collections.abc import Collection, Iterable, Sequence

from torchtts.data.phone_set import PAUSE, PhoneSet, Pronunciation, without_stress

# A word for each English sound, with the letters that spell it in brackets, and its symbols in ARPAbet and IPA.
_SYMBOLS = {
    "f[a]ther": "AA ɑ ɑː",
    "c[a]t": "AE æ",
    "c[u]p": "AH ʌ",
    "s[aw]": "AO ɔ ɔː",
    "c[ow]": "AW aʊ",
    "m[y]": "AY aɪ",
    "[b]at": "B b",
    "[ch]air": "CH tʃ ʧ",
    "[d]og": "D d",
    "[th]is": "DH ð",
    "b[e]d": "EH ɛ",
    "b[ir]d": "ER ɚ ɝ ɜː",
    "d[ay]": "EY eɪ",
    "[f]ish": "F f",
    "[g]oat": "G ɡ g",
    "[h]at": "HH h",
    "s[i]t": "IH ɪ",
    "s[ee]": "IY i iː",
    "[j]am": "JH dʒ ʤ",
    "[k]ey": "K k",
    "[l]eg": "L l",
    "[m]an": "M m",
    "[n]ose": "N n",
    "si[ng]": "NG ŋ",
    "g[o]": "OW oʊ əʊ",
    "b[oy]": "OY ɔɪ ɔʏ",
    "[p]en": "P p",
    "[r]ed": "R ɹ",
    "[s]un": "S s",
    "[sh]oe": "SH ʃ",
    "[t]op": "T t",
    "[th]in": "TH θ",
    "b[oo]k": "UH ʊ",
    "m[oo]n": "UW u uː",
    "[v]an": "V v",
    "[w]et": "W w",
    "[y]es": "Y j",
    "[z]oo": "Z z",
    "mea[s]ure": "ZH ʒ",
}
_KEY_WORDS = {symbol: word for word, symbols in _SYMBOLS.items() for symbol in symbols.split()}
_MOST_NAMED = 5  # Sounds in one message.

Example = tuple[str, Pronunciation]  # A word as it is written, and its phones.


def missing_sounds(pronunciations: Iterable[Pronunciation], phone_set: PhoneSet) -> list[str]:
    """The phones of the set that none of these words has."""
    recorded = {without_stress(phone) for phones in pronunciations for phone in phones}
    return sorted(set(phone_set.phones) - recorded - {PAUSE})


def sound_names(phones: Sequence[str], phone_set: PhoneSet, examples: Iterable[Example] = ()) -> list[str]:
    """A name for each phone, such as `the "oy" sound in "boy"`.

    Args:
        examples: words of the voice's language, such as those of its lexicon or of the prompts that are left.
            Outside English, the shortest one that has a sound names it.
    """
    words = _shortest_words(phones, examples) if phone_set.is_ipa else {}
    names = []
    for phone in phones:
        if phone in words:
            names.append(f'the "{phone}" sound in "{words[phone]}"')
        elif phone in _KEY_WORDS:
            before, letters, after = re.split(r"[\[\]]", _KEY_WORDS[phone])
            foreign = "the English word " if phone_set.is_ipa else ""
            names.append(f'the "{letters}" sound in {foreign}"{before}{letters}{after}"')
        else:
            names.append(f'the "{phone}" sound')
    return names


def name_sounds(phones: Sequence[str], phone_set: PhoneSet, examples: Iterable[Example] = ()) -> str:
    """The `sound_names` as one phrase for a message. Of many, it gives the first few and counts the rest."""
    names = sound_names(phones[:_MOST_NAMED], phone_set, examples)
    if len(phones) > _MOST_NAMED:
        names.append(f"{len(phones) - _MOST_NAMED} more")
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def _shortest_words(phones: Collection[str], examples: Iterable[Example]) -> dict[str, str]:
    words: dict[str, str] = {}
    for word, pronunciation in examples:
        for phone in map(without_stress, pronunciation):
            if phone in phones and (phone not in words or len(word) < len(words[phone])):
                words[phone] = word
    return words
