"""The text of a Word document, in HTML's elements. An element that is not known here is read for whatever it holds."""

from torchtts.documents.omissions import CONTENTS, HIDDEN
from torchtts.documents.tree import Node, left_out
from torchtts.documents.word.equations import as_mathml
from torchtts.documents.word.numbering import Numbering
from torchtts.documents.word.parts import is_on, setting
from torchtts.documents.word.styles import Styles
from torchtts.documents.word.symbols import symbol

Children = list[Node | str]

_TEXTS = ("t", "delText", "instrText", "delInstrText")  # Other character data is a drawing's measurements.
_RULES = {
    "w:del": "deleted text",
    "w:delText": "deleted text",
    "w:moveFrom": "moved text",
    "w:instrText": "field code",
    "w:delInstrText": "field code",
    "w:rt": "ruby annotation",
}
_CHARACTERS = {"w:tab": " ", "w:ptab": " ", "w:noBreakHyphen": "-", "w:softHyphen": ""}
_SHIFTS = {"superscript": "sup", "subscript": "sub"}


class BodyReader:
    def __init__(self, styles: Styles, numbering: Numbering) -> None:
        self._styles = styles
        self._numbering = numbering
        self._paragraph: Node | None = None
        self._text_boxes: Children = []  # Those of the paragraph, which are read after it.
        self._header_cells: set[Node] = set()
        self._is_left_out = False

    def read(self, parent: Node) -> Children:
        """What an element holds."""
        if parent.local_name in _TEXTS:
            return [parent.text]
        return [item for child in parent.elements for item in self._element(child)]

    def _element(self, element: Node) -> Children:
        if rule := _RULES.get(element.name):
            return [self._left_out(rule, element)]
        if element.name in _CHARACTERS:
            return [_CHARACTERS[element.name]]
        match element.name:
            case "w:pPr" | "w:rPr" | "w:trPr" | "w:tblPr" | "w:tcPr":
                return []
            case "w:p":
                return self._read_paragraph(element)
            case "w:r":
                return self._read_run(element)
            case "w:br" | "w:cr":
                return [Node("br")]
            case "w:sym":
                return [symbol(element.get("font"), element.get("char"))]
            case "w:tbl":
                self._header_cells.update(self._cells_of_header(element))
                return [Node("table", self.read(element))]
            case "w:tr":
                is_deleted = setting(element, "w:trPr", "w:del") is not None
                return [self._left_out("deleted text", element) if is_deleted else Node("tr", self.read(element))]
            case "w:tc":
                span = {"colspan": setting(element, "w:tcPr", "w:gridSpan") or "1"}
                return [Node("th" if element in self._header_cells else "td", self.read(element), span)]
            case "w:txbxContent" if self._paragraph and not self._is_left_out:
                box = Node("div", self.read(element))
                self._text_boxes.append(box)
                return []
            case "AlternateContent":
                return self._read_alternatives(element)
            case "docPr":
                return [left_out("picture's description", element.get("descr"))]
            case "textpath":  # WordArt.
                return [f" {element.get('string')} "]
        if element.name.startswith("m:") and element.name != "m:t":
            return [as_mathml(element, self._element)]
        return self.read(element)

    def _left_out(self, rule: str, element: Node) -> Node:
        was_left_out = self._is_left_out
        self._is_left_out = True
        node = left_out(rule, *self.read(element))
        self._is_left_out = was_left_out
        return node

    def _read_paragraph(self, paragraph: Node) -> Children:
        if self._styles.is_contents(paragraph):
            return [self._left_out(CONTENTS, paragraph)]
        outer_paragraph = self._paragraph
        outer_boxes = self._text_boxes
        self._paragraph = paragraph
        self._text_boxes = []
        found: Children = [self._block(paragraph, self.read(paragraph)), *self._text_boxes]
        self._paragraph = outer_paragraph
        self._text_boxes = outer_boxes
        return found

    def _block(self, paragraph: Node, children: Children) -> Node:
        key = self._styles.paragraph_setting(paragraph, "w:numPr", "w:numId") or ""
        is_item = self._numbering.is_list(key)
        is_deleted = any(setting(paragraph, "w:pPr", "w:rPr", name) is not None for name in ("w:del", "w:moveFrom"))
        if is_item and not is_deleted and not self._is_left_out:
            depth = self._styles.paragraph_setting(paragraph, "w:numPr", "w:ilvl") or ""
            label = self._numbering.next_label(key, int(depth) if len(depth) == 1 and depth.isdecimal() else 0)
            children = [f"{label} ", *children]
        if level := self._styles.heading_level(paragraph):
            return Node(f"h{level}", children)
        if self._styles.is_code(paragraph):
            return Node("pre", children)
        return Node("li" if is_item else "p", children)

    def _read_run(self, run: Node) -> Children:
        if is_on(self._styles.run_setting(run, self._paragraph, "w:vanish")):
            return [self._left_out(HIDDEN, run)]
        shift = _SHIFTS.get(self._styles.run_setting(run, None, "w:vertAlign") or "")
        return [Node(shift, self.read(run))] if shift else self.read(run)

    def _read_alternatives(self, element: Node) -> Children:
        """A text box is stored twice, once for older programs. The first form with any text is read."""
        chosen = next((form for form in element.elements if form.find(*_TEXTS)), None)
        found: Children = []
        for form in element.elements:
            found += self.read(form) if chosen in (form, None) else [self._left_out("second form", form)]
        return found

    def _cells_of_header(self, table: Node) -> list[Node]:
        """Few authors mark a header as one. Most choose a style that shows it, or make it bold."""
        rows = [row for row in table.elements if row.name == "w:tr"]
        header = [row for row in rows if is_on(setting(row, "w:trPr", "w:tblHeader"))]
        if not header and len(rows) > 1:
            is_set_apart = self._styles.marks_first_row(table) or (
                self._is_bold(rows[0]) and not self._is_bold(rows[1])
            )
            header = rows[:1] if is_set_apart else []
        return [cell for row in header for cell in row.elements]

    def _is_bold(self, row: Node) -> bool:
        runs = [(run, paragraph) for paragraph in row.find_all("p") for run in paragraph.elements if run.text.strip()]
        return bool(runs) and all(is_on(self._styles.run_setting(run, paragraph, "w:b")) for run, paragraph in runs)
