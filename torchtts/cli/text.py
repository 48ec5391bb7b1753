"""normalize and phonemize, and reading the text that a command is given."""

import json
import os
import re
import sys
from argparse import Namespace
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate, islice
from pathlib import Path
from typing import TYPE_CHECKING

from torchtts import documents
from torchtts.data.phone_set import as_ipa
from torchtts.data.utterance import Word
from torchtts.errors import Error
from torchtts.io.files import LARGEST_TEXT, decode, lines, read_text
from torchtts.text import document_blocks, languages, reading
from torchtts.text.conventions import Conventions
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft

if TYPE_CHECKING:
    from torchtts.text.frontend import Frontend
    from torchtts.voice.voice import Voice

_LINES_AT_ONCE = 500
_BYTES_AT_ONCE = 1 << 20
_TAG = re.compile(r"""<!--(?s:.*?)(?:-->|\Z)|<[^\s<>](?:"[^"<]*+"|'[^'<]*+'|[^<>])*+(?:>|\Z)""")


def read_input(path: Path | None) -> str:
    if path is not None and str(path) != "-":
        return read_text(path)
    _invite_typing()
    return decode(sys.stdin.buffer.read(LARGEST_TEXT + 1), "Standard input")


def given_text(options: Namespace) -> str:
    if options.text in (None, "-"):
        return read_input(options.file)
    # Under LC_ALL=C, Python may hand over undecoded bytes.
    undecoded = any("\udc80" <= char <= "\udcff" for char in options.text)
    return decode(os.fsencode(options.text), "The text") if undecoded else str(options.text)


def _invite_typing() -> None:
    if sys.stdin.isatty():
        print("Type the text, and end it with Ctrl-D (Ctrl-Z on Windows).", file=sys.stderr)


def _arriving_lines() -> Iterator[list[str]]:
    """The whole lines that standard input has delivered, each time that there are any."""
    _invite_typing()
    read, pending, count = getattr(sys.stdin.buffer, "read1", sys.stdin.buffer.read), bytearray(), 0
    is_wide = False  # UTF-16 and UTF-32 cannot be cut at a byte, so they wait for the end.
    while True:
        data = read(_BYTES_AT_ONCE) if len(pending) <= LARGEST_TEXT else b""
        pending += data
        is_wide = is_wide or b"\0" in data
        if data and (is_wide or b"\n" not in data):
            continue
        end = pending.rindex(b"\n") + 1 if data else len(pending)
        try:
            found = lines(decode(bytes(pending[:end]), "Standard input"))
        except Error as error:
            raise Error(re.sub(r"(?<=, line )\d+", lambda line: str(int(line[0]) + count), str(error))) from None  # noqa: B023
        yield found
        if not data:
            return
        del pending[:end]
        count += len(found)


@dataclass
class _Passage:
    """Lines that are read as one: a single line, or all those of an SSML document."""

    number: int
    rows: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(self.rows)

    def words_by_line(self, drafts: Iterable[Draft]) -> list[list[Word]]:
        """Their spans are changed to count characters of the line."""
        starts = [0, *accumulate(len(row) + 1 for row in self.rows[:-1])]
        found: list[list[Word]] = [[] for _ in starts]
        for word in (word for draft in drafts for word in draft.sentence.words):
            row = bisect_right(starts, word.span[0]) - 1
            word.span = word.span[0] - starts[row], min(word.span[1] - starts[row], len(self.rows[row]))
            found[row].append(word)
        return found


def _passages(groups: Iterable[list[str]], ssml: bool) -> Iterator[list[_Passage]]:
    """Those that each group of lines completes."""
    passage, depth, unfinished = _Passage(1), 0, ""
    for group in groups:
        done = []
        for row in group:
            passage.rows.append(row)
            is_prologue = False
            for tag in _TAG.findall(unfinished + row) if ssml else ():
                unfinished = "" if tag.endswith("-->" if tag.startswith("<!--") else ">") else tag[:1000] + "\n"
                is_prologue = tag[1] in "?!" and row.strip() == tag
                depth += 0 if unfinished or tag[1] in "?!" or tag.endswith("/>") else -1 if tag[1] == "/" else 1
            if depth <= 0 and not unfinished and not is_prologue:
                done.append(passage)
                passage, depth = _Passage(passage.number + len(passage.rows)), 0
        remaining = iter(done)
        while batch := list(islice(remaining, _LINES_AT_ONCE)):
            yield batch
    if passage.rows:
        yield [passage]


class _Reader:
    """The input of a command, with the language and the lexicons that its options name."""

    def __init__(self, options: Namespace) -> None:
        self.options, self.markup = options, options.markup
        self.voice = _load_voice(options.voice) if options.voice else None
        self.code = self.voice.frontend.language.code if self.voice else options.language
        self.conventions: Conventions = (
            self.voice.frontend.conventions if self.voice else languages.conventions_for(self.code)
        )
        self.lexicon = self.voice.synthesizer().lexicon if self.voice else Lexicon()
        self._groups = self._lines()
        if options.lexicon:
            self.lexicon |= Lexicon.load(options.lexicon, self.code)

    def _lines(self) -> Iterable[list[str]]:
        path = self.options.file
        if self.options.text not in (None, "-"):
            return [lines(given_text(self.options))]
        if path is None or str(path) == "-":
            return _arriving_lines()
        if self.options.ssml or not documents.is_document(path):
            return [lines(read_text(path))]
        document = documents.read_document(path)
        self.markup = self.markup or document.markup
        self.lexicon |= document_blocks.own_lexicon(document, self.code or "en")
        return [lines(document.text)]

    def frontend(self) -> "Frontend":
        if self.voice:
            return self.voice.frontend
        return languages.corpus_frontend(self.code, [], self.lexicon)

    def batches(self) -> Iterator[list[_Passage]]:
        """What has been printed is flushed after each, as the next may be long in coming."""
        for batch in _passages(self._groups, self.options.ssml):
            yield batch
            sys.stdout.flush()

    def drafts(self, passage: _Passage) -> list[Draft]:
        with self._naming(passage):
            settings = {"ssml": self.options.ssml, "markup": self.markup}
            return list(reading.read(passage.text, self.lexicon, self.conventions, **settings))

    def accounts(self, passage: _Passage) -> list[reading.Account]:
        with self._naming(passage):
            settings = {"ssml": self.options.ssml, "markup": self.markup}
            return reading.explain(passage.text, self.lexicon, self.conventions, **settings)

    @contextmanager
    def _naming(self, passage: _Passage) -> Iterator[None]:
        try:
            yield
        except Error as error:
            first = passage.number - 1
            message = re.sub(r"^SSML, line (\d+)", lambda line: f"line {int(line[1]) + first}", str(error))
            where = "" if message != str(error) else f"line {passage.number}: "
            raise Error(f"{self.options.file or 'Input'}, {where}{message}") from None


def _load_voice(name: str) -> "Voice":
    from torchtts.voice.voice import Voice

    return Voice.load(name)


def normalize(options: Namespace) -> None:
    reader = _Reader(options)
    for passage in (passage for batch in reader.batches() for passage in batch):
        if options.explain:
            for (start, end), rule, words in reader.accounts(passage):
                written = " ".join(passage.text[start:end].split())
                print(passage.number, f"{start}-{end}", written, rule, " ".join(words), sep="\t")
        else:
            for spoken in passage.words_by_line(reader.drafts(passage)):
                print(" ".join(word.text for word in spoken))


def phonemize(options: Namespace) -> None:
    reader = _Reader(options)
    frontend = reader.frontend()
    is_ipa = frontend.language.phone_set.is_ipa
    for batch in reader.batches():
        drafts = [reader.drafts(passage) for passage in batch]
        frontend.complete([draft for own in drafts for draft in own], reader.lexicon)
        for passage, own in zip(batch, drafts, strict=True):
            for words in passage.words_by_line(own):
                print(json.dumps([_described(word, is_ipa) for word in words], ensure_ascii=False))


def _described(word: Word, is_ipa: bool) -> dict[str, object]:
    phones = list(map(as_ipa, word.phones)) if is_ipa else word.phones
    return {"word": word.text, "start": word.span[0], "end": word.span[1], "pos": word.pos, "phones": phones}
