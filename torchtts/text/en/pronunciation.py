"""Give every word its phones."""

from collections.abc import Sequence
from functools import lru_cache

from torchtts.data.phone_set import Pronunciation, is_vowel
from torchtts.data.utterance import Word
from torchtts.text.en.dictionary import LETTER_NAMES, lookup, usual_pronunciation
from torchtts.text.en.letter_to_sound import guess
from torchtts.text.en.morphology import derive, with_s
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft
from torchtts.text.tokens import Token

# Within a phrase, then when stressed or last.
_WEAK_AND_STRONG = {
    "a": ("AH0", "EY1"), "an": ("AH0 N", "AE1 N"), "and": ("AE1 N", "AE1 N D"), "the": ("DH AH0", "DH IY1"),
    "to": ("T AH0", "T UW1"), "of": ("AH0 V", "AH1 V"), "was": ("W AH0 Z", "W AA1 Z"), "can": ("K AH0 N", "K AE1 N"),
    "than": ("DH AH0 N", "DH AE1 N"), "for": ("F ER0", "F AO1 R"),
}  # fmt: skip
_BEFORE_VOWEL = {"and": ("AE1", "N", "D"), "the": ("DH", "IY0"), "to": ("T", "UW0")}


def pronounce(drafts: Sequence[Draft], lexicon: Lexicon) -> None:
    """Fill in the phones that markup, the lexicon and the homograph classifier left open."""
    unknown: list[tuple[Word, str]] = []
    for draft in drafts:
        tokens = [token for token in draft.tokens if token.kind == "word"]
        for word, token in zip(draft.sentence.words, tokens, strict=True):
            _look_up(word, token, lexicon)
            if not word.phones:
                # A user's own letter-to-sound model knows nothing of names.
                is_name = token.written.removesuffix("'s").istitle() and not lexicon.guess
                unknown.append((word, _spelling(word, is_name=is_name)))
    if unknown:
        spellings = sorted({spelling for _, spelling in unknown})
        guessed = dict(zip(spellings, (lexicon.guess or guess)(spellings), strict=True))
        for word, spelling in unknown:
            word.phones = with_s(guessed[spelling]) if word.text.endswith("'s") else guessed[spelling]
            word.origin = "guessed"
    for draft in drafts:
        _connect(draft.sentence.words)


def _look_up(word: Word, token: Token, lexicon: Lexicon) -> None:
    """Set its phones and their origin, if anything but letter-to-sound knows them."""
    is_possessive = token.text.endswith("'s")
    if word.phones:
        if token.phones and is_possessive and not token.written.lower().endswith("'s"):  # The "'s" stood outside.
            word.phones = with_s(word.phones)
    elif token.text[0].isupper():
        name = LETTER_NAMES[word.text[0]]
        word.phones = with_s(name) if is_possessive else name
        word.origin = "letter"
    elif lexicon.entries and (phones := derive(word.text, lexicon.phones, 1)):
        word.phones = phones
    else:
        word.phones, word.origin = _from_dictionary(word.text)


def _spelling(word: Word, *, is_name: bool) -> str:
    """As `guess` takes it."""
    letters = "".join(letter for letter in word.text.removesuffix("'s") if "a" <= letter <= "z") or "a"
    return letters.title() if is_name else letters


@lru_cache(maxsize=20_000)
def _from_dictionary(word: str) -> tuple[Pronunciation, str]:
    phones = usual_pronunciation(word)
    if word.startswith("un") and phones[:1] == ("AH0",) and len(word) > 5 and word != "unless" and lookup(word[2:]):
        phones = ("AH2", *phones[1:])  # Reduced, "unable" would sound like "enable".
    return (phones, "dictionary") if phones else (derive(word, usual_pronunciation), "derived")


def _connect(words: list[Word]) -> None:
    """Weak forms, and the other changes that a word's neighbours bring."""
    for word, following in zip(words, [*words[1:], None], strict=False):
        if word.origin != "dictionary":
            continue
        runs_on = following is not None and not word.punctuation and not word.pause and word.accent != 2
        if word.text in _WEAK_AND_STRONG:
            is_stranded = following is not None and following.pos in ("IN", "CC") and word.text != "and"
            is_weak = runs_on and not is_stranded and (word.text != "can" or word.pos == "MD")
            weak, strong = _WEAK_AND_STRONG[word.text]
            word.phones = tuple((weak if is_weak else strong).split())
            if is_weak and following and is_vowel(following.phones[0]):
                word.phones = _BEFORE_VOWEL.get(word.text, word.phones)
        elif word.text == "used" and following and following.text == "to" and not _is_passive(words, word):
            word.phones = ("Y", "UW1", "S", "T")


def _is_passive(words: list[Word], used: Word) -> bool:
    """As in "it is used to cut", against "we used to cut" and "we are used to it"."""
    index = next(index for index, word in enumerate(words) if word is used)
    return used.pos == "VBN" and any(word.pos == "VB" for word in words[index + 2 : index + 3])
