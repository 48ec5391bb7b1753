"""Books and articles as chapters of plain text: EPUB, HTML, Markdown, Word and PDF.

Every format but PDF first becomes a `tree` with HTML's names. `flow` reads all the text of that tree, in whatever
element it stands, unless a rule of `omissions` names it. So markup that nobody foresaw cannot make text vanish.
"""

from torchtts.documents.document import Block, Chapter, Document
from torchtts.documents.formats import is_document, read_document

__all__ = ["Block", "Chapter", "Document", "is_document", "read_document"]
