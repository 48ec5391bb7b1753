"""An EPUB's table of contents, which gives the chapters and is not itself read aloud."""

from collections.abc import Iterator
from typing import NamedTuple

from torchtts.documents.chapters import Start, heading_starts
from torchtts.documents.document import Content
from torchtts.documents.epub.package import Package
from torchtts.documents.omissions import CONTENTS
from torchtts.documents.tree import BLOCKS, HEADINGS, LEFT_OUT, Node
from torchtts.documents.zipped import resolved

_LINKED_SHARE = 0.5  # Of a line's letters, above which it is an entry of the contents.
_LONGEST_LABEL = 30  # Characters of a line such as "Contents" that is not marked as a heading.


class Entry(NamedTuple):
    """A line of the table of contents."""

    link: str
    title: str
    depth: int


def entries(package: Package) -> list[Entry]:
    """From EPUB 3's navigation document, or else from EPUB 2's NCX."""
    for name in package.files_with_property("nav")[:1]:
        lists = [nav for nav in package.tree(name).find_all("nav") if "toc" in (nav.get("epub:type") or "toc").split()]
        if lists and (found := list(_navigation_entries(lists[0], name, 0))):
            return found
    for name in package.files_of_type("application/x-dtbncx+xml")[:1]:
        if points := package.tree(name).find("navmap"):
            return list(_ncx_entries(points, name, 1))
    return []


def chapter_starts(content: Content, listed: list[Entry], openings: list[int]) -> list[Start]:
    """The table of contents decides. A file, which starts at one of the `openings`, is a chapter if it has a title."""
    starts = []
    for link, title, depth in listed:
        place = content.anchors.get(link, content.anchors.get(link.partition("#")[0]))
        if place is not None:
            starts.append(Start(place, title, depth))
    highest = {start.place: start for start in sorted(starts, key=lambda start: -start.depth)}
    if len(highest) < 2 and len(openings) < 2:
        return heading_starts(content.blocks)
    for place in openings:
        first = content.blocks[place]
        if place not in highest and (first.level or not listed):
            starts.append(Start(place, first.text, 0))
        elif place in highest and highest[place].depth > 1:
            starts.append(highest[place]._replace(depth=0))
    return starts


def contents_files(package: Package) -> set[str]:
    """The pages that hold a table of contents, and perhaps more."""
    references = [reference for reference in package.root.find_all("reference") if reference.get("type") == "toc"]
    guided = {package.file_of(reference).partition("#")[0] for reference in references}
    return guided.union(package.files_with_property("nav"))


def silence_contents(page: Node) -> None:
    """Leave out the lines that are links, and the heading above them. A chapter in the same file is still read."""
    heading = None
    for line in _lines(page):
        if line.name == "nav" or (line.name not in HEADINGS and _is_mostly_links(line)):
            line.attributes[LEFT_OUT] = CONTENTS
            if heading:
                heading.attributes[LEFT_OUT] = CONTENTS
        elif text := line.text.strip():
            is_label = len(text) <= _LONGEST_LABEL and text[-1].isalnum()
            heading = line if line.name in HEADINGS or is_label else None


def _lines(parent: Node) -> Iterator[Node]:
    """The innermost blocks, and what stands between them."""
    for child in parent.elements:
        if child.name != "nav" and child.find(*BLOCKS):
            yield from _lines(child)
        else:
            yield child


def _is_mostly_links(line: Node) -> bool:
    links = [line] if line.name == "a" else line.find_all("a")
    linked = sum(_letter_count(link) for link in links if link.get("href"))
    return linked > _LINKED_SHARE * _letter_count(line)


def _letter_count(node: Node) -> int:
    return sum(map(str.isalnum, node.text))


def _navigation_entries(parent: Node, name: str, depth: int) -> Iterator[Entry]:
    for child in parent.elements:
        if child.name == "a":
            yield Entry(resolved(name, child.get("href")), child.text, max(depth, 1))
        else:
            yield from _navigation_entries(child, name, depth + 1 if child.name in ("ol", "ul") else depth)


def _ncx_entries(parent: Node, name: str, depth: int) -> Iterator[Entry]:
    for point in parent.elements:
        if point.local_name == "navpoint":
            label = point.find("navlabel")
            target = point.find("content")
            if label and target:
                yield Entry(resolved(name, target.get("src")), label.text, depth)
            yield from _ncx_entries(point, name, depth + 1)
