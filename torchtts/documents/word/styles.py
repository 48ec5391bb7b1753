"""What a paragraph, a run or a table is, by its own properties and by the styles that it inherits from."""

import re
from collections.abc import Iterator

from torchtts.documents.tree import Node
from torchtts.documents.word.parts import is_on, setting

_LONGEST_CHAIN = 20  # Styles based on styles. A damaged file may have a circle of them.
_HEADING_NAME = re.compile(r"heading ([1-9])")
_CODE_NAME = re.compile(r"\bcode\b|preformatted|verbatim|sourcecode")
_OUTLINE_LEVELS = {str(level - 1): level for level in range(1, 10)}  # Word counts from 0, and 9 is body text.


class Styles:
    def __init__(self, part: Node) -> None:
        self._styles = {style.get("styleId"): style for style in part.find_all("style")}

    def heading_level(self, paragraph: Node) -> int:
        """From 1, and 0 for body text."""
        if (outline := setting(paragraph, "w:pPr", "w:outlineLvl")) is not None:
            return _OUTLINE_LEVELS.get(outline, 0)
        for style in self._of_paragraph(paragraph):
            if named := _HEADING_NAME.fullmatch(_name(style)):
                return int(named[1])
            if _name(style) == "title":
                return 1
            if (outline := setting(style, "w:pPr", "w:outlineLvl")) is not None:
                return _OUTLINE_LEVELS.get(outline, 0)
        return 0

    def is_contents(self, paragraph: Node) -> bool:
        return any(_name(style).startswith("toc ") for style in self._of_paragraph(paragraph))

    def is_code(self, paragraph: Node) -> bool:
        return any(_CODE_NAME.search(_name(style)) for style in self._of_paragraph(paragraph))

    def paragraph_setting(self, paragraph: Node, *path: str) -> str | None:
        return _first_setting([paragraph, *self._of_paragraph(paragraph)], "w:pPr", *path)

    def run_setting(self, run: Node, paragraph: Node | None, name: str) -> str | None:
        own_styles = self._chain(setting(run, "w:rPr", "w:rStyle"))
        return _first_setting([run, *own_styles, *self._of_paragraph(paragraph)], "w:rPr", name)

    def marks_first_row(self, table: Node) -> bool:
        """Whether the table's style sets its first row apart, and the table asks for that."""
        properties = table.child("w:tblPr")
        look = properties.child("w:tblLook") if properties else None
        if not look or not is_on(look.attributes.get("firstRow")):
            return False
        styles = self._chain(setting(properties, "w:tblStyle"))
        return any(part.get("type") == "firstRow" for style in styles for part in style.elements)

    def _of_paragraph(self, paragraph: Node | None) -> Iterator[Node]:
        return self._chain(setting(paragraph, "w:pPr", "w:pStyle"))

    def _chain(self, key: str | None) -> Iterator[Node]:
        """A style, and then those that it is based on."""
        for _ in range(_LONGEST_CHAIN):
            if key is None:
                return
            style = self._styles.get(key) or _undefined_style(key)
            yield style
            key = setting(style, "w:basedOn")


def _undefined_style(key: str) -> Node:
    """Programs that write Word files often name a built-in style, such as Heading1, without defining it."""
    return Node("w:style", [Node("w:name", attributes={"val": re.sub(r"(?=\d$)", " ", key)})])


def _name(style: Node) -> str:
    return (setting(style, "w:name") or "").lower()


def _first_setting(owners: list[Node], *path: str) -> str | None:
    values = (setting(owner, *path) for owner in owners)
    return next((value for value in values if value is not None), None)
