"""Tell what kind of document a file is, and read it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from torchtts._support.extras import needs_extra
from torchtts.documents.chapters import divide, heading_starts, named_level
from torchtts.documents.document import Block, Document
from torchtts.documents.encodings import decode_markup
from torchtts.documents.epub import read_epub
from torchtts.documents.epub.package import CONTAINER
from torchtts.documents.flow import read_tree
from torchtts.documents.html import parse_html
from torchtts.documents.omissions import warn_if_mostly_left_out
from torchtts.documents.tree import Node
from torchtts.documents.word import parse_word
from torchtts.documents.zipped import open_zip
from torchtts.errors import Error, warn
from torchtts.io.files import LARGEST_TEXT, read_text

SKIPPABLE = ("code", "notes", "tables", "column-names")
_HEAD = 1024  # Bytes that show a file's kind.
_KINDS = {
    ".html": "html", ".htm": "html", ".xhtml": "html", ".md": "markdown", ".markdown": "markdown",
    ".epub": "zip", ".docx": "zip", ".pdf": "pdf",
}  # fmt: skip
_SIGNATURES = {
    "zip": rb"PK\x03\x04",
    "pdf": rb"\s*%PDF-",
    "office": rb"\xd0\xcf\x11\xe0",
    "rtf": rb"\{\\rtf",
    "kindle": rb"(?s:.{60})BOOKMOBI",
    "html": rb"(?i:(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html)\b)",
}
_REFUSALS = {
    "office": "is locked with a password, or is in the format of Word 2003. Save it as .docx, without a password.",
    "rtf": "is in Rich Text Format, which cannot be read. Save it as .docx or as plain text.",
    "kindle": "is a Kindle book, which cannot be read. Convert it to EPUB, as with Calibre.",
}
_SHORT_LINE = 60  # Characters.


def is_document(path: Path) -> bool:
    """Whether a file is more than plain text, by its first bytes or its suffix."""
    return path.is_file() and _kind(path) != "text"


def read_document(path: Path, skip: Collection[str] = ()) -> Document:
    """An EPUB, HTML, Markdown, Word, PDF or plain text file. `skip` may hold any of `SKIPPABLE`."""
    if unknown := [name for name in skip if name not in SKIPPABLE]:
        raise Error(f'Cannot skip "{unknown[0]}". Choose among {", ".join(SKIPPABLE)}.')
    kind = _kind(path) if path.is_file() else "text"
    if kind in _REFUSALS:
        raise Error(f"{path} {_REFUSALS[kind]}")
    readers = {"zip": _zipped, "pdf": _pdf, "html": _html, "markdown": _markdown, "text": _plain}
    with needs_extra("documents"):
        document = readers[kind](path, skip)
    if not document.chapters and not skip and kind in ("zip", "pdf"):
        raise Error(f"{path} has no text to read. If its pages are pictures, run OCR on it first.")
    warn_if_mostly_left_out(document, str(path))
    return replace(document, title=document.title or path.stem)


def _kind(path: Path) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except OSError as error:
        raise Error(f"Cannot read {path}: {error.strerror}.") from None
    signed = (kind for kind, signature in _SIGNATURES.items() if re.match(signature, head))
    return next(signed, _KINDS.get(path.suffix.lower(), "text"))


def _from_tree(tree: Node, path: Path, skip: Collection[str], title: str, author: str) -> Document:
    content = read_tree(tree, skip)
    chapters = divide(content.blocks, heading_starts(content.blocks), title or path.stem)
    return Document(chapters, title, author, omissions=tuple(content.omissions))


def _html(path: Path, skip: Collection[str]) -> Document:
    with path.open("rb") as file:
        data = file.read(min(path.stat().st_size, LARGEST_TEXT) + 1)
    page = parse_html(decode_markup(data, str(path)))
    first = page.find("title", "svg")  # A drawing may have a title too.
    title = " ".join(first.text.split()) if first and first.name == "title" else ""
    authors = [meta.get("content") for meta in page.find_all("meta") if meta.get("name").lower() == "author"]
    root = page.find("html") or page
    document = _from_tree(page, path, skip, title, ", ".join(authors))
    return replace(document, language=root.get("lang") or root.get("xml:lang"))


def _markdown(path: Path, skip: Collection[str]) -> Document:
    try:
        from torchtts.documents.markdown import parse_markdown
    except ModuleNotFoundError:  # The front end itself leaves the commonest marks unspoken.
        if skip:
            raise
        return replace(_plain(path, skip), markup="markdown")
    tree, title, author = parse_markdown(read_text(path), str(path))
    return _from_tree(tree, path, skip, title, author)


def _zipped(path: Path, skip: Collection[str]) -> Document:
    with open_zip(path) as archive:
        if CONTAINER in archive:
            return read_epub(archive, skip)
        if not any(name.startswith("word/") for name in archive.names):
            raise Error(f"{path} is a zip archive, but no EPUB or Word document. Save it as one of those, or as text.")
        tree, title, author = parse_word(archive)
    return _from_tree(tree, path, skip, title, author)


def _pdf(path: Path, skip: Collection[str]) -> Document:
    from torchtts.documents.pdf import read_pdf

    _warn_that_nothing_is_skipped(path, skip)
    return read_pdf(path)


def _plain(path: Path, skip: Collection[str]) -> Document:
    _warn_that_nothing_is_skipped(path, skip)
    paragraphs = (text.strip("\n") for text in re.split(r"\n[^\S\n]*\n", read_text(path)))
    blocks = [block for text in paragraphs if text.strip() for block in _with_headings_apart(text)]
    return Document(divide(blocks, heading_starts(blocks), path.stem), markup=None)


def _warn_that_nothing_is_skipped(path: Path, skip: Collection[str]) -> None:
    if skip:
        warn(f"{path} does not mark its code, notes or tables, as no PDF or plain text does. Nothing is skipped.")


def _with_headings_apart(paragraph: str) -> Iterator[Block]:
    """A chapter's heading may have no empty line around it."""
    for are_headings, rows in groupby(paragraph.split("\n"), _is_heading):
        if are_headings:
            yield from map(Block, rows)
        else:
            yield Block("\n".join(rows))


def _is_heading(row: str) -> bool:
    return len(row) < _SHORT_LINE and named_level(row) > 0
