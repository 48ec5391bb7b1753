"""What a language's front end does. Building and speaking use the same one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from torchtts.data.language import Language
from torchtts.data.phone_set import Pronunciation
from torchtts.data.transcript import Transcript
from torchtts.data.utterance import Sentence, Utterance
from torchtts.text import drafting
from torchtts.text.conventions import Conventions
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft

if TYPE_CHECKING:
    from torch import Tensor


class Frontend(ABC):
    """Text to sentences of words with phones, in two steps: a lazy one for each text, and a batched one for all.

    Attributes:
        conventions: how the language is written, which is all that the first step needs.
        description: the language and the source of its phones, in words for a user.
        rule_priors: for each rule that makes a `Variant`, the probability that a speaker takes it.
    """

    language: Language
    conventions: Conventions
    description: str
    rule_priors: Mapping[str, float]

    def read(
        self,
        text: str,
        lexicon: Lexicon,
        *,
        ssml: bool = False,
        markup: str | None = None,
        strict: bool = False,
        median_f0: float = drafting.USUAL_F0,
    ) -> Iterator[Draft]:
        """Split into sentences of spoken words. If `strict`, a text of which nothing can be spoken is an error."""
        return drafting.read(
            text, lexicon, self.conventions, ssml=ssml, markup=markup, strict=strict, median_f0=median_f0
        )

    @abstractmethod
    def complete(self, drafts: Sequence[Draft], lexicon: Lexicon) -> list[Sentence]:
        """Give the words their phones, and their tags and heads where the language has models for them."""

    def pronounce(self, drafts: Sequence[Draft], lexicon: Lexicon) -> None:
        """Give the words their phones as quickly as can be, for counting the sounds of very long texts."""
        self.complete(drafts, lexicon)

    def pronunciations(self, word: str) -> list[Pronunciation]:
        """What the language's own dictionary has for a word in lower case, the usual pronunciation first."""
        return []

    def carrier_phrases(self, sentences: Iterable[Sequence[Pronunciation]]) -> list[str]:
        """Phrases to record for the diphones that `sentences` lack, if the language has a dictionary to find them."""
        return []

    def read_phones(self, text: str, where: str) -> Pronunciation:
        """Parse a pronunciation that a user wrote. `where` starts the message if it cannot be read."""
        return self.conventions.read_phones(text, where)

    @abstractmethod
    def transcript(self, utterance: Utterance) -> Transcript:
        """A recording's text with each word's variants, for alignment."""

    def tensors(self) -> dict[str, "Tensor"]:
        """What it has learnt from a corpus, for the voice to keep among its models."""
        return {}


def analyse(
    frontend: Frontend, texts: Sequence[str], lexicon: Lexicon | None = None, *, ssml: bool = False
) -> list[Utterance]:
    """Both steps, for many texts."""
    lexicon = lexicon or Lexicon()
    drafts = [list(frontend.read(text, lexicon, ssml=ssml)) for text in texts]
    frontend.complete([draft for group in drafts for draft in group], lexicon)
    return [Utterance(text, [draft.sentence for draft in group]) for text, group in zip(texts, drafts, strict=True)]
