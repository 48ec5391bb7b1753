"""Cut a block of text into tokens, by the user's lexicon and a language's rules."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from torchtts.text.characters import plain_text, visible
from torchtts.text.conventions import Conventions
from torchtts.text.lexicon import Lexicon
from torchtts.text.rules import Match
from torchtts.text.tokens import Token, spoken_tokens

_INK = re.compile(r"\S")
_PLAIN_MARK = re.compile(r"(?<! )[,.?!](?!\S| \.)")  # Too common to try every rule on.
_PUNCTUATION = re.compile(r"\.(?: ?\.){2,9}|…+|[?!‽]+|\.+|[,;:]|—|-{2,}|(?<!\S)[-–](?!\S)|–|[()\[\]|]|\"|'(?!\w)")
# What may go unspoken without a warning, by the name of the rule. Any other letter, digit or symbol brings one.
_SILENT = {
    "hyphen": re.compile(r"-"),
    "emoji": re.compile(r"[\U0001f000-\U0001faff\U000e0020-\U000e007f\u2600-\u2775\u2794-\u27bf\u2b00-\u2bff⌚-⏿]+"),
    "ornament": re.compile(r"[\u2500-\u25ff\u2190-\u21ff\u27f0-\u27ff\u2800-\u28ff®™℠]+"),
    "separator": re.compile(r"[/\\_*~^`<>=+#{}¦¨¯¸]"),
}


class Fixed(NamedTuple):
    """A stretch of text that markup has already read."""

    start: int
    end: int
    tokens: list[Token]


@dataclass(frozen=True)
class Scanner:
    conventions: Conventions
    lexicon: Lexicon

    def scan(self, text: str, offset: int = 0) -> Iterator[Token]:
        """The tokens of a block of `plain_characters` that starts at `offset` in its source."""
        text, starts, ends = visible(text)
        for start, end, tokens in self.readings(text):
            span = offset + starts[start], offset + ends[end - 1]
            for token in tokens:
                token.span = span
                yield token

    def tokens(self, text: str) -> list[Token]:
        """The tokens of a text that stands in for another, so has no place of its own."""
        return [token for _, _, tokens in self.readings(plain_text(text)) for token in tokens]

    def readings(self, text: str, fixed: Sequence[Fixed] = ()) -> Iterator[tuple[int, int, list[Token]]]:
        """Each stretch that is read as one, with its start and end. Together they hold all but the spaces."""
        text = self.conventions.prepare(text.replace("\n", " "))
        place = 0
        for limit, resume, given in (*fixed, Fixed(len(text), len(text), [])):
            while ink := _INK.search(text, place, limit):
                tokens, place = self._read(text, ink.start(), limit)
                yield ink.start(), place, tokens
            if given:
                whole = re.compile(".*").match(text, limit, resume)
                assert whole
                place = self.conventions.finish(given, whole, None) if given[-1].kind == "word" else resume
                yield limit, place, given

    def _read(self, text: str, start: int, limit: int) -> tuple[list[Token], int]:
        entry = self.lexicon.match(text, start, limit, self.conventions.is_ordinary) if self.lexicon.entries else None
        if entry and not self.conventions.overrules(entry):
            tokens = self._entry(entry[0])
            end = self.conventions.finish(tokens, entry, None)
            return _named(tokens, "lexicon"), end
        rules = () if _PLAIN_MARK.match(text, start) else self.conventions.rules_at(text[start])
        for rule in rules:
            if (match := rule.pattern.match(text, start, limit)) and (reading := rule.read(match)) is not None:
                tokens = spoken_tokens(reading)
                end = self.conventions.finish(tokens, match, rule)
                return _named(tokens, rule.name), end
        if match := _PUNCTUATION.match(text, start, limit):
            return [Token("punctuation", _mark(match), written=match[0][:3], rule="punctuation")], match.end()
        return self._leftover(text, start, limit)

    def _entry(self, written: str) -> list[Token]:
        alias, phones = self.lexicon.entry(written)
        if phones:
            return [Token("word", written.lower(), written=written, phones=phones)]
        # As PLS asks, the words of an alias take their phones from the lexicon, but no further alias.
        return Scanner(self.conventions, self.lexicon.without_aliases).tokens(alias) or [Token("silent")]

    def _leftover(self, text: str, start: int, limit: int) -> tuple[list[Token], int]:
        """What no rule of the language reads."""
        for name, pattern in _SILENT.items():
            if match := pattern.match(text, start, limit):
                return [Token("silent", match[0], rule=name)], match.end()
        char = text[start]
        category = unicodedata.category(char)
        if (parts := unicodedata.normalize("NFKC", char)) != char and parts.isascii() and parts.strip():
            return self.tokens(parts), start + 1  # Such as ⑫ and ㎏.
        if category == "No" and (value := unicodedata.numeric(char, 0.5)).is_integer():
            return self.tokens(str(int(value))), start + 1  # Such as ❶.
        if category[0] in "LNS" or category == "Co" or char in "%‰‱&@§":
            return [Token("unspeakable", char, rule="warning")], start + 1
        return [Token("silent", rule="punctuation" if category[0] == "P" else "invisible")], start + 1


def _named(tokens: list[Token], rule: str) -> list[Token]:
    for token in tokens:
        if token.kind != "unspeakable":
            token.rule = rule
    return tokens


def _mark(match: Match) -> str:
    """One of the marks that a word can carry, or nothing for a quote, which only a tagger sees."""
    written = match[0]
    if written[0] == "…" or written.count(".") > 1:
        return "..."
    if written[0] in "?!‽":
        return "?" if written.strip("!") else "!"
    if written[0] in "-–—":
        return "-"
    return {")": "(", "[": "(", "]": "(", "|": ",", "'": "", '"': ""}.get(written, written)
