"""normalize and phonemize, which show how a text would be read."""

import json
import re
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import TYPE_CHECKING

from torchtts.cli.chapters import chosen_numbers, only_chapters, read_chosen_document
from torchtts.cli.passages import Passage, passage_batches
from torchtts.cli.text import arriving_lines, given_text
from torchtts.data.phone_set import as_ipa
from torchtts.data.utterance import Word
from torchtts.documents import Document, is_document
from torchtts.documents.document import BLOCK_SEPARATOR
from torchtts.documents.omissions import PROGRAM_RULES
from torchtts.errors import Error, warn
from torchtts.io.files import lines, read_text
from torchtts.text import document_blocks, languages, reading
from torchtts.text.lexicon import Lexicon
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.text.sentences import Draft

if TYPE_CHECKING:
    from torchtts.text.frontend import Frontend
    from torchtts.voice.voice import Voice

_PROGRAM_SHOWN = 200  # Characters of a script or a style sheet.


def normalize(options: Namespace) -> None:
    reader = _Reader(options)
    if options.explain:
        _explain(reader)
        return
    for batch in reader.batches():
        for passage in batch:
            for words in passage.words_by_line(reader.drafts(passage)):
                print(" ".join(word.text for word in words))


def phonemize(options: Namespace) -> None:
    reader = _Reader(options)
    frontend = reader.frontend()
    reader.conventions = frontend.conventions  # They know what eSpeak NG can read for itself.
    if frontend.language.reading.get("phones") == "letters" and not reader.voice:
        warn(f"These are not true phones. The text is read as {frontend.description}.")
    is_ipa = frontend.language.phone_set.is_ipa
    for batch in reader.batches():
        drafts = [reader.drafts(passage) for passage in batch]
        frontend.complete([draft for own in drafts for draft in own], reader.lexicon)
        for passage, own in zip(batch, drafts, strict=True):
            for words in passage.words_by_line(own):
                print(json.dumps([_described(word, is_ipa) for word in words], ensure_ascii=False))


class _Reader:
    """The input of a command, with the language and the lexicons that its options name."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.voice = _load_voice(options.voice) if options.voice else None
        self.code = self.voice.frontend.language.code if self.voice else options.language
        self.conventions = self.voice.frontend.conventions if self.voice else languages.conventions_for(self.code)
        self.lexicon = self.voice.synthesizer().lexicon if self.voice else Lexicon()
        self.markup = options.markup
        self.document = _document(options)
        if self.document:
            self.markup = self.markup or self.document.markup
            self.lexicon |= document_blocks.own_lexicon(self.document, self.code or "en")
        if options.lexicon:
            self.lexicon |= load_lexicon(options.lexicon, self.code)

    def frontend(self) -> "Frontend":
        if self.voice:
            return self.voice.frontend
        return languages.corpus_frontend(self.code, [], self.lexicon)

    def batches(self) -> Iterator[list[Passage]]:
        """What has been printed is flushed after each, as the next may be long in coming."""
        for batch in passage_batches(self._groups_of_lines(), self.options.ssml):
            yield batch
            sys.stdout.flush()

    def drafts(self, passage: Passage) -> list[Draft]:
        ssml = self.options.ssml
        with self._naming(passage):
            return list(reading.read(passage.text, self.lexicon, self.conventions, ssml=ssml, markup=self.markup))

    def accounts(self, passage: Passage) -> list[reading.Account]:
        ssml = self.options.ssml
        with self._naming(passage):
            return reading.explain(passage.text, self.lexicon, self.conventions, ssml=ssml, markup=self.markup)

    def _groups_of_lines(self) -> Iterable[list[str]]:
        if self.document:
            return [lines(self.document.text)]
        if self.options.text not in (None, "-"):
            return [lines(given_text(self.options))]
        return [lines(read_text(self.options.file))] if _is_file_given(self.options) else arriving_lines()

    @contextmanager
    def _naming(self, passage: Passage) -> Iterator[None]:
        """Make an error name the input and its line."""
        try:
            yield
        except Error as error:
            within = re.match(r"SSML, line (\d+)", str(error))
            line = passage.number + int(within[1]) - 1 if within else passage.number
            rest = str(error)[within.end() :] if within else f": {error}"
            raise Error(f"{self.options.file or 'Input'}, line {line}{rest}") from None


def _is_file_given(options: Namespace) -> bool:
    return options.file is not None and str(options.file) != "-"


def _document(options: Namespace) -> Document | None:
    """Plain text is read as a document only to find its chapters."""
    has_choices = options.chapters is not None or options.skip
    if not _is_file_given(options) or options.ssml:
        if has_choices:
            raise Error("--chapters and --skip choose among the parts of a document. Give one with -f, and no --ssml.")
        return None
    if not has_choices and not is_document(options.file):
        return None
    document = read_chosen_document(options)
    if options.chapters is None:
        return document
    return only_chapters(document, chosen_numbers(options.chapters, len(document.chapters)))


def _load_voice(name: str) -> "Voice":
    from torchtts.voice.voice import Voice  # It brings torch.

    return Voice.load(name)


def _explain(reader: _Reader) -> None:
    omitted = deque(_omitted_rows(reader.document) if reader.document else ())
    for batch in reader.batches():
        for passage in batch:
            while omitted and omitted[0][0] <= passage.number:
                print(*omitted.popleft(), sep="\t")
            text = passage.text
            for (start, end), rule, words in reader.accounts(passage):
                written = " ".join(text[start:end].split())
                print(passage.number, f"{start}-{end}", written, rule, " ".join(words), sep="\t")
    for row in omitted:
        print(*row, sep="\t")


def _omitted_rows(document: Document) -> Iterator[tuple[int, str, str, str, str]]:
    """What the document's reader left out has an empty span, at the start of the block that it stood in or before."""
    heights = (f"{block.text}{BLOCK_SEPARATOR}".count("\n") for block in document.blocks)
    first_lines = list(accumulate(heights, initial=1))
    for rule, text, place in document.omissions:
        is_cut = rule in PROGRAM_RULES and len(text) > _PROGRAM_SHOWN
        yield first_lines[place], "0-0", f"{text[:_PROGRAM_SHOWN]}…" if is_cut else text, rule, ""


def _described(word: Word, is_ipa: bool) -> dict[str, object]:
    phones = list(map(as_ipa, word.phones)) if is_ipa else word.phones
    return {"word": word.text, "start": word.span[0], "end": word.span[1], "pos": word.pos, "phones": phones}
