"""What a language tells the mechanisms that read text."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cached_property

from torchtts.data.phone_set import Pronunciation
from torchtts.data.utterance import Sentence
from torchtts.text.rules import At, Match, Rule
from torchtts.text.tokens import Token

STORED = "stored"  # The alphabet of pronunciations that a voice keeps: the symbols of its own phone set.


class Conventions(ABC):
    """How a language is written. The scanner, the sentence splitter and the SSML reader know nothing else of it.

    Attributes:
        name: the language's, for messages.
        rules: at each place in the text, the first that matches and does not decline is read.
        function_words: small words, after which no line or phrase is likely to end.
        links: words that start a clause, before which an overlong sentence is best cut.
        titles: abbreviations, with their full stops, that a name always follows.
    """

    name: str
    rules: Sequence[Rule]
    function_words: Collection[str] = ()
    links: Collection[str] = ()
    titles: Collection[str] = ()

    def rules_at(self, char: str) -> Sequence[Rule]:
        at_letter, at_digit, at_symbol = self._rules_by_start
        return at_digit if char.isnumeric() and not char.isalpha() else at_letter if char.isalpha() else at_symbol

    @cached_property
    def _rules_by_start(self) -> list[list[Rule]]:
        return [[rule for rule in self.rules if kind in rule.at] for kind in (At.LETTER, At.DIGIT, At.SYMBOL)]

    def prepare(self, block: str) -> str:
        """A block of text as the rules should see it, character for character."""
        return block

    def is_ordinary(self, word: str) -> bool:
        """Whether a word in lower case is an everyday one, which an abbreviation in capitals must leave alone."""
        return word in self.function_words

    def overrules(self, entry: Match) -> bool:
        """Whether a rule should read the text where a lexicon's `entry` matches."""
        return False

    def finish(self, tokens: list[Token], match: Match, rule: Rule | None) -> int:
        """Amend the tokens of a match in the light of what follows it. Returns where reading goes on."""
        return match.end()

    @abstractmethod
    def question_tone(self, sentence: Sentence) -> str:
        """For a sentence that ends in a question mark: "yes-no" if it rises, else "question"."""

    @abstractmethod
    def say_as(self, kind: str, form: str, text: str) -> str | None:
        """The reading of SSML's say-as with this interpret-as and format, or None if there is no such reading."""

    @abstractmethod
    def read_phones(self, text: str, where: str, alphabet: str | None = None) -> Pronunciation:
        """Parse a pronunciation that a user wrote. `where` starts the message if it cannot be read."""

    def is_respelling(self, text: str) -> bool:
        """Whether a lexicon's pronunciation is written as ordinary words, not as phones."""
        return False

    def is_unmarked_question(self, sentence: Sentence) -> bool:
        """Whether a sentence with no mark at its end is a question, to judge by its words."""
        return False

    def first_alternative(self, question: Sentence) -> int | None:
        """In a question that offers a choice, the index of the word before "or". It rises, and the end falls."""
        return None

    def emoji_names(self, emoji: str) -> str:
        """The words for a text that has nothing but these emoji, or nothing if the language has no names for them."""
        return ""

    def read_syllables(self, text: str) -> Pronunciation:
        """The phones of a respelling that marks its stress, such as "shiv-AWN". Empty for any other text."""
        return ()
