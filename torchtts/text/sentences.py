"""Group tokens into sentences."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from torchtts.data.utterance import PUNCTUATION, SENTENCE_ENDS, Sentence, Word
from torchtts.text.conventions import Conventions
from torchtts.text.tokens import Token
from torchtts.text.tones import set_tones

# Sentences with more than this are spoken in parts, which bounds memory whatever the text.
MOST_LETTERS = 320
_LEAST_LETTERS = 4  # That any word counts as.
_MOST_MARKS = 4  # Of punctuation in a row. More would only slow the tagger.
_EMPHATIC_ACCENT = 2


@dataclass
class Draft:
    """A sentence whose words have no tags or phones yet, with its tokens."""

    sentence: Sentence = field(default_factory=Sentence)
    tokens: list[Token] = field(default_factory=list)


def drafts(tokens: Iterable[Token], conventions: Conventions) -> Iterator[Draft]:
    """Sentences, lazily. Breaks and marks stay with the sentence before them."""
    pending: list[Token] = []
    letters = 0  # In the pending words.
    ending = ""  # The mark since the last word, if it may end a sentence.
    ends_paragraph = False
    for token in tokens:
        if token.kind == "word":
            if letters and ending and not _runs_on(ending, pending[-1], token):
                yield _draft(pending, conventions, ends_paragraph=ends_paragraph)
                pending = []
                letters = 0
            elif letters and letters + len(token.text) > MOST_LETTERS:
                cut = _best_cut(pending, conventions)
                yield _draft(pending[:cut], conventions, is_open=True)
                pending = pending[cut:]
                letters = sum(len(kept.text) + 1 for kept in pending if kept.kind == "word")
            letters += max(len(token.text) + 1, len(token.phones), _LEAST_LETTERS)
            ending = ""
            ends_paragraph = False
        elif token.kind in ("line", "sentence", "paragraph"):
            ending = "."
            ends_paragraph |= token.kind == "paragraph"
            continue
        elif token.kind == "punctuation":
            if token.text in (*SENTENCE_ENDS, "..."):
                ending = token.text
            if sum(earlier.kind == "punctuation" for earlier in pending[-_MOST_MARKS:]) == _MOST_MARKS:
                continue
        pending.append(token)
    if letters or any(token.kind in ("break", "mark") for token in pending):
        yield _draft(pending, conventions)


def _runs_on(ending: str, previous: Token, word: Token) -> bool:
    """As in: "Wait!" she said. Or: I knocked... nobody came."""
    if not word.written[:1].islower() or previous.kind != "punctuation" or previous.voice != word.voice:
        return False
    return ending == "..." or (ending in ("?", "!") and not previous.text)


def _best_cut(tokens: list[Token], conventions: Conventions) -> int:
    """Before the word, in the later part, that best starts a phrase."""

    def merit(index: int) -> tuple[bool, bool, bool, int]:
        previous = tokens[index - 1]
        token = tokens[index]
        opens = token.text in conventions.function_words and previous.text not in conventions.function_words
        return previous.kind == "punctuation", token.text in conventions.links, opens, index

    places = [index for index, token in enumerate(tokens) if token.kind == "word"]
    return max(places[(len(places) + 1) // 2 :], key=merit, default=len(tokens))


def _draft(
    tokens: list[Token], conventions: Conventions, *, ends_paragraph: bool = False, is_open: bool = False
) -> Draft:
    sentence = Sentence(ends_paragraph=ends_paragraph)
    words = sentence.words
    for token in tokens:
        if token.kind == "word":
            words.append(_word(token))
            sentence.voice = token.voice
        elif token.kind == "mark":
            sentence.marks.append((token.text, len(words)))
        elif token.kind == "break" and not words:
            sentence.lead += token.seconds or 0.0
        elif token.kind == "break":
            words[-1].pause = (words[-1].pause or 0.0) + (token.seconds or 0.0)
            words[-1].boundary = "" if token.text == "none" else None
        elif words:
            words[-1].punctuation = max(words[-1].punctuation, token.text, key=PUNCTUATION.index)
    set_tones(sentence, conventions, is_open=is_open)
    return Draft(sentence, [token for token in tokens if token.kind in ("word", "punctuation")])


def _word(token: Token) -> Word:
    accent = _EMPHATIC_ACCENT if token.emphasis and token.accent is None else token.accent
    emphasis = token.emphasis and accent == _EMPHATIC_ACCENT
    return Word(token.text.lower(), token.span, token.phones, accent=accent, style=token.style, emphasis=emphasis)
