"""Text to sentences of spoken words, in any language. Nothing here needs a trained model, or torch."""

import heapq
import re
from collections.abc import Iterable, Iterator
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
from torchtts.text.tokens import Token

USUAL_F0 = 150.0  # Hz. Where there is no voice to ask, for SSML pitches that are given in Hz.
_MOST_SHOWN = 40  # Characters, in a warning.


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
    return plain_tokens(text, scanner, markup)


def plain_tokens(text: str, scanner: Scanner, markup: str | None) -> Iterator[Token]:
    text, hidden = hide_markup(plain_characters(text), markup)
    shown = _block_tokens(text, scanner)
    yield from heapq.merge(hidden, shown, key=lambda token: token.span[0]) if hidden else shown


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
