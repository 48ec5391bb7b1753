"""normalize and phonemize answer each line by itself, but the lines of an SSML document must be read together."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from torchtts.data.utterance import Word
from torchtts.text.sentences import Draft

_PASSAGES_AT_ONCE = 500
_LONGEST_TAG = 1000  # Characters that are kept of one that goes on in the next line.
_TAG = re.compile(r"""<!--(?s:.*?)(?:-->|\Z)|<[^\s<>](?:"[^"<]*+"|'[^'<]*+'|[^<>])*+(?:>|\Z)""")


@dataclass
class Passage:
    """Lines that are read as one. `number` is that of the first."""

    number: int
    rows: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(self.rows)

    def words_by_line(self, drafts: Iterable[Draft]) -> list[list[Word]]:
        """Their spans are changed to count characters of the line."""
        starts = [0, *accumulate(len(row) + 1 for row in self.rows[:-1])]
        found: list[list[Word]] = [[] for _ in starts]
        for draft in drafts:
            for word in draft.sentence.words:
                start, end = word.span
                row = bisect_right(starts, start) - 1
                word.span = (start - starts[row], min(end - starts[row], len(self.rows[row])))
                found[row].append(word)
        return found


def passage_batches(groups: Iterable[list[str]], ssml: bool) -> Iterator[list[Passage]]:
    """The passages that each group of lines completes."""
    passage = Passage(1)
    tags = _OpenTags()
    for group in groups:
        done = []
        for row in group:
            passage.rows.append(row)
            if not ssml or tags.are_closed_after(row):
                done.append(passage)
                passage = Passage(passage.number + len(passage.rows))
        for first in range(0, len(done), _PASSAGES_AT_ONCE):
            yield done[first : first + _PASSAGES_AT_ONCE]
    if passage.rows:
        yield [passage]


class _OpenTags:
    """Follows SSML line by line, just closely enough to tell where a document ends."""

    def __init__(self) -> None:
        self._depth = 0
        self._unfinished = ""  # The start of a tag whose end has not come yet.

    def are_closed_after(self, row: str) -> bool:
        tags = _TAG.findall(self._unfinished + row)
        for tag in tags:
            self._take(tag)
        is_prologue = bool(tags) and tags[-1].startswith(("<?", "<!")) and row.strip() == tags[-1]
        if self._depth > 0 or self._unfinished or is_prologue:
            return False
        self._depth = 0
        return True

    def _take(self, tag: str) -> None:
        if not tag.endswith("-->" if tag.startswith("<!--") else ">"):
            self._unfinished = tag[:_LONGEST_TAG] + "\n"
            return
        self._unfinished = ""
        if not tag.startswith(("<?", "<!")) and not tag.endswith("/>"):
            self._depth += -1 if tag.startswith("</") else 1
