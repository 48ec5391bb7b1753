"""How English is written."""

import re

from torchtts.data.phone_set import Pronunciation
from torchtts.data.utterance import Sentence
from torchtts.text.conventions import Conventions
from torchtts.text.en import alphabets, questions
from torchtts.text.en.dictionary import lookup
from torchtts.text.en.emoji import emoji_names
from torchtts.text.en.rules import RULES, abbreviations, capitals, hurried, words
from torchtts.text.en.rules.say_as import say_as
from torchtts.text.en.rules.tables import FUNCTION_WORDS, STARTERS
from torchtts.text.rules import END, Match, Rule, after, word_after
from torchtts.text.tokens import Token, is_letter

_POSSESSIVE = re.compile(rf"'[sS]{END}")
_MAY_BE_STRESSED = (capitals.word_in_capitals, hurried, words.word, hurried.hurried_word)
_LEAD_ON = ("e.g.", "i.e.", "vs.", "v.", "cf.", "viz.", "feat.", "esp.", "approx.")
_END_NAMES = ("jr.", "sr.", "inc.", "co.", "corp.", "ltd.", "bros.", "dept.", "univ.")


class EnglishConventions(Conventions):
    name = "English"
    rules = RULES
    function_words = FUNCTION_WORDS
    links = frozenset("and but or because which that when while although so if who where".split())
    titles = ("Mr.", "Mrs.", "Ms.", "Dr.", "Prof.", "St.")

    def is_ordinary(self, word: str) -> bool:
        return bool(lookup(word))

    def finish(self, tokens: list[Token], match: Match, rule: Rule | None) -> int:
        """Add emphasis, a possessive, or the sentence end that an abbreviation's full stop also stands for."""
        if rule is words.everyday_word or tokens[-1].kind != "word":
            return match.end()
        if rule and len(tokens) == 1:
            _keep_writing(tokens[0], match, rule)
        if possessive := _POSSESSIVE.match(match.string, match.end()):
            tokens[-1].text += "'s"
            return possessive.end()
        if match[0].endswith(".") and not (rule and rule.leads_on) and _ends_sentence(match, rule):
            tokens.append(Token("punctuation", ".", written="."))
        return match.end()

    def question_tone(self, sentence: Sentence) -> str:
        return questions.tone(sentence)

    def is_unmarked_question(self, sentence: Sentence) -> bool:
        return questions.is_unmarked(sentence)

    def first_alternative(self, question: Sentence) -> int | None:
        return questions.first_alternative(question)

    def emoji_names(self, emoji: str) -> str:
        return emoji_names(emoji)

    def say_as(self, kind: str, form: str, text: str) -> str | None:
        return say_as(kind, form, text)

    def read_phones(self, text: str, where: str, alphabet: str | None = None) -> Pronunciation:
        return alphabets.read_phones(text, where, alphabet)

    def is_respelling(self, text: str) -> bool:
        return alphabets.is_respelling(text)

    def read_syllables(self, text: str) -> Pronunciation:
        if not alphabets.is_stressed_syllables(text):
            return ()
        from torchtts.text.en.suggestions import respelled  # It needs torch, which reading text does not.

        return respelled(text)


def _keep_writing(token: Token, match: Match, rule: Rule) -> None:
    """Give a word its own letter case, for the tagger, and the emphasis that its capitals or its length ask for."""
    written = words.fold(match[0])
    if written.lower() == token.text.lower():
        token.written = written
    if rule is hurried.drawn_out_word:
        token.emphasis = len(written) > len(token.text) + 1 and not hurried.sound(token.text)  # One more is a slip.
    elif rule in _MAY_BE_STRESSED and written.isupper() and not is_letter(token.text):
        token.emphasis = capitals.is_stressed(token.text, match)


def _ends_sentence(match: Match, rule: Rule | None) -> bool:
    """Whether the full stop of an abbreviation is also that of its sentence."""
    written = match[0].lower()
    following = word_after(match)
    if written in _LEAD_ON:
        return False
    if not after(match, 3).strip(" \"')"):
        return True
    if rule is abbreviations.inclusion:
        return not abbreviations.has_object(match)
    is_name = rule is abbreviations.dotted_letters or following == "I" or written in _END_NAMES
    goes_on = is_name or following.isupper() or following.endswith("day")  # As in "9 a.m. Monday".
    return following[:1].isupper() and (following.lower() in STARTERS or not goes_on)


ENGLISH_CONVENTIONS = EnglishConventions()
