"""Hand a document's blocks to a front end."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from html import escape
from itertools import accumulate

from torchtts.documents.document import BLOCK_SEPARATOR, Block, Document
from torchtts.errors import Error, warn
from torchtts.text.frontend import Frontend
from torchtts.text.languages import conventions_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.lexicon_files import Entries, read_entries
from torchtts.text.sentences import Draft

_MOST_SHOWN = 20  # Words, in a warning.


def own_lexicon(document: Document, language: str) -> Lexicon:
    """The pronunciations that a document brings. Its reader cannot mend them, so faulty ones are only a warning."""
    entries: Entries = {}
    conventions = conventions_for(language)
    for name, text in document.lexicons:
        faulty = []
        for single in _single_entry_lexicons(text):
            try:
                entries |= read_entries(single, name, conventions)
            except Error:
                faulty += re.findall(r"<grapheme>([^<]*)", single)[:1]
        if faulty:
            warn(f"{name}: these pronunciations cannot be read, and are not used: {', '.join(faulty[:_MOST_SHOWN])}.")
    return Lexicon(entries)


def _single_entry_lexicons(text: str) -> Iterator[str]:
    """A PLS file for each lexeme of this one."""
    found = re.search(r"<lexicon\b[^<>]{0,2000}>", text)
    start_tag = found[0] if found else "<lexicon>"
    for part in text.split("<lexeme")[1:]:
        inside = part.partition("</lexeme>")[0]
        yield f"{start_tag}<lexeme{inside}</lexeme></lexicon>"


def read_block(block: Block, frontend: Frontend, lexicon: Lexicon, markup: str | None = "none") -> Iterable[Draft]:
    """Its sentences. Words' spans count characters of `block.text`."""
    if block.pronounced:
        try:
            return _read_pronounced(block, frontend, lexicon)
        except Error as error:
            warn(f'The pronunciations given in "{block.text[:40]}" are not used. {error}')
    return frontend.read(block.text, lexicon, markup=markup)


def read_blocks(
    blocks: Iterable[Block], frontend: Frontend, lexicon: Lexicon, markup: str | None = "none"
) -> Iterator[Draft]:
    """All their sentences, lazily. Words' spans count characters of the blocks' joined text."""
    offset = 0
    for block in blocks:
        last = None
        for draft in read_block(block, frontend, lexicon, markup):
            for word in draft.sentence.words:
                word.span = (word.span[0] + offset, word.span[1] + offset)
            if last:
                yield last
            last = draft
        if last:
            last.sentence.ends_paragraph = not block.is_item
            yield last
        offset += len(block.text) + len(BLOCK_SEPARATOR)


def _read_pronounced(block: Block, frontend: Frontend, lexicon: Lexicon) -> list[Draft]:
    """By way of SSML, with the spans brought back from it."""
    written = [escape(char) if char.isprintable() else " " for char in block.text]
    done = 0
    for start, end, phones, alphabet in sorted(block.pronounced):
        if done <= start < end:  # They may not nest.
            written[start] = f'<phoneme alphabet="{escape(alphabet)}" ph="{escape(phones)}">{written[start]}'
            written[end - 1] += "</phoneme>"
            done = end
    ends = list(accumulate(map(len, written)))
    drafts = list(frontend.read("".join(written), lexicon, ssml=True))
    for word in (word for draft in drafts for word in draft.sentence.words):
        word.span = (bisect_right(ends, word.span[0]), bisect_right(ends, word.span[1] - 1) + 1)
    return drafts
