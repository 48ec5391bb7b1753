"""Cut a text that is still arriving, such as a language model's reply, into whole sentences."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from torchtts.data.language import Language
from torchtts.errors import Error
from torchtts.text.drafting import plain_tokens
from torchtts.text.languages import conventions_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.scanner import Scanner
from torchtts.text.sentences import Draft, drafts

LONGEST_PENDING = 4000  # Characters without the end of a sentence, after which they are handed on anyway.
_USUAL_SENTENCE = 400  # Characters. A longer text is not read again for every word that it gains,
_GROWTH = 1.1  # but when it has grown by this factor, which keeps the time linear.
_UNSPACED_SCRIPTS = "\u2e80"  # From here on, as in Chinese, a word needs no space after it to be whole.
# Not "3." or "p.", which "5" or "m." may still follow.
_SEEMS_ENDED = re.compile(r"""(?:[^\W\d]{2}["'”’)]*\.|[?!。？！]|\.\s)["'”’)]*\s*$""")
_END_VIEW = 20  # Characters.


@dataclass(frozen=True)
class Passage:
    """One or more whole sentences, exactly as they were written.

    Attributes:
        start: the characters that came before it.
        ends_paragraph: whether another paragraph follows.
        is_open: whether it stops within a sentence that was too long to wait for.
    """

    text: str
    start: int
    ends_paragraph: bool = False
    is_open: bool = False

    def place(self, sentences: Iterable[Draft]) -> Iterator[Draft]:
        """The `sentences` that were read from its text, with the spans and the ending that they have in the whole."""
        previous = None
        for draft in sentences:
            if previous:
                yield previous
            for word in draft.sentence.words:
                word.span = (self.start + word.span[0], self.start + word.span[1])
            previous = draft
        if previous:
            previous.sentence.ends_paragraph = self.ends_paragraph
            if self.is_open:
                previous.sentence.tone = "open"
            yield previous


class SentenceSplitter:
    """Takes bits of text, and gives back passages that together are all of it. It never cuts at "Dr." or "3 p.m.".

    A sentence is known to have ended once the first word of the next is whole, or the writer has paused after it.

    >>> splitter = SentenceSplitter()
    >>> [passage.text for piece in ("Come at 3 p", ".m. today. Br", "ing tea.") for passage in splitter.feed(piece)]
    ['Come at 3 p.m. today. ']
    >>> splitter.finish()[0].start
    22
    """

    def __init__(
        self, language: Language | str | None = None, lexicon: Lexicon | None = None, markup: str | None = None
    ) -> None:
        self._scanner = Scanner(conventions_for(language), lexicon or Lexicon())
        self._markup = markup
        self._pending = ""
        self._start = 0
        self._read_length = 0  # How much of what is pending was read in the last search for an end.

    def feed(self, piece: str) -> list[Passage]:
        """Add the next bit of text, and take what it has finished."""
        if not isinstance(piece, str):
            raise Error(f"Each piece of a text must be a string, not {type(piece).__name__}.")
        self._pending += piece
        passages = []
        whole_words = _whole_words(self._pending)
        if self._is_worth_reading(whole_words):
            self._read_length = len(whole_words)
            # With a full stop, short lines count as wrapped prose until their paragraph shows that they are a list.
            passages += self._take_sentences(whole_words + " .")
        if len(self._pending) > LONGEST_PENDING:
            end = len(_whole_words(self._pending))
            if len(self._pending) - end > LONGEST_PENDING:
                end = len(self._pending)
            passages.append(self._take(end, is_open=True))
        return passages

    def pause(self) -> list[Passage]:
        """The writer is waiting, so take every whole line, and a last sentence that has surely ended."""
        passages = []
        if line_end := self._pending.rfind("\n") + 1:
            passages.append(self._take(line_end))
        if _SEEMS_ENDED.search(self._pending[-_END_VIEW:]):
            passages += self._take_sentences(self._pending + " later")  # An abbreviation would run on into this word.
        return passages

    def finish(self) -> list[Passage]:
        """The text has ended, so take the rest."""
        return [self._take(len(self._pending))] if self._pending else []

    def _is_worth_reading(self, whole_words: str) -> bool:
        if self._read_length > _USUAL_SENTENCE:
            return len(whole_words) > _GROWTH * self._read_length or len(self._pending) > LONGEST_PENDING
        return len(whole_words) > self._read_length

    def _take_sentences(self, text: str) -> list[Passage]:
        """Take all but the last sentence of `text`, which starts as the pending text does."""
        tokens = plain_tokens(text, self._scanner, self._markup)
        spoken = (token for token in tokens if token.kind not in ("unspeakable", "silent"))
        found = [draft.sentence for draft in drafts(spoken, self._scanner.conventions)]
        last_whole = last_open = None
        for finished, following in pairwise(found):
            gap_start = finished.words[-1].span[1]
            gap_end = following.words[0].span[0]
            if gap_end < gap_start:  # Both words belong to one reading, such as a very long number.
                continue
            end = self._start + gap_start + _cut_in_gap(text[gap_start:gap_end])
            if finished.tone == "open":
                last_open = (end, finished)
            else:
                last_whole = (end, finished)
                last_open = None
        return [
            self._take(end - self._start, ends_paragraph=sentence.ends_paragraph, is_open=sentence.tone == "open")
            for end, sentence in filter(None, (last_whole, last_open))
        ]

    def _take(self, length: int, *, ends_paragraph: bool = False, is_open: bool = False) -> Passage:
        passage = Passage(self._pending[:length], self._start, ends_paragraph, is_open)
        self._pending = self._pending[length:]
        self._start += len(passage.text)
        self._read_length = 0
        return passage


def _whole_words(text: str) -> str:
    """Without a last word that may still grow."""
    end = len(text)
    while end and not text[end - 1].isspace() and text[end - 1] < _UNSPACED_SCRIPTS:
        end -= 1
    return text[:end].rstrip()


def _cut_in_gap(gap: str) -> int:
    """Between two sentences' words, so that a bullet or an opening quotation mark stays with the second."""
    return gap.rfind("\n") + 1 or gap.rfind(" ") + 1 or len(gap)
