"""Tell what kind of document a file is, and read it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from torchtts._support.extras import needs_extra
from torchtts.documents.chapters import divide, heading_starts, named_level
from torchtts.documents.document import Block, Document
from torchtts.documents.encodings import decode_markup
from torchtts.documents.epub import read_epub
from torchtts.documents.html import read_html
from torchtts.documents.zipped import open_zip
from torchtts.errors import Error
from torchtts.io.files import LARGEST_TEXT, read_text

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
_FRONT_MATTER = re.compile(r"---[ \t]*\n(\w[\w -]*:.*\n(?:.*\n){0,200}?)(?:---|\.\.\.)[ \t]*(?:\n|$)")
_SHORT_LINE = 60  # Characters.


def is_document(path: Path) -> bool:
    """Whether a file is more than plain text, by its first bytes or its suffix."""
    return path.is_file() and _kind(path) != "text"


def read_document(path: Path) -> Document:
    """An EPUB, HTML, Markdown, Word, PDF or plain text file."""
    kind = _kind(path) if path.is_file() else "text"
    if kind in _REFUSALS:
        raise Error(f"{path} {_REFUSALS[kind]}")
    readers = {"zip": _zipped, "pdf": _pdf, "html": _html, "markdown": _markdown, "text": _plain}
    with needs_extra("documents"):
        document = readers[kind](path)
    if not document.chapters and kind in ("zip", "pdf"):
        raise Error(f"{path} has no text to read. If its pages are pictures, run OCR on it first.")
    return replace(document, title=document.title or path.stem)


def _kind(path: Path) -> str:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except OSError as error:
        raise Error(f"Cannot read {path}: {error.strerror}.") from None
    signed = (kind for kind, signature in _SIGNATURES.items() if re.match(signature, head))
    return next(signed, _KINDS.get(path.suffix.lower(), "text"))


def _from_html(source: str, path: Path) -> Document:
    page = read_html(source)
    chapters = divide(page.blocks, heading_starts(page.blocks), page.title or path.stem)
    return Document(chapters, page.title, page.author, page.language)


def _html(path: Path) -> Document:
    with path.open("rb") as file:
        return _from_html(decode_markup(file.read(min(path.stat().st_size, LARGEST_TEXT) + 1), str(path)), path)


def _markdown(path: Path) -> Document:
    try:
        from markdown_it import MarkdownIt
    except ModuleNotFoundError:  # The front end itself leaves the commonest marks unspoken.
        return replace(_plain(path), markup="markdown")
    text, about = read_text(path), {}
    if front := _FRONT_MATTER.match(text):
        text, about = text[front.end() :], dict(re.findall(r"""(?m)^(\w+):[ \t]*["']?(.*?)["']?$""", front[1]))
    text = re.sub(r"\[\^[\w-]{1,40}\]:?|(?<=[-*+] )\[[ xX]\] ", "", text)  # Footnote marks and task boxes.
    document = _from_html(_escape_unknown_tags(MarkdownIt().enable(["table", "strikethrough"]).render(text)), path)
    return replace(document, title=about.get("title", ""), author=about.get("author", ""))


def _escape_unknown_tags(source: str) -> str:
    """Markdown passes `<name>` and `List<int>` through as tags. One that never closes is the author's own words."""
    closed = {name.lower() for name in re.findall(r"</(\w+)", source)} | {"br", "hr", "img", "p", "li", "wbr", "input"}

    def escaped(tag: re.Match[str]) -> str:
        return tag[0] if tag[1].split()[0].lower() in closed else f"&lt;{tag[1]}&gt;"

    return re.sub(r"<([A-Za-z][\w -]{0,60})>", escaped, source)


def _zipped(path: Path) -> Document:
    with open_zip(path) as archive:
        names = archive.namelist()
        if "META-INF/container.xml" in names:
            return read_epub(archive, path)
        if not any(name.startswith("word/") for name in names):
            raise Error(f"{path} is a zip archive, but no EPUB or Word document. Save it as one of those, or as text.")
        from torchtts.documents.word import word_html, word_properties

        title, author = word_properties(archive, path)
        return replace(_from_html(word_html(archive, path), path), title=title, author=author)


def _pdf(path: Path) -> Document:
    from torchtts.documents.pdf import read_pdf

    return read_pdf(path)


def _plain(path: Path) -> Document:
    paragraphs = (text.strip("\n") for text in re.split(r"\n[^\S\n]*\n", read_text(path)))
    blocks = [block for text in paragraphs if text.strip() for block in _with_headings_apart(text)]
    return Document(divide(blocks, heading_starts(blocks), path.stem), markup=None)


def _with_headings_apart(paragraph: str) -> Iterator[Block]:
    """A chapter's heading may have no empty line around it."""
    rows = paragraph.split("\n")
    for is_heading, group in groupby(rows, lambda row: len(row) < _SHORT_LINE and bool(named_level(row))):
        together = list(group)
        yield from map(Block, together if is_heading else ["\n".join(together)])
