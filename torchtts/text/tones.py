"""Tell from its marks and words how each clause of a sentence ends: level, falling or rising."""

from collections.abc import Iterator

from torchtts.data.utterance import RISING, SENTENCE_ENDS, Sentence, Word
from torchtts.text.conventions import Conventions

_FALLING = "L-L%"


def set_tones(sentence: Sentence, conventions: Conventions, *, is_open: bool) -> None:
    """Set its tone, and the boundary tones of the questions within it, as in: "Are you coming?" she asked."""
    if not sentence.words:
        return
    *quoted, last = _clauses(sentence.words)
    for clause in quoted:
        if clause.words[-1].punctuation == "?":
            tone = _question_tone(clause, conventions)
            _end_with(clause.words[-1], RISING if tone == "yes-no" else _FALLING)
    sentence.tone = "open" if is_open else _tone(last, conventions)


def _clauses(words: list[Word]) -> Iterator[Sentence]:
    start = 0
    for end, word in enumerate(words, 1):
        if word.punctuation in SENTENCE_ENDS or end == len(words):
            yield Sentence(words[start:end])
            start = end


def _tone(clause: Sentence, conventions: Conventions) -> str:
    mark = clause.words[-1].punctuation
    if mark == "?" or (not mark and conventions.is_unmarked_question(clause)):
        return _question_tone(clause, conventions)
    return "exclamation" if mark == "!" else "statement"


def _question_tone(clause: Sentence, conventions: Conventions) -> str:
    """A choice rises on its first alternative, and then falls."""
    alternative = conventions.first_alternative(clause)
    if alternative is None:
        return conventions.question_tone(clause)
    _end_with(clause.words[alternative], RISING)
    return "question"


def _end_with(word: Word, boundary: str) -> None:
    if word.boundary is None:  # Or SSML has already said that there is no break here.
        word.boundary = boundary
