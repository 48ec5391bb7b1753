"""Gather pieces of text into blocks."""

from torchtts.documents.document import Block, Content, Pronounced


class BlockWriter:
    """Holds the block that is being written.

    Attributes:
        lead: goes before the next text, if any comes: an item's number, or a comma and a column's name.
        length: the characters written into the block so far.
    """

    def __init__(self, content: Content) -> None:
        self._content = content
        self._parts: list[str] = []
        self._pronounced: list[Pronounced] = []
        self.lead = ""
        self.length = 0

    @property
    def last_character(self) -> str:
        return self._parts[-1][-1] if self._parts else ""

    def add(self, text: str) -> None:
        if self.lead or not self._parts:
            text = text.lstrip()
        elif self.last_character in " \n":
            text = text.lstrip(" ")
        if text:
            self.write_lead()
            self._append(text)

    def break_line(self) -> None:
        """Unless one has just been broken."""
        self._strip_end()
        self.add("\n")

    def write_lead(self) -> None:
        if self.lead:
            self._strip_end()
            self._append(self.lead)
            self.lead = ""

    def text_from(self, start: int) -> str:
        """What has been written since the block had this length."""
        parts = []
        place = self.length
        for part in reversed(self._parts):
            if place <= start:
                break
            place -= len(part)
            parts.append(part[max(start - place, 0) :])
        return "".join(reversed(parts))

    def pronounce(self, start: int, phones: str, alphabet: str) -> None:
        """Give phones to what has been written since the block had this length."""
        end = start + len(self.text_from(start).rstrip())
        if start < end:
            self._pronounced.append(Pronounced(start, end, phones, alphabet))

    def end_block(self, level: int = 0, is_item: bool = False) -> None:
        self._strip_end()
        if self._parts:
            self._content.blocks.append(Block("".join(self._parts), level, is_item, tuple(self._pronounced)))
        self._parts = []
        self._pronounced = []
        self.length = 0
        self.lead = self.lead.removeprefix(", ")

    def _append(self, text: str) -> None:
        self._parts.append(text)
        self.length += len(text)

    def _strip_end(self) -> None:
        while self.last_character.isspace():
            part = self._parts.pop()
            self.length -= len(part)
            if part.strip():
                self._append(part.rstrip())
