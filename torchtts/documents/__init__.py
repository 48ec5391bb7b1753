"""Books and articles as chapters of plain text: EPUB, HTML, Markdown, Word and PDF."""

from torchtts.documents.document import Block, Chapter, Document
from torchtts.documents.formats import is_document, read_document

__all__ = ["Block", "Chapter", "Document", "is_document", "read_document"]
