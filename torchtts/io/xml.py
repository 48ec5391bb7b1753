"""A strict XML reader that knows where everything stood, and never expands or fetches anything."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from torchtts.errors import Error

DEEPEST = 100  # Elements within elements.
_REFERENCE = re.compile(r"&#?\w++;")  # Such as &amp;, which is one character of the text.


@dataclass
class Text:
    """Character data. `places` holds the source offset of each character, and then of its end."""

    text: str = ""
    places: list[int] = field(default_factory=list)


@dataclass
class Element:
    name: str
    attributes: dict[str, str]
    where: str
    children: list["Element | Text"] = field(default_factory=list)

    def texts(self) -> Iterator[Text]:
        for child in self.children:
            if isinstance(child, Text):
                yield child
            else:
                yield from child.texts()

    @property
    def text(self) -> str:
        return "".join(part.text for part in self.texts())

    def elements(self, name: str) -> list["Element"]:
        return [child for child in self.children if isinstance(child, Element) and child.name == name]


def parse_xml(source: str, name: str, wrapper: str = "") -> Element:
    """The root element. Source that does not start with the `wrapper` element is put inside one."""
    if wrapper and not re.match(rf"\s*<(\?xml|!|{wrapper}\b)", source):
        parsed = f"<{wrapper}>{source}</{wrapper}>"
        first_offset = -len(f"<{wrapper}>")
    else:
        parsed = source.lstrip()  # XML allows no space before its declaration.
        first_offset = len(source) - len(parsed)
    data = parsed.encode("utf-8", "replace")
    return _Builder(source, _Positions(source, name, data, first_offset)).parse(data)


class _Positions:
    """Turns expat's offsets, which count bytes of `data`, into places in the source. They must come in order."""

    def __init__(self, source: str, name: str, data: bytes, first_offset: int) -> None:
        self._source = source
        self._name = name
        self._data = data
        self._last_byte = 0
        self._last_offset = first_offset
        self._counted = 0  # Characters whose lines have been counted.
        self._line = 1
        self._line_start = 0

    def offset(self, byte: int) -> int:
        self._last_offset += len(self._data[self._last_byte : max(byte, 0)].decode("utf-8", "ignore"))
        self._last_byte = max(byte, self._last_byte)
        return max(0, min(self._last_offset, len(self._source)))

    def where(self, byte: int) -> str:
        offset = self.offset(byte)
        self._line += self._source.count("\n", self._counted, offset)
        self._line_start = max(self._line_start, self._source.rfind("\n", self._counted, offset) + 1)
        self._counted = offset
        return f"{self._name}, line {self._line}, column {offset - self._line_start + 1}"


class _Builder:
    def __init__(self, source: str, positions: _Positions) -> None:
        self._source = source
        self._positions = positions
        self._open = [Element("", {}, "")]
        self._pieces: list[str] = []  # Of the text since the last tag. Expat hands it over line by line.
        self._places: list[int] = []
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.SkippedEntityHandler = self._refuse_entity

    def parse(self, data: bytes) -> Element:
        try:
            self._parser.Parse(data, True)
        except expat.ExpatError as error:
            where = self._positions.where(self._parser.ErrorByteIndex)
            problem = expat.ErrorString(error.code)
            raise Error(f"{where}: {problem}. Close every element; write & as &amp; and < as &lt;.") from None
        return next(child for child in self._open[0].children if isinstance(child, Element))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._end_text()
        element = Element(tag, attributes, self._positions.where(self._parser.CurrentByteIndex))
        if len(self._open) > DEEPEST:
            raise Error(f"{element.where}: elements nest more than {DEEPEST} deep.")
        self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, tag: str) -> None:
        self._end_text()
        self._open.pop()

    def _characters(self, text: str) -> None:
        start = self._positions.offset(self._parser.CurrentByteIndex)
        reference = _REFERENCE.match(self._source, start) if len(text) == 1 else None
        end = reference.end() if reference else start + len(text)
        self._pieces.append(text)
        self._places[-1:] = [*range(start, start + len(text)), end]

    def _end_text(self) -> None:
        if self._pieces:
            self._open[-1].children.append(Text("".join(self._pieces), self._places))
            self._pieces = []
            self._places = []

    def _refuse_entity(self, *_: object) -> None:
        where = self._positions.where(self._parser.CurrentByteIndex)
        raise Error(f"{where}: entities are not expanded. Write the text out.")
