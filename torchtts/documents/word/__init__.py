"""Word documents (.docx), as a tree with HTML's names."""

import re
from typing import NamedTuple

from torchtts.documents.tree import Node, left_out
from torchtts.documents.word.body import BodyReader
from torchtts.documents.word.numbering import Numbering
from torchtts.documents.word.parts import main_part, parse_part, related_part
from torchtts.documents.word.styles import Styles
from torchtts.documents.zipped import Archive
from torchtts.errors import warn

_PROPERTIES = "docProps/core.xml"
# The parts that hold text which is not read, each with the name of its rule.
_UNREAD_PARTS = {
    r"word/header\d*\.xml": "page header",
    r"word/footer\d*\.xml": "page footer",
    r"word/comments\d*\.xml": "comment",
    r"word/diagrams/data\d*\.xml": "diagram",
    r"word/charts/chart\d*\.xml": "chart",
}


class WordDocument(NamedTuple):
    tree: Node
    title: str
    author: str


def parse_word(archive: Archive) -> WordDocument:
    name = main_part(archive)
    document = parse_part(archive, name)
    _warn_of_embedded(document, archive)
    reader = BodyReader(
        Styles(related_part(archive, name, "styles")), Numbering(related_part(archive, name, "numbering"))
    )
    tree = Node("", reader.read(document))
    for kind in ("footnote", "endnote"):
        tree.children.append(_notes(related_part(archive, name, f"{kind}s"), kind, reader))
    tree.children += _unread_parts(archive)
    properties = parse_part(archive, _PROPERTIES) if _PROPERTIES in archive else Node("")
    return WordDocument(tree, _property(properties, "title"), _property(properties, "creator"))


def _notes(part: Node, kind: str, reader: BodyReader) -> Node:
    """As a numbered list. The lines that part notes from the page are stored as notes too, and hold no text."""
    notes = [note for note in part.find_all(kind) if note.text.strip()]
    return Node("ol", [Node("li", reader.read(note)) for note in notes], {"role": f"doc-{kind}s"})


def _unread_parts(archive: Archive) -> list[Node]:
    found = []
    for name in archive.names:
        for pattern, rule in _UNREAD_PARTS.items():
            if re.fullmatch(pattern, name):
                paragraphs = parse_part(archive, name).find_all("p", "v")  # A chart's labels are values.
                found.append(left_out(rule, " ".join(paragraph.text for paragraph in paragraphs)))
    return found


def _warn_of_embedded(document: Node, archive: Archive) -> None:
    if count := sum(1 for _ in document.find_all("OLEObject", "altChunk", "subDoc")):
        warn(
            f"{archive.path} holds objects of other programs, such as old equations or spreadsheets, "
            f"which are not read: {count} in all. Convert them in Word."
        )


def _property(properties: Node, name: str) -> str:
    return " ".join(element.text.strip() for element in properties.find_all(name))
