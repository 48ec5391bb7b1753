"""What PDFium finds on a page."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from torchtts.documents.pdf.lines import Line

# PDFium ends a line with CR LF, or with a character of its own in place of a hyphen that breaks a word.
_LINE = re.compile(r"[^\r\n\x02\ufffe]+[\x02\ufffe]?")
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "\x02": "-", "\ufffe": "-"})
_BOLD = re.compile(rb"bold|black|heavy|cmbx|-medi", re.IGNORECASE)
_LONGEST_FONT_NAME = 128  # Bytes.


class Page(NamedTuple):
    """`has_graphics` is true for a bitmap, and for any drawing on a page without text: it may be of letters."""

    lines: list[Line]
    has_graphics: bool
    comments: list[str]
    field_values: list[str]


def read_page(pdf: pdfium.PdfDocument, index: int) -> Page:
    with closing(pdf[index]) as page, closing(page.get_textpage()) as text:
        lines = list(_lines(text, index))
        graphics = page.get_objects([raw.FPDF_PAGEOBJ_IMAGE] if lines else None)
        has_graphics = next(graphics, None) is not None
        values = [value for value in _annotations(page, b"V") if value != "Off"]  # A box without a tick.
        return Page(lines, has_graphics, list(_annotations(page, b"Contents")), values)


def _lines(text: pdfium.PdfTextPage, page: int) -> Iterator[Line]:
    last_index = text.count_chars() - 1
    for found in _LINE.finditer(text.get_text_range()):
        words = found[0].strip()
        if not words:
            continue
        first = min(found.start() + found[0].index(words[0]), last_index)
        last = min(first + len(words) - 1, last_index)
        half = len(words) // 2
        middle = first if words[half] == " " else min(first + half, last_index)  # A space has no height.
        left = text.get_charbox(first, loose=True)[0]
        right = text.get_charbox(last, loose=True)[2]
        _, bottom, _, top = text.get_charbox(middle, loose=True)
        is_bold = _is_bold(text, first) and _is_bold(text, last)
        yield Line(words.translate(_LIGATURES), page, left, right, bottom, top - bottom, is_bold)


def _is_bold(text: pdfium.PdfTextPage, index: int) -> bool:
    name = ctypes.create_string_buffer(_LONGEST_FONT_NAME)
    raw.FPDFText_GetFontInfo(text, index, name, len(name), None)
    return bool(_BOLD.search(name.value))


def _annotations(page: pdfium.PdfPage, key: bytes) -> Iterator[str]:
    """The text under this key in each annotation. It is no part of the page's own text."""
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        size = raw.FPDFAnnot_GetStringValue(annotation, key, None, 0)
        buffer = ctypes.create_string_buffer(size)
        raw.FPDFAnnot_GetStringValue(annotation, key, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
        raw.FPDFPage_CloseAnnot(annotation)
        if words := buffer.raw.decode("utf-16-le", "replace").rstrip("\0").split():
            yield " ".join(words)
