"""The steps of the front end for any language."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from torch import Tensor

from torchtts.data.language import Language
from torchtts.data.phone_set import Pronunciation, is_vowel, without_stress
from torchtts.data.transcript import Transcript, Variant
from torchtts.data.utterance import Sentence, Utterance, Word
from torchtts.errors import warn
from torchtts.text.conventions import Conventions
from torchtts.text.frontend import Frontend
from torchtts.text.general import stress_marks
from torchtts.text.general.inventory import fitted
from torchtts.text.general.sources import PhoneSource
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft
from torchtts.text.tokens import Token

# There is no tagger, so every word has one of these.
CONTENT_TAG = "NN"
FUNCTION_TAG = "IN"
_SOUNDLESS = ("ə0",)  # Stands in where a source finds no phone at all.


class GeneralFrontend(Frontend):
    """Words that the lexicon lacks get their phones from the `source`."""

    rule_priors: Mapping[str, float] = {}

    def __init__(self, language: Language, conventions: Conventions, source: PhoneSource) -> None:
        self.language = language
        self.conventions = conventions
        self.source = source
        self.description = f"{conventions.name}, with phones from {source.description}"
        self._function_words = frozenset(language.function_words)
        if "edition" in language.reading or language.code.split("-")[0] == "de":  # Edition 1 had no other table.
            self._function_words |= frozenset(conventions.function_words)

    def complete(self, drafts: Sequence[Draft], lexicon: Lexicon) -> list[Sentence]:
        phrases = [phrase for draft in drafts for phrase in _phrases(draft)]
        texts = [[self._text(token) for _, token in phrase] for phrase in phrases]
        for phrase, guesses in zip(phrases, self.source(texts) if texts else [], strict=True):
            for (word, token), guess in zip(phrase, guesses, strict=True):
                self._pronounce(word, _with_stress_marks(token), lexicon, guess)
        return [draft.sentence for draft in drafts]

    def read_phones(self, text: str, where: str) -> Pronunciation:
        if text.split() and self.language.phone_set.symbols.issuperset(text.split()):
            return tuple(text.split())
        return fitted(super().read_phones(text, where), self.language.phone_set, self.source.traits)

    def transcript(self, utterance: Utterance) -> Transcript:
        words = [replace(word) for word in utterance.words]
        tone = utterance.sentences[-1].tone if utterance.sentences else "statement"
        return Transcript(self.language.phone_set, Sentence(words, tone), [[Variant(word.phones)] for word in words])

    def tensors(self) -> dict[str, Tensor]:
        return self.source.tensors()

    def _text(self, token: Token) -> str:
        """What the source is given for a word."""
        if not self.source.reads_marks:
            return stress_marks.unmarked(token.text)
        return _with_stress_marks(token) + ("-" if token.written.endswith("-") else "")

    def _pronounce(self, word: Word, marked: str, lexicon: Lexicon, guess: Pronunciation) -> None:
        is_function_word = marked.lower() in self._function_words
        word.pos = FUNCTION_TAG if is_function_word else CONTENT_TAG
        phones = word.phones or lexicon.phones(word.text)
        if not phones:
            word.origin = "guessed" if self.source.settings["phones"] == "dictionary" else "dictionary"
            phones = stress_marks.with_marked_stress(guess, marked)
        if not phones:
            warn(f'"{word.text[:40]}" has no sounds that are known. Give its pronunciation in a lexicon.')
            phones = _SOUNDLESS
        if is_function_word and sum(map(is_vowel, phones)) == 1:
            phones = tuple(without_stress(phone) + "0" if is_vowel(phone) else phone for phone in phones)
        word.phones = fitted(phones, self.language.phone_set, self.source.traits)


def _with_stress_marks(token: Token) -> str:
    """Its text, in which a letter's name is a capital."""
    is_marked = "+" in token.written and token.written.lower().replace("+", "").rstrip("-") == token.text
    return stress_marks.as_acute(token.written.rstrip("-")) if is_marked else token.text


def _phrases(draft: Draft) -> Iterator[list[tuple[Word, Token]]]:
    tokens = (token for token in draft.tokens if token.kind == "word")
    for phrase in draft.sentence.phrases:
        yield list(zip(phrase, tokens, strict=False))
