"""PDF files with a text layer. PDFium gives the lines, and `page_layout` makes paragraphs of them."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pypdfium2 as pdfium
from pypdfium2 import raw

from torchtts.documents.chapters import Start, divide, heading_starts
from torchtts.documents.document import Block, Document
from torchtts.documents.page_layout import Line, paragraphs, without_running_heads
from torchtts.errors import Error, warn

MOST_PAGES = 10_000
# PDFium ends a line with CR LF, or with a character of its own in place of a hyphen that breaks a word.
_LINE = re.compile(r"[^\r\n\x02\ufffe]+[\x02\ufffe]?")
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "\x02": "-", "\ufffe": "-"})
_BOLD = re.compile(rb"bold|black|heavy|cmbx|-medi", re.IGNORECASE)


def read_pdf(path: Path) -> Document:
    try:
        with closing(pdfium.PdfDocument(path)) as pdf:
            if len(pdf) > MOST_PAGES:
                raise Error(f"{path} has {len(pdf)} pages, and the limit is {MOST_PAGES}. Split it.")
            pages = _pages(pdf, path)
            outline = [
                (destination.get_index(), mark.get_title(), mark.level + 1)
                for mark in pdf.get_toc()
                if (destination := mark.get_dest())
            ]
            title, author = pdf.get_metadata_value("Title"), pdf.get_metadata_value("Author")
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise Error(f"{path} is locked with a password or DRM. Save a copy without it.") from None
        raise Error(f"{path} is a damaged or incomplete PDF. Download or save it again.") from None
    placed = list(paragraphs(without_running_heads(pages)))
    blocks = [block for _, block in placed]
    starts = list(_outline_starts(outline, placed))
    return Document(divide(blocks, starts if len(starts) > 1 else heading_starts(blocks), title), title, author)


def _pages(pdf: pdfium.PdfDocument, path: Path) -> list[list[Line]]:
    pages, pictures = [], []
    for index in range(len(pdf)):
        with closing(pdf[index]) as page, closing(page.get_textpage()) as text:
            pages.append(list(_lines(text, index)))
            if not pages[-1] and next(page.get_objects(), None):
                pictures.append(index + 1)
    if pictures and not any(pages):
        raise Error(f"{path} is a scan: its pages are pictures, with no text. Run OCR on it first, as with ocrmypdf.")
    if pictures:
        listed = ", ".join(map(str, pictures[:10])) + ", …" * (len(pictures) > 10)
        warn(f"{path}: these pages are pictures with no text, and are not read: {listed}. If they are scans, run OCR.")
    return pages


def _lines(text: pdfium.PdfTextPage, page: int) -> Iterator[Line]:
    characters = text.get_text_range()
    last_index = text.count_chars() - 1
    for found in _LINE.finditer(characters):
        if words := found[0].strip():
            first = min(found.start() + found[0].index(words[0]), last_index)
            middle, last = min(first + len(words) // 2, last_index), min(first + len(words) - 1, last_index)
            left, right = text.get_charbox(first, loose=True)[0], text.get_charbox(last, loose=True)[2]
            _, bottom, _, top = text.get_charbox(middle if words[len(words) // 2] != " " else first, loose=True)
            is_bold = all(_is_bold(text, index) for index in (first, last))
            yield Line(words.translate(_LIGATURES), page, left, right, bottom, top - bottom, is_bold)


def _is_bold(text: pdfium.PdfTextPage, index: int) -> bool:
    name = ctypes.create_string_buffer(128)
    raw.FPDFText_GetFontInfo(text, index, name, len(name), None)
    return bool(_BOLD.search(name.value))


def _outline_starts(outline: list[tuple[int | None, str, int]], placed: list[tuple[int, Block]]) -> Iterator[Start]:
    """Each bookmark, at the block of its page that has its title, or else at the top of that page."""
    on_page: dict[int | None, list[int]] = {}
    for place, (page, _) in enumerate(placed):
        on_page.setdefault(page, []).append(place)
    for number, title, depth in outline:
        if places := on_page.get(number):
            titled = (place for place in places if _has_title(placed[place][1], title))
            yield Start(next(titled, places[0]), title, depth)


def _has_title(block: Block, title: str) -> bool:
    text, wanted = (re.sub(r"\W", "", words.lower()) for words in (block.text, title))
    return bool(text) and (wanted.startswith(text) or (text.endswith(wanted) and len(text) < 2 * len(wanted)))
