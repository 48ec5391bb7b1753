"""How any language but English is written, as far as Unicode, CLDR and the language's table tell."""

import re
import unicodedata
from functools import cache

from torchtts.data.phone_set import Pronunciation
from torchtts.data.utterance import Sentence
from torchtts.text.conventions import Conventions
from torchtts.text.general import notation
from torchtts.text.general.agreement import Form
from torchtts.text.general.cldr import language_name
from torchtts.text.general.grammar import Grammar
from torchtts.text.general.numerals import LONGEST_NUMBER
from torchtts.text.general.rules import rules_for
from torchtts.text.general.rules.dates import read_date
from torchtts.text.general.rules.signs import UNREAD
from torchtts.text.general.rules.words import Words
from torchtts.text.rules import Match, Rule, after, followed, letters
from torchtts.text.tokens import Token

# By the words in a punctuation mark's Unicode name.
_MARKS = {
    "INVERTED": '"',
    "QUESTION MARK": "?",
    "EXCLAMATION MARK": "!",
    "FULL STOP": ".",
    "DANDA": ".",
    "COMMA": ",",
    "SEMICOLON": ";",
    "DECIMAL SEPARATOR": ".",
    "THOUSANDS SEPARATOR": "'",
    "PERCENT": "%",
}
_SPELLED_KINDS = ("characters", "spell-out", "verbatim", "digits", "telephone")  # Of SSML's say-as.


class GeneralConventions(Conventions):
    """With `passes_on`, what a language without a table has no words for goes to the source of phones as it is."""

    def __init__(self, code: str, *, passes_on: bool = False) -> None:
        self.name = language_name(code) or code
        self.grammar = Grammar(code)
        self._words = Words(code, self.grammar)
        self._is_greek = code.split("-")[0] == "el"
        table = self.grammar.table
        self.function_words = frozenset(table.words["function"].split())
        self.links = frozenset(table.words["links"].split())
        self.titles = tuple(table.words["titles"].split())
        passes_on = passes_on and table.is_common
        self.rules = [
            self._words.elision(),
            *rules_for(self.grammar, passes_on=passes_on),
            *self._words.rules(passes_on=passes_on),
        ]

    def prepare(self, block: str) -> str:
        if not block.isascii():
            block = block.translate({ord(char): _plain_mark(char) for char in set(block)})
        return block.replace(";", "?") if self._is_greek else block

    def overrules(self, entry: Match) -> bool:
        """A whole dictionary has "z" and "Euro", which must not break up "z. B." or a sum of money."""
        for rule in self.rules_at(entry[0][0]):
            match = rule.pattern.match(entry.string, entry.start(), entry.endpos)
            if match and match.end() > entry.end() and rule.read(match) is not None:
                return True
        return False

    def finish(self, tokens: list[Token], match: Match, rule: Rule | None) -> int:
        if rule is None:
            return match.end()
        if rule.name == UNREAD:
            tokens[:] = [Token("unspeakable", match[0], rule="warning")]
        elif rule.name == "word":
            # The hyphen is kept in sight, so that the source of phones gets the whole of "a-t-il".
            is_joined = len(tokens) == 1 and followed(match, r"-[^\W\d_]")
            tokens[0].written = f"{match[0]}-" if is_joined else match[0]
        elif not rule.leads_on and tokens[-1].kind == "word" and self._ends_sentence(match):
            tokens.append(Token("punctuation", ".", written="."))
        return match.end()

    def question_tone(self, sentence: Sentence) -> str:
        """A question word counts at the start, after a name, or after a clause such as "if it rains".

        Elsewhere it may as well open a relative clause.
        """
        lists = self.grammar.lists
        for phrase in sentence.phrases:
            if lists.starts("<question-start>", " ".join(word.text for word in phrase)):
                return "question"
            is_name = len(phrase) == 1 and not lists.holds("<knowing>", phrase[0].text)
            if not is_name and phrase[0].text not in self.links:
                break
        is_open = any(lists.holds("<question-anywhere>", word.text) for word in sentence.words)
        return "question" if is_open else "yes-no"

    def say_as(self, kind: str, form: str, text: str) -> str | None:
        grammar = self.grammar
        if kind in _SPELLED_KINDS:
            parts = [grammar.numerals.digits(char) or letters(char) for char in text if char.isalnum()]
            return " ".join(parts) if parts and self._words.is_own_script(text) else None
        if kind == "date":
            return read_date(grammar, text, form)
        if kind == "ordinal" and (number := re.fullmatch(rf"(\d{{1,{LONGEST_NUMBER}}})\.?", text)):
            return grammar.numerals.spell(int(number[1]), Form("ordinal"))
        if kind in ("cardinal", "number") and re.fullmatch(grammar.amounts.source, text):
            return grammar.number(grammar.amounts.parse(text))
        return None

    def read_phones(self, text: str, where: str, alphabet: str | None = None) -> Pronunciation:
        return notation.read_phones(text, where, alphabet)

    def _ends_sentence(self, match: Match) -> bool:
        """Whether an abbreviation's full stop also stands for the end of its sentence."""
        if not match[0].endswith("."):
            return False
        following = after(match).lstrip(" \"')")
        return not following or (following[0].isupper() and self.grammar.lists.starts("<starters>", following))


@cache
def _plain_mark(char: str) -> str:
    name = unicodedata.name(char, "") if unicodedata.category(char) == "Po" else ""
    return next((mark for words, mark in _MARKS.items() if words in name), char)
