"""Read a tree as blocks of text. Every piece of its text goes into a block, or is left out by a named rule."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from torchtts.documents.block_writer import BlockWriter
from torchtts.documents.document import Content
from torchtts.documents.maths import formula, unseen_parts
from torchtts.documents.omissions import FOOTNOTE_MARK, rule_for, text_of
from torchtts.documents.raised_text import shifted_text, with_fractions_joined
from torchtts.documents.tables import ColumnNames, answer_in, is_data_table
from torchtts.documents.tree import BLOCKS, HEADINGS, Node

_ITEMS = frozenset({"dt", "li", "tr"})
_APART = ("button", "label", "option")  # They stand within a line, but never within a word.
_SPACES = re.compile(r"[ \t\r\n\f]+")
_NOTE_NUMBER = re.compile(r"[\[(]?(?:\d{1,3}|[*†‡§]{1,3})[\])]?")
_INITIAL = re.compile(r"\W?[^\W\d]")  # A letter, perhaps after a quote.


@dataclass(frozen=True, slots=True)
class _Context:
    """What text inherits from the elements around it.

    Attributes:
        ancestors: their names.
        level: of the heading that it is in, or 0.
        alphabet: of the pronunciations that an EPUB gives.
        columns: of the table that it is in, if that holds data.
    """

    ancestors: frozenset[str] = frozenset()
    level: int = 0
    alphabet: str = "ipa"
    columns: ColumnNames | None = None

    def within(self, node: Node) -> "_Context":
        ancestors = self.ancestors | {node.name}
        level = HEADINGS.get(node.name, self.level)
        return _Context(ancestors, level, node.get("ssml:alphabet") or self.alphabet, self.columns)


def read_tree(root: Node, skip: Collection[str] = ()) -> Content:
    """`skip` may hold "code", "notes", "tables" and "column-names"."""
    reader = _Reader(skip)
    reader.read_children(root, _Context())
    reader.writer.end_block()
    return reader.content


class _Reader:
    def __init__(self, skip: Collection[str]) -> None:
        self.content = Content()
        self.writer = BlockWriter(self.content)
        self._skip = skip

    def read_children(self, node: Node, context: _Context) -> None:
        number = node.number("start", 1) if node.name == "ol" else 0
        for child in with_fractions_joined(node.children):
            if isinstance(child, str):
                self._read_text(child, context)
            elif node.name == "ol" and child.name == "li":
                number = child.number("value", number)
                self._read_element(child, context, lead=f"{number}. ")
                number += 1
            else:
                self._read_element(child, context)

    def _read_text(self, text: str, context: _Context) -> None:
        for name in ("sup", "sub"):
            if name in context.ancestors:
                text = shifted_text(text, name, self.writer.last_character)
        self.writer.add(text if "pre" in context.ancestors else _SPACES.sub(" ", text))

    def _read_element(self, node: Node, outer: _Context, lead: str = "") -> None:
        if rule := self._rule_for(node, outer):
            self._omit(rule, node, outer)
            return
        if node.name in BLOCKS:
            self._end_block(outer)
        self._note_anchor(node)
        inner = outer.within(node)
        if node.name == "table" and is_data_table(node):
            inner = replace(inner, columns=ColumnNames(node))
        self.writer.lead += lead
        if phones := node.get("ssml:ph").strip():
            self._read_pronounced(node, inner, phones)
        else:
            self._read_inside(node, inner)
        if lead:
            self.writer.lead = self.writer.lead.removesuffix(lead)  # The item was empty.
        if node.name in BLOCKS:
            self._end_block(inner, ends_row=node.name == "tr")

    def _read_inside(self, node: Node, context: _Context) -> None:
        if node.name in ("td", "th"):
            self._read_cell(node, context)
        elif node.local_name == "math" and not node.is_unclosed:
            self._read_formula(node)
        elif node.name == "img":
            self._read_picture(node)
        elif node.name == "br":
            self.writer.add("\n")
        elif node.name in _APART:
            self.writer.add(" ")
            self.read_children(node, context)
            self.writer.add(" ")
        else:
            self.read_children(node, context)

    def _read_pronounced(self, node: Node, context: _Context, phones: str) -> None:
        self.writer.write_lead()
        start = self.writer.length
        block_count = len(self.content.blocks)
        self._read_inside(node, context)
        if len(self.content.blocks) == block_count:
            self.writer.pronounce(start, phones, context.alphabet)

    def _read_cell(self, cell: Node, context: _Context) -> None:
        columns = None if "column-names" in self._skip else context.columns
        name = columns.name_for(cell) if columns else ""
        comma = ", " if self.writer.length else ""
        self.writer.lead = f"{comma}{name}: " if name else comma
        start = self.writer.length
        if answer := answer_in(cell):
            self.writer.add(answer)
        else:
            self.read_children(cell, context)
        if columns:
            columns.learn(cell, self.writer.text_from(start).lstrip(", "))
        self.writer.lead = ""

    def _read_formula(self, math: Node) -> None:
        self.writer.add(f" {formula(math)}")
        for rule, part in unseen_parts(math):
            self.content.omit(rule, part.text)

    def _read_picture(self, picture: Node) -> None:
        description = picture.get("alt")
        if _INITIAL.fullmatch(description):  # A chapter's first letter, decorated.
            self.writer.add(description)
        else:
            self.content.omit("picture's description", description)

    def _end_block(self, context: _Context, ends_row: bool = False) -> None:
        """A row of data stays one block, whatever its cells hold."""
        if context.columns and "tr" in context.ancestors and not ends_row:
            self.writer.break_line()
        else:
            self.writer.end_block(context.level, is_item=not _ITEMS.isdisjoint(context.ancestors))

    def _rule_for(self, node: Node, context: _Context) -> str:
        if rule := rule_for(node, context.ancestors, self._skip):
            return rule
        is_note_mark = node.name == "a" and self.writer.length and _is_link_to_note(node, context)
        return FOOTNOTE_MARK if is_note_mark else ""

    def _omit(self, rule: str, node: Node, context: _Context) -> None:
        if node.name in BLOCKS:
            self._end_block(context)
        self.content.omit(rule, text_of(node))
        for item in (node, *node.descendants()):
            if isinstance(item, Node):
                self._note_anchor(item)

    def _note_anchor(self, node: Node) -> None:
        if anchor := node.get("id") or (node.name == "a" and node.get("name")):
            self.content.anchors.setdefault(anchor, len(self.content.blocks))


def _is_link_to_note(link: Node, context: _Context) -> bool:
    """A number that is raised or in brackets."""
    text = link.text.strip()
    if "#" not in link.get("href") or not _NOTE_NUMBER.fullmatch(text):
        return False
    return text.startswith("[") or "sup" in context.ancestors or link.find("sup") is not None
