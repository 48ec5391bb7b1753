"""English pronunciations as users write them: ARPAbet, IPA, X-SAMPA or Microsoft's SAPI."""

import re
import unicodedata

from torchtts.data.phone_set import Pronunciation
from torchtts.errors import Error
from torchtts.text.conventions import STORED
from torchtts.text.en.phones import PHONE_SET, SYMBOLS, VOWELS
from torchtts.text.en.rules.tables import word_set
from torchtts.text.x_sampa import to_ipa

_PAIRS = (
    "aɪ AY aʊ AW eɪ EY oʊ OW əʊ OW ɔɪ OY ai AY au AW ei EY ou OW oi OY ɔi OY oɪ OY ɑɪ AY ɑʊ AW "
    "tʃ CH dʒ JH ɜɹ ER ɜr ER ɑ AA ɒ AA a AA æ AE ʌ AH ə AH ɐ AH ɔ AO ɛ EH e EY "
    "ɚ ER ɝ ER ɜ ER ɪ IH ɨ IH ᵻ IH i IY o OW ʊ UH u UW ʉ UW ʧ CH ʤ JH ʃ SH ʒ ZH θ TH ð DH ŋ NG ɹ R r R ɻ R ɡ G g G "
    "j Y h HH ɾ T ʔ T ɫ L ʍ W x K b B d D f F k K l L m M n N p P s S t T v V w W z Z "
    "c K ɟ G ɲ N ʎ L ç HH ɦ HH ʈ T ɖ D ɱ M ʋ V"  # The allophones in Montreal Forced Aligner's dictionaries.
).split()
_IPA = dict(zip(_PAIRS[::2], _PAIRS[1::2], strict=True))
_SYMBOL = re.compile("|".join(_IPA) + "|.")
# Montreal Forced Aligner writes these as one phone between spaces.
_SPACED = {"aj": "aɪ", "aw": "aʊ", "ej": "eɪ", "ow": "oʊ", "ɔj": "ɔɪ", "əw": "oʊ", "d̪": "ð", "t̪": "θ", "ɾ̃": "n"}
_ALIASES = {**PHONE_SET.aliases, "H": "HH"}


def read_phones(text: str, where: str, alphabet: str | None = None) -> Pronunciation:
    """Parse a pronunciation; without an `alphabet`, tell which it is. Unmarked stress falls on the first full vowel."""
    kind = (alphabet or ("arpabet" if _looks_like_arpabet(text) else "ipa")).lower()
    if kind == "ipa":
        names = _from_ipa(text, where)
    elif "sampa" in kind:
        names = _from_ipa(to_ipa(text), where)
    elif "sapi" in kind:
        names = _from_sapi(text, where)
    elif re.search("arpa|cmu", kind) or kind == STORED:
        names = _from_arpabet(text, where)
    else:
        raise Error(f'{where}: unknown alphabet "{alphabet}". Use "ipa", "x-sampa", "sapi" or "x-arpabet".')
    if not names:
        raise Error(f"{where}: the pronunciation is empty.")
    bare = [index for index, name in enumerate(names) if name in VOWELS]
    if bare and not any(name.endswith("1") for name in names):
        names[bare[0]] += "1"
    return tuple(name + "0" if name in VOWELS else name for name in names)


def is_respelling(text: str) -> bool:
    """Whether `text` is plain words such as "jif" or "shiv-AWN", and not phones with or without a slip."""
    parts = text.split()
    phones = sum(_is_arpabet(part.upper()) or part in _IPA or part in _SPACED for part in parts)
    is_slip = 2 * phones >= len(parts) and text.isupper()
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z -]*(?:'[st])?", text)) and phones < len(parts) and not is_slip


def is_stressed_syllables(text: str) -> bool:
    """Whether `text` is syllables such as "shiv-AWN". "X-ray", "Wi-Fi" and "US-based" are just words."""
    if not re.fullmatch("[A-Za-z]+(?:[-– ][A-Za-z]+)+", text):
        return False
    for word in text.split():
        parts = re.split("[-–]", word)
        stressed = [part for part in parts if part.isupper() and len(part) > 1 and re.search("[AEIOUY]", part)]
        weak = [part for part in parts if not part.isupper()]
        is_compound = not word_set("initialisms").isdisjoint(stressed) and any(len(part) > 4 for part in weak)
        if stressed and weak and not is_compound:
            return True
    return False


def _is_arpabet(name: str) -> bool:
    return name in SYMBOLS or name in VOWELS or name in _ALIASES


def _looks_like_arpabet(text: str) -> bool:
    return all(map(_is_arpabet, text.upper().split())) or bool(text.isascii() and re.search(r"[A-Z\d]", text))


def _from_arpabet(text: str, where: str) -> list[str]:
    for name in text.upper().split():
        if not _is_arpabet(name):
            raise Error(f'{where}: "{name}" is not an ARPAbet phone. Write phones like HH AH0 L OW1.')
    return [_ALIASES.get(name, name) for name in text.upper().split()]


def _from_sapi(text: str, where: str) -> list[str]:
    """ARPAbet in lower case, with marks between syllables, and with stress as a digit after its vowel."""
    names: list[str] = []
    for part in re.sub(r"[-!&,.?_]", " ", text).split():
        vowels = [index for index, name in enumerate(names) if name[:2] in VOWELS]
        if part in ("1", "2") and vowels:
            names[vowels[-1]] = names[vowels[-1]][:2] + part
        else:
            names += _from_arpabet(part, where)
    return names


def _from_ipa(text: str, where: str) -> list[str]:
    parts = text.split()
    text = " ".join(_SPACED.get(part, part) for part in parts) if len(parts) > 1 else text
    text = re.sub("(.)\u0329", r"ə\1", unicodedata.normalize("NFD", text.replace("ç", "h")))
    text = re.sub(r"(?<=t) (?=ʃ)|(?<=d) (?=ʒ)|(?<=[aeoɔ]) (?=[iu])", ".", text.replace("ə˞", "ɚ").replace("ɜ˞", "ɝ"))
    names = []
    stress = ""  # Of the next vowel.
    for symbol in _SYMBOL.findall(re.sub(r"[\s/\[\]()ːˑ:ʰʲʷˠ‿\u0300-\u036f]", "", text).replace("˞", "ɹ")):
        if symbol in "ˈ'ˌ":
            stress = "2" if symbol == "ˌ" else "1"
        elif symbol in ".-":  # Between syllables. It has kept its neighbours from being read as one phone.
            continue
        elif symbol not in _IPA:
            raise Error(f'{where}: "{symbol}" is not an IPA symbol of English. Use the nearest English sound.')
        elif _IPA[symbol] in VOWELS:
            names.append(_IPA[symbol] + (stress or ("0" if symbol in "əɚ" else "")))
            stress = ""
        else:
            names.append(_IPA[symbol])
    return names
