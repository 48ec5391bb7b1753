"""EPUB 2 and 3."""

import posixpath
import zipfile
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from torchtts.documents.chapters import Start, divide, heading_starts
from torchtts.documents.document import Block, Document, Picture
from torchtts.documents.encodings import decode_markup
from torchtts.documents.html import read_html
from torchtts.documents.zipped import LARGEST_UNPACKED, too_large
from torchtts.errors import Error, warn
from torchtts.io.xml import Element, parse_xml

_LARGEST_COVER = 20 * 2**20  # Bytes.


class _Entry(NamedTuple):
    """A line of the table of contents."""

    link: str
    title: str
    depth: int


class _Package:
    """The archive, and the package document that lists its files."""

    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self.archive, self.path, self._unpacked = archive, path, 0
        self._names = {name.lower(): name for name in archive.namelist()}
        roots = list(_named(self.xml("META-INF/container.xml"), "rootfile"))
        self.name = roots[0].attributes.get("full-path", "") if roots else "content.opf"
        self.root = self.xml(self.name)
        self.items = {item.attributes.get("id", ""): item.attributes for item in _named(self.root, "item")}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._names

    def member(self, name: str) -> zipfile.ZipInfo:
        if name not in self:
            raise Error(f"{self.path} is damaged: {name} is missing from it. Download or export it again.")
        return self.archive.getinfo(self._names[name.lower()])

    def text(self, name: str) -> str:
        self._unpacked += self.member(name).file_size
        if self._unpacked > LARGEST_UNPACKED:
            raise too_large(self.path, self._unpacked)
        return decode_markup(self.archive.read(self.member(name)), f"{self.path}, {name}")

    def xml(self, name: str) -> Element:
        return parse_xml(self.text(name), f"{self.path}, {name}")

    def file_of(self, item: dict[str, str]) -> str:
        return _resolved(self.name, item.get("href", ""))

    def having(self, attribute: str, value: str) -> list[dict[str, str]]:
        return [item for item in self.items.values() if value in item.get(attribute, "").split()]

    def metadata(self, name: str) -> list[str]:
        return [" ".join(element.text.split()) for element in _named(self.root, name)] or [""]


def read_epub(archive: zipfile.ZipFile, path: Path) -> Document:
    package = _Package(archive, path)
    files = _reading_order(package)
    _check_unlocked(package, files)
    blocks: list[Block] = []
    places: dict[str, int] = {}
    lexicons: dict[str, None] = {}
    openings = []
    for name in files:
        page = read_html(package.text(name))
        places[name] = len(blocks)
        places |= {f"{name}#{anchor}": len(blocks) + place for anchor, place in page.anchors.items()}
        lexicons |= dict.fromkeys(_resolved(name, link) for link in page.lexicons)
        openings += [len(blocks)] if page.blocks else []
        blocks += page.blocks
    lexicons |= dict.fromkeys(map(package.file_of, package.having("media-type", "application/pls+xml")))
    title = package.metadata("title")[0]
    return Document(
        divide(blocks, _starts(blocks, list(_contents(package)), places, openings), title),
        title,
        author=", ".join(package.metadata("creator")),
        language=package.metadata("language")[0],
        cover=_cover(package),
        lexicons=tuple((f"{path}, {name}", package.text(name)) for name in lexicons if name in package),
    )


def _reading_order(package: _Package) -> list[str]:
    """The spine's files. Those outside its linear order, such as notes and answers, come last."""
    references = sorted(_named(package.root, "itemref"), key=lambda one: one.attributes.get("linear") == "no")
    items = [package.items.get(reference.attributes.get("idref", ""), {}) for reference in references]
    if not all(items):
        warn(f"{package.path} lists a part that it does not hold. The rest is read.")
    contents = [one for one in _named(package.root, "reference") if one.attributes.get("type") == "toc"]
    # A link to a place within a file says nothing about the rest of that file.
    navigation = {package.file_of(reference.attributes) for reference in contents}
    navigation |= {package.file_of(item) for item in package.having("properties", "nav")}
    names = (package.file_of(item) for item in items if item and not item.get("media-type", "").startswith("image/"))
    return [name for name in dict.fromkeys(names) if name not in navigation]


def _check_unlocked(package: _Package, files: list[str]) -> None:
    """Fonts are often scrambled in books that are free to read, so only the text counts."""
    if "META-INF/encryption.xml" in package:
        references = _named(package.xml("META-INF/encryption.xml"), "CipherReference")
        if {_resolved("", reference.attributes.get("URI", "")) for reference in references}.intersection(files):
            raise Error(f"{package.path} is locked by DRM, so its text is encrypted. Use a copy without DRM.")


def _starts(blocks: list[Block], entries: list[_Entry], places: dict[str, int], openings: list[int]) -> list[Start]:
    """The table of contents decides. A file that it leaves out is a chapter if it opens with a heading."""
    listed: dict[int, Start] = {}
    for link, title, depth in entries:
        place = places.get(link, places.get(link.partition("#")[0]))
        if place is not None:
            listed[place] = Start(place, title, depth)
    if len(listed) < 2 and len(openings) < 2:
        return heading_starts(blocks)
    for place in openings:
        if place in listed:
            listed[place] = listed[place]._replace(depth=0) if listed[place].depth > 1 else listed[place]
        elif blocks[place].level or not entries:
            listed[place] = Start(place, blocks[place].text, 0)
    return list(listed.values())


def _contents(package: _Package) -> Iterator[_Entry]:
    """From EPUB 3's navigation document, or else from EPUB 2's NCX."""
    for item in package.having("properties", "nav")[:1]:
        if (name := package.file_of(item)) in package:
            navigation = _Navigation()
            navigation.feed(package.text(name))
            yield from (entry._replace(link=_resolved(name, entry.link)) for entry in navigation.entries)
            return
    for item in package.having("media-type", "application/x-dtbncx+xml")[:1]:
        if (name := package.file_of(item)) in package:
            for points in _named(package.xml(name), "navMap"):
                yield from _ncx_entries(points, name, 1)


def _ncx_entries(parent: Element, name: str, depth: int) -> Iterator[_Entry]:
    for point in parent.children:
        if isinstance(point, Element) and point.name.endswith("navPoint"):
            label, content = (next(_named(point, part), None) for part in ("navLabel", "content"))
            if label and content:
                yield _Entry(_resolved(name, content.attributes.get("src", "")), label.text, depth)
            yield from _ncx_entries(point, name, depth + 1)


class _Navigation(HTMLParser):
    """The links of `<nav epub:type="toc">`."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[_Entry] = []
        self._in_contents, self._in_link, self._depth = False, False, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        self._depth += tag in ("ol", "ul")
        if tag == "nav":
            self._in_contents = "toc" in (attributes.get("epub:type") or "toc").split()
        elif tag == "a" and self._in_contents:
            self._in_link = True
            self.entries.append(_Entry(attributes.get("href") or "", "", max(self._depth, 1)))

    def handle_endtag(self, tag: str) -> None:
        self._depth -= tag in ("ol", "ul")
        self._in_link &= tag != "a"
        self._in_contents &= tag != "nav"

    def handle_data(self, data: str) -> None:
        if self._in_link:
            self.entries[-1] = self.entries[-1]._replace(title=self.entries[-1].title + data)


def _cover(package: _Package) -> Picture | None:
    metas = (meta.attributes for meta in _named(package.root, "meta"))
    named = [package.items.get(meta.get("content", ""), {}) for meta in metas if meta.get("name") == "cover"]
    for item in package.having("properties", "cover-image") + named:
        name, kind = package.file_of(item), item.get("media-type", "")
        if kind in ("image/jpeg", "image/png") and name in package and package.member(name).file_size <= _LARGEST_COVER:
            return Picture(package.archive.read(package.member(name)), kind)
    return None


def _named(element: Element, name: str) -> Iterator[Element]:
    """All descendants of this name, whatever their namespace prefix."""
    for child in element.children:
        if isinstance(child, Element):
            if child.name.rpartition(":")[2] == name:
                yield child
            yield from _named(child, name)


def _resolved(base: str, link: str) -> str:
    """A link in the file `base`, as a name in the archive with any #fragment."""
    name, mark, fragment = link.partition("#")
    target = posixpath.normpath(posixpath.join(posixpath.dirname(base), unquote(name))) if name else base
    return target + mark + unquote(fragment)
