"""Subtitles: the text as it was written, in cues of one or two lines that break at phrases."""

import html
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from torchtts.data.spans import Span, WordSpan

LINE_WIDTH = 42  # Characters.
_TAG = re.compile(r"<!--.{0,2000}?-->|<[/?]?[A-Za-z][^<>]{0,2000}>", re.DOTALL)
_PARTING_TAG = re.compile(r"</?(?:break|br|p|s)\b[^<>]{0,2000}>")
# What stands between spoken words without being for the eye: a link's target, a footnote mark, Markdown's signs.
_MARKUP = re.compile(r"\]\([^()\s]*\)|\[\^?\d{1,3}\]|!\[|\x1b\[[\d;]*m|^[ \t]*[->+•]+[ \t]|[*_#`~|\[\]]|-{4,}", re.M)
_SENTENCE_END = re.compile(r"""[.?!…]["'”’»)]*$""")
_PHRASE_END = re.compile(r"""[,;:—–)]["'”’»]*$""")
_DASHES = ("—", "–", "--")
_AUDIBLE_PAUSE = 0.04  # Seconds.
_LONG_PAUSE = 1.0  # Seconds. No cue stays up over one.
_SMALL_WORD = 3  # Letters. In any language, such a word tends to open a phrase and not to end one.

# The costs that choose among ways to break a sentence. A break at punctuation is free.
_CUE_COST = 3.0  # For each cue.
_LINE_COST = 0.5  # For a cue's second line.
_UNEVEN_COST = 2.0  # For two lines that differ by a whole line's width.
_PAUSE_COST = 1.0  # For a break at a pause.
_BEFORE_SMALL_COST = 3.0  # For a break before a small word.
_AFTER_SMALL_COST = 8.0  # For a break after a small word, or within a name.
_PLAIN_COST = 5.0  # For any other break.
_CUE_BREAK_WEIGHT = 2.0  # A poor break between cues is worse than one between lines.


class _Layout(NamedTuple):
    """A cue by the places of its `first` word and of its `second_line`, with the `cost` of all up to its end."""

    cost: float
    first: int
    second_line: int


@dataclass
class _Written:
    """A word as it stands in the source, with its punctuation. `gap` is what parts it from the next."""

    text: str
    start: float
    end: float
    gap: str = " "


def cues(words: Sequence[WordSpan], source: str, *, ssml: bool = False) -> Iterator[Span]:
    """`source` is the text that the words' spans count in. A cue's lines are parted by a newline."""
    written = [part for word in _written_words(words, source, ssml) for part in _fitted(word)]
    first = 0
    for end, word in enumerate(written, 1):
        pause = written[end].start - word.end if end < len(written) else _LONG_PAUSE
        ends_sentence = word.gap == "\n" or _SENTENCE_END.search(word.text)
        if pause >= _LONG_PAUSE or (pause > _AUDIBLE_PAUSE and ends_sentence):
            yield from _sentence_cues(written[first:end])
            first = end


def _written_words(words: Sequence[WordSpan], source: str, ssml: bool) -> list[_Written]:
    found: list[_Written] = []
    place = 0
    for word in words:
        start = max(word.span[0], place)
        end = word.span[1]
        if found and word.span[0] < end <= place:  # As "dollars" after "four", which both come from "$4".
            found[-1].end = word.end
            continue
        text = _TAG.sub("", source[start:end]) if ssml else source[start:end]
        text = " ".join(_unescaped(text).split()) or word.text
        closing, gap, opening = _between(source[place:start]) if start < end else ("", " ", "")
        if not found:
            lead = f"{closing} " if gap else closing
            found.append(_Written(f"{lead}{opening}{text}".lstrip(), word.start, word.end))
        elif not gap and not closing.endswith(_DASHES):  # As in "well-known".
            found[-1].text += closing + text
            found[-1].end = word.end
        else:
            found[-1].text += closing
            found[-1].gap = gap
            found.append(_Written(opening + text, word.start, word.end))
        place = max(place, end)
    if found:
        closing, _, rest = _between(source[place:])
        found[-1].text += f"{closing} {rest}".rstrip()
    return found


def _between(text: str) -> tuple[str, str, str]:
    """Unspoken text as what closes the word before it, the gap, and what opens the word after it."""
    without_tags = _TAG.sub("", _PARTING_TAG.sub(" ", text))
    text = _unescaped(_MARKUP.sub("", without_tags))
    parts = re.split(r"\s+", text)
    if len(parts) == 1:
        return text, "", ""
    gap = "\n" if "\n" in text else " "
    return " ".join(parts[:-1]), gap, parts[-1]


def _unescaped(text: str) -> str:
    """Only whole entities: `html.unescape` would also change the "&copy" of "cut&copy"."""
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), text)


def _fitted(word: _Written) -> Iterator[_Written]:
    """A word wider than a line, in parts that share its time."""
    parts = textwrap.wrap(word.text, LINE_WIDTH) if len(word.text) > LINE_WIDTH else [word.text]
    seconds = (word.end - word.start) / len(parts)
    for index, text in enumerate(parts):
        gap = word.gap if index + 1 == len(parts) else " "
        yield _Written(text, word.start + index * seconds, word.start + (index + 1) * seconds, gap)


def _sentence_cues(words: Sequence[_Written]) -> list[Span]:
    """The cheapest way to divide a sentence, by dynamic programming."""
    edges = list(accumulate((len(word.text) + len(word.gap) for word in words), initial=0))
    breaks = [0.0, *map(_break_cost, words, words[1:]), 0.0]

    def width(first: int, end: int) -> int:
        return edges[end] - edges[first] - len(words[end - 1].gap)

    def line_starts(end: int) -> Iterator[int]:
        for first in range(end - 1, -1, -1):
            if width(first, end) > LINE_WIDTH:
                return
            yield first

    def layouts(end: int) -> Iterator[_Layout]:
        """Each cue that could end here."""
        for last_line in line_starts(end):
            yield _Layout(best[last_line].cost, last_line, second_line=end)
            for first in line_starts(last_line):
                uneven = _UNEVEN_COST * abs(width(first, last_line) - width(last_line, end)) / LINE_WIDTH
                yield _Layout(best[first].cost + _LINE_COST + breaks[last_line] + uneven, first, last_line)

    best = [_Layout(0.0, 0, 0)]  # By the word before which it ends.
    for end in range(1, len(words) + 1):
        layout = min(layouts(end))
        best.append(layout._replace(cost=layout.cost + _CUE_COST + _CUE_BREAK_WEIGHT * breaks[end]))

    found = []
    end = len(words)
    while end:
        _, first, second_line = best[end]
        text = "\n".join(_line(part) for part in (words[first:second_line], words[second_line:end]) if part)
        found.append(Span(text, words[first].start, words[end - 1].end))
        end = first
    return found[::-1]


def _break_cost(before: _Written, after: _Written) -> float:
    if _PHRASE_END.search(before.text):
        return 0.0
    if after.start - before.end > _AUDIBLE_PAUSE:
        return _PAUSE_COST
    is_name = before.text[0].isupper() and after.text[0].isupper()
    if len(before.text) <= _SMALL_WORD or is_name:
        return _AFTER_SMALL_COST
    return _BEFORE_SMALL_COST if len(after.text) <= _SMALL_WORD + 1 else _PLAIN_COST


def _line(words: Sequence[_Written]) -> str:
    return "".join(f"{word.text} " if word.gap else word.text for word in words).rstrip()
