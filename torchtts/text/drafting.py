"""Text to sentences of spoken words, in any language. Nothing here needs a trained model, or torch."""

import heapq
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from torchtts.errors import Error, warn
from torchtts.text.blocks import blocks
from torchtts.text.characters import plain_characters
from torchtts.text.conventions import Conventions
from torchtts.text.lexicon import Lexicon
from torchtts.text.markup import check_markup, hide_markup
from torchtts.text.scanner import Scanner
from torchtts.text.sentences import Draft, drafts
from torchtts.text.tokens import Token, spoken_tokens

USUAL_F0 = 150.0  # Hz. Where there is no voice to ask, for SSML pitches that are given in Hz.
_MOST_SHOWN = 40  # Characters, in a warning.
_MOST_BEFORE_A_WORD = 100  # Tokens that are held back while a text may still be only emoji.


class Account(NamedTuple):
    """What became of a stretch of the source: the rule that took it, and the words that it gave, if any."""

    span: tuple[int, int]
    rule: str
    words: tuple[str, ...]


def read(
    text: str,
    lexicon: Lexicon,
    conventions: Conventions,
    *,
    ssml: bool = False,
    markup: str | None = None,
    strict: bool = False,
    median_f0: float = USUAL_F0,
) -> Iterator[Draft]:
    """Sentences, lazily. What cannot be spoken brings a warning or, if `strict` and nothing else is there, an error."""
    tokens = _tokens(text, Scanner(conventions, lexicon), ssml, markup, median_f0)
    return drafts(_speakable(tokens, conventions, strict), conventions)


def explain(
    text: str, lexicon: Lexicon, conventions: Conventions, *, ssml: bool = False, markup: str | None = None
) -> list[Account]:
    """What becomes of each visible character of a text, in order. Of SSML, the tags are not listed."""
    tokens = (token for token in _tokens(text, Scanner(conventions, lexicon), ssml, markup) if token.rule)
    return [
        Account(span, rule, tuple(token.text.lower() for token in group if token.kind == "word"))
        for (span, rule), group in groupby(tokens, lambda token: (token.span, token.rule))
    ]


def _tokens(
    text: str, scanner: Scanner, ssml: bool, markup: str | None, median_f0: float = USUAL_F0
) -> Iterable[Token]:
    check_markup(markup)
    if ssml:
        from torchtts.text.ssml import SsmlReader

        return SsmlReader(scanner, median_f0).tokens(text)
    return _with_lone_emoji_named(plain_tokens(text, scanner, markup), scanner.conventions)


def plain_tokens(text: str, scanner: Scanner, markup: str | None) -> Iterator[Token]:
    unmarked = hide_markup(plain_characters(text), markup)
    tokens = _block_tokens(unmarked.text, scanner)
    if unmarked.stressed:
        tokens = _with_emphasis(tokens, unmarked.stressed)
    if unmarked.hidden:
        tokens = iter(heapq.merge(unmarked.hidden, tokens, key=lambda token: token.span[0]))
    yield from tokens


def _with_emphasis(tokens: Iterable[Token], stressed: list[tuple[int, int]]) -> Iterator[Token]:
    """Each word that overlaps one of the `stressed` spans gets emphasis. Both are in the order of the text."""
    remaining = deque(stressed)
    for token in tokens:
        start, end = token.span
        while remaining and remaining[0][1] <= start:
            remaining.popleft()
        if token.kind == "word" and remaining and remaining[0][0] < end:
            token.emphasis = True
        yield token


def _with_lone_emoji_named(tokens: Iterable[Token], conventions: Conventions) -> Iterator[Token]:
    """Emoji beside words are silent, but a text that has nothing else is meant to say something."""
    remaining = iter(tokens)
    opening = []
    for token in remaining:
        opening.append(token)
        if token.kind == "word" or len(opening) > _MOST_BEFORE_A_WORD:
            yield from opening
            yield from remaining
            return
    for token in opening:
        if token.rule != "emoji":
            yield token
        elif names := conventions.emoji_names(token.text):
            yield from (replace(word, span=token.span, rule=token.rule) for word in spoken_tokens(names))
        else:
            warn(f'"{token.text[:_MOST_SHOWN]}" has no name in {conventions.name}. Give it words in a lexicon.')
            yield replace(token, rule="warning")


def _block_tokens(text: str, scanner: Scanner) -> Iterator[Token]:
    for block in blocks(text, scanner.conventions):
        if block.start < block.text_start:
            yield Token("silent", span=(block.start, block.text_start), rule="bullet")
        yield from scanner.scan(text[block.text_start : block.end], block.text_start)
        yield Token("paragraph" if block.ends_paragraph else "line", span=(block.end, block.end))


def _speakable(tokens: Iterable[Token], conventions: Conventions, strict: bool) -> Iterator[Token]:
    left_out: dict[str, None] = {}
    spoke = False
    for token in tokens:
        spoke |= token.kind == "word"
        if token.kind == "unspeakable":
            left_out[token.text] = None
        elif token.kind != "silent":
            yield token
    if left_out:
        shown = re.sub(f"(?<=.{{{_MOST_SHOWN}}}).+", "...", "".join(left_out))
        if strict and not spoke:
            raise Error(
                f'Nothing can be spoken: "{shown}" is not {conventions.name}. '
                "Use a voice of the text's language, or give the words in a lexicon."
            )
        warn(f'Left out characters that are not {conventions.name}: "{shown}".')
