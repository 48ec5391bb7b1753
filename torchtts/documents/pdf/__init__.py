"""PDF files with a text layer. PDFium gives the lines of each page, and paragraphs are made of them again."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from torchtts.documents.chapters import Start, divide, heading_starts
from torchtts.documents.document import Block, Document, Omission
from torchtts.documents.pdf.furniture import page_furniture
from torchtts.documents.pdf.lines import Line
from torchtts.documents.pdf.pages import Page, read_page
from torchtts.documents.pdf.paragraphs import paragraphs
from torchtts.errors import Error, warn

MOST_PAGES = 10_000
_MOST_SHOWN = 10  # Numbers of pages, in a warning.


class _Bookmark(NamedTuple):
    page: int | None
    title: str
    depth: int


def read_pdf(path: Path) -> Document:
    try:
        with closing(pdfium.PdfDocument(path)) as pdf:
            if len(pdf) > MOST_PAGES:
                raise Error(f"{path} has {len(pdf)} pages, and the limit is {MOST_PAGES}. Split it.")
            pages = [read_page(pdf, index) for index in range(len(pdf))]
            bookmarks = list(_bookmarks(pdf))
            title = pdf.get_metadata_value("Title")
            author = pdf.get_metadata_value("Author")
    except (pdfium.PdfiumError, UnicodeError) as error:
        if getattr(error, "err_code", None) in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise Error(f"{path} is locked with a password or DRM. Save a copy without it.") from None
        raise Error(f"{path} is a damaged or incomplete PDF. Download or save it again.") from None
    furniture = page_furniture([page.lines for page in pages])
    body = [line for page in pages for line in page.lines if line not in furniture]
    _check_readable(pages, body, path)
    placed = list(paragraphs(body))
    blocks = [block for _, block in placed]
    starts = list(_bookmark_starts(bookmarks, placed))
    chapters = divide(blocks, starts if len(starts) > 1 else heading_starts(blocks), title)
    omissions = _omissions(pages, furniture, [page for page, _ in placed])
    return Document(chapters, title, author, omissions=tuple(omissions))


def _check_readable(pages: list[Page], body: list[Line], path: Path) -> None:
    """A scanned page may still have a line of real text, such as a number that was stamped on it."""
    with_text = {line.page for line in body}
    pictures = [index for index, page in enumerate(pages) if page.has_graphics and index not in with_text]
    if pictures and not body:
        raise Error(f"{path} is a scan: its pages are pictures, with no text. Run OCR on it first, as with ocrmypdf.")
    if pictures:
        listed = _listed(pictures)
        warn(f"{path}: these pages are pictures with no text, and are not read: {listed}. If they are scans, run OCR.")
    if filled := [index for index, page in enumerate(pages) if page.field_values]:
        warn(f"{path}: what was typed into the forms of these pages is not read: {_listed(filled)}. Print it to a PDF.")


def _listed(indices: list[int]) -> str:
    shown = ", ".join(str(index + 1) for index in indices[:_MOST_SHOWN])
    return f"{shown}, …" if len(indices) > _MOST_SHOWN else shown


def _omissions(pages: list[Page], furniture: dict[Line, str], block_pages: list[int]) -> Iterator[Omission]:
    for index, page in enumerate(pages):
        place = bisect_left(block_pages, index)
        yield from (Omission(furniture[line], line.text, place) for line in page.lines if line in furniture)
        yield from (Omission("comment", text, place) for text in page.comments)
        yield from (Omission("form field", text, place) for text in page.field_values)


def _bookmarks(pdf: pdfium.PdfDocument) -> Iterator[_Bookmark]:
    for mark in pdf.get_toc():
        if destination := mark.get_dest():
            yield _Bookmark(destination.get_index(), mark.get_title(), mark.level + 1)


def _bookmark_starts(bookmarks: list[_Bookmark], placed: list[tuple[int, Block]]) -> Iterator[Start]:
    """Each bookmark, at the block of its page that has its title, or else at the top of that page."""
    on_page: dict[int | None, list[int]] = defaultdict(list)
    for place, (page, _) in enumerate(placed):
        on_page[page].append(place)
    for bookmark in bookmarks:
        if places := on_page[bookmark.page]:
            titled = (place for place in places if _has_title(placed[place][1], bookmark.title))
            yield Start(next(titled, places[0]), bookmark.title, bookmark.depth)


def _has_title(block: Block, title: str) -> bool:
    """The block may be the title's first line, or have a number before it."""
    text = re.sub(r"\W", "", block.text.lower())
    wanted = re.sub(r"\W", "", title.lower())
    return bool(text) and (wanted.startswith(text) or (text.endswith(wanted) and len(text) < 2 * len(wanted)))
