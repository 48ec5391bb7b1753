"""What is kept of a document: its chapters, as blocks of plain text in reading order."""

from dataclasses import dataclass, field
from typing import NamedTuple

BLOCK_SEPARATOR = "\n\n"


class Pronounced(NamedTuple):
    """Characters of a block whose pronunciation the document gives, as an EPUB's `ssml:ph` does."""

    start: int
    end: int
    phones: str
    alphabet: str


@dataclass(frozen=True, slots=True)
class Block:
    """A heading, paragraph, list item or table row.

    Attributes:
        text: without markup. A newline is a line break that the author made.
        level: of a heading, from 1 for the highest; 0 for anything else.
        is_item: whether it is a list's item or a table's row, after which the pause is shorter.
    """

    text: str
    level: int = 0
    is_item: bool = False
    pronounced: tuple[Pronounced, ...] = ()


class Omission(NamedTuple):
    """Text of the source that is not spoken, with the name of the rule that left it out.

    Attributes:
        place: the index, among all the document's blocks, of the one that it stood in or before.
    """

    rule: str
    text: str
    place: int


@dataclass
class Content:
    """What a reader makes of its source. Every piece of the source's text ends in a block or in an omission.

    Attributes:
        anchors: for each target of a link, the number of blocks before it.
    """

    blocks: list[Block] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    anchors: dict[str, int] = field(default_factory=dict)

    def omit(self, rule: str, text: str) -> None:
        if words := text.split():
            self.omissions.append(Omission(rule, " ".join(words), len(self.blocks)))

    def extend(self, other: "Content", name: str) -> None:
        """Append the content of the file `name`, whose anchors become `name` and `name#anchor`."""
        offset = len(self.blocks)
        self.blocks += other.blocks
        self.omissions += [omission._replace(place=offset + omission.place) for omission in other.omissions]
        self.anchors[name] = offset
        self.anchors |= {f"{name}#{anchor}": offset + place for anchor, place in other.anchors.items()}


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: tuple[Block, ...]

    @property
    def text(self) -> str:
        return BLOCK_SEPARATOR.join(block.text for block in self.blocks)


class Picture(NamedTuple):
    data: bytes
    media_type: str


@dataclass(frozen=True)
class Document:
    """A book or an article.

    Attributes:
        language: its BCP 47 code, if it states one.
        lexicons: the W3C PLS files that it brings, each as its name and its text.
        markup: "none" where the reader has removed it all, and None for plain text, which may hold some.
        omissions: all the text of the source that is in no block, in order.
    """

    chapters: tuple[Chapter, ...]
    title: str = ""
    author: str = ""
    language: str = ""
    cover: Picture | None = None
    lexicons: tuple[tuple[str, str], ...] = ()
    markup: str | None = "none"
    omissions: tuple[Omission, ...] = ()

    @property
    def blocks(self) -> list[Block]:
        return [block for chapter in self.chapters for block in chapter.blocks]

    @property
    def text(self) -> str:
        """All of it as plain text, with an empty line between blocks."""
        return BLOCK_SEPARATOR.join(chapter.text for chapter in self.chapters)
