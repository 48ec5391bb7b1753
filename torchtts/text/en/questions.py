"""Tell English questions from statements, and their kinds from each other, by their words."""

import re
from itertools import dropwhile

from torchtts.data.utterance import Sentence
from torchtts.text.en.rules.tables import FUNCTION_WORDS, word_set
from torchtts.text.rules import any_of

_QUESTION_WORDS = word_set("question_words")
_AUXILIARIES = word_set("auxiliaries")
_SUBJECTS = ("i", "you", "we", "they", "he", "she", "it", "the")
_LONGEST_ALTERNATIVE = 5  # Words. Where more follow, "or" only joins two parts of a longer question.
_LONGEST_UNMARKED = 14  # Words. A longer text without a mark is more likely a transcript than a typed question.

_WH = any_of(_QUESTION_WORDS)
_AUXILIARY = rf"(?:{any_of(_AUXILIARIES)}(?:n't)?|can't|won't)"
_PERSON = r"(?:i|you|u|we|they|he|she|there|(?:some|any|every)(?:one|body))"
_THING = r"(?:it|this|that|these|those|the|my|your|his|her|our|their|(?:some|any|every)thing)"
_NOT_ASKING = "had |were it|should you (?:need|wish|have|require)|may you|do(?:n't)? you dare"
# The ways in which a question starts.
_ASKING = re.compile(
    "|".join(
        f"(?:{pattern})(?: |$)"
        for pattern in (
            rf"(?!{_NOT_ASKING}){_AUXILIARY} {_PERSON}",
            rf"(?!do |don't |have |had |may |were it){_AUXILIARY} {_THING}",  # Not "do it" or "have this".
            r"(?:is|are|does|did|has) (?!not )\w+ \w+|r u",
            rf"{_WH}(?:'s|'re|'d|'ll| {_AUXILIARY}| about| else| happened| now| next)",
            rf"(?:what|which|whose) (?!an? |{_PERSON} |{_THING} )(?:\w+ ){{1,3}}{_AUXILIARY}",
            rf"how (?:much|many|long|far|old|often|soon)(?:$| (?!{_PERSON} |{_THING} ))\w*|how come|why not",
            r"who (?:\w+ed|wants|needs|knows|left|took|said|made|won|told|came|put|ate)",
            rf"{_WH}$",
        )
    )
)


def tone(question: Sentence) -> str:
    """One that asks who, what or where is a "question", which falls. Any other is "yes-no", which rises."""
    if [word.text for word in question.words] == ["what"]:  # It asks to hear something again.
        return "yes-no"
    for phrase in question.phrases:
        first, second, *_ = [*(word.text.split("'")[0] for word in phrase[:2]), ""]
        is_clause = first in ("when", "where") and second in _SUBJECTS  # When you left, was it dark?
        is_lead_in = first in FUNCTION_WORDS - _AUXILIARIES or first in word_set("lead_ins")
        if (first in _QUESTION_WORDS and not is_clause) or (is_lead_in and second in _QUESTION_WORDS):
            return "question"
        if first in _AUXILIARIES:
            break
    return "yes-no"


def is_unmarked(sentence: Sentence) -> bool:
    """Whether a sentence without a question mark starts as only a question does, perhaps after "hey" or a name."""
    if len(sentence.words) > _LONGEST_UNMARKED:
        return False
    opening, *others = sentence.phrases
    phrases = [opening, *others[:1]] if len(opening) <= 2 else [opening]
    for phrase in phrases:
        words = dropwhile(word_set("lead_ins").__contains__, (word.text for word in phrase))
        if _ASKING.match(" ".join(words)):
            return True
    return False


def first_alternative(question: Sentence) -> int | None:
    """The word before the "or" of "Tea or coffee?", and not of "a day or two" or "any brothers or sisters"."""
    texts = [word.text for word in question.words]
    if "or" not in texts[1:-1]:
        return None
    link = max(index for index, text in enumerate(texts[:-1]) if text == "or")
    if texts[link + 1] in word_set("no_alternatives") or not word_set("no_choice").isdisjoint(texts[:link]):
        return None
    is_new_clause = question.words[link - 1].punctuation or texts[link + 1] in _AUXILIARIES
    if len(texts) - link - 1 > _LONGEST_ALTERNATIVE and not is_new_clause:
        return None
    is_offered = any(word.punctuation for word in question.words[:link])  # Which is it, tea or coffee?
    return link - 1 if is_offered or tone(question) == "yes-no" else None
