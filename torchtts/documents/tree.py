"""The tree of elements that HTML, EPUB, Markdown and Word files are all turned into."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

DEEPEST = 100  # Elements within elements. No tree is much deeper, so its readers may recurse.
LEFT_OUT = "data-left-out"  # An attribute by which a format's own reader names the rule that silences an element.

HEADINGS = {f"h{level}": level for level in range(1, 10)}  # Word has nine levels.
BLOCKS = {
    *HEADINGS,
    *"address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form "
    "header hgroup hr legend li main nav ol p pre section summary table tr ul".split(),
}


@dataclass(slots=True, eq=False)
class Node:
    """An element.

    Attributes:
        is_unclosed: whether it runs to the end of its page only because its end tag was forgotten.
    """

    name: str
    children: list["Node | str"] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    is_unclosed: bool = False

    @property
    def local_name(self) -> str:
        """Its name without a namespace's prefix."""
        return self.name.rpartition(":")[2]

    @property
    def text(self) -> str:
        return "".join(item for item in self.descendants() if isinstance(item, str))

    @property
    def elements(self) -> list["Node"]:
        return [child for child in self.children if isinstance(child, Node)]

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "")

    def number(self, attribute: str, default: int) -> int:
        value = self.get(attribute).strip()
        return int(value) if re.fullmatch(r"\d{1,9}", value) else default

    def child(self, name: str) -> "Node | None":
        return next((child for child in self.children if isinstance(child, Node) and child.name == name), None)

    def descendants(self) -> Iterator["Node | str"]:
        """In the order of the source."""
        waiting = self.children[::-1]
        while waiting:
            item = waiting.pop()
            yield item
            if isinstance(item, Node):
                waiting += reversed(item.children)

    def find_all(self, *local_names: str) -> Iterator["Node"]:
        return (item for item in self.descendants() if isinstance(item, Node) and item.local_name in local_names)

    def find(self, *local_names: str) -> "Node | None":
        return next(self.find_all(*local_names), None)


def left_out(rule: str, *children: Node | str) -> Node:
    """An element that is not spoken, by the named rule."""
    return Node("span", list(children), {LEFT_OUT: rule})
