"""An EPUB's package document, which lists its files."""

from torchtts.documents.document import Picture
from torchtts.documents.encodings import decode_markup
from torchtts.documents.html import parse_html
from torchtts.documents.tree import Node
from torchtts.documents.zipped import Archive, resolved
from torchtts.errors import Error, warn

CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_PAGE_TYPES = ("application/xhtml+xml", "text/html")
_COVER_TYPES = ("image/jpeg", "image/png")
_LARGEST_COVER = 20 * 2**20  # Bytes.


class Package:
    """Its XML is parsed as leniently as its pages, since books are sold with such faults as &nbsp; in their NCX."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        root_file = self.tree(CONTAINER).find("rootfile")
        self._name = root_file.get("full-path") if root_file else "content.opf"
        self.root = self.tree(self._name)
        self._items = {item.get("id"): item for item in self.root.find_all("item")}

    def text(self, name: str) -> str:
        return decode_markup(self.archive.read(name), f"{self.archive.path}, {name}")

    def tree(self, name: str) -> Node:
        return parse_html(self.text(name))

    def file_of(self, item: Node) -> str:
        return resolved(self._name, item.get("href"))

    def files_of_type(self, *media_types: str) -> list[str]:
        return self._present([item for item in self._items.values() if item.get("media-type") in media_types])

    def files_with_property(self, name: str) -> list[str]:
        return self._present(self._having_property(name))

    def metadata(self, name: str) -> list[str]:
        return [" ".join(element.text.split()) for element in self.root.find_all(name)]

    def reading_order(self) -> list[str]:
        """The spine's files. Those outside its linear order, such as notes and answers, come last."""
        references = sorted(self.root.find_all("itemref"), key=lambda reference: reference.get("linear") == "no")
        items = [
            self._items[reference.get("idref")] for reference in references if reference.get("idref") in self._items
        ]
        if not items:
            raise Error(f"{self.archive.path} is damaged: it lists no pages. Download or export it again.")
        if len(items) < len(references):
            warn(f"{self.archive.path} lists a part that it does not hold. The rest is read.")
        return list(dict.fromkeys(self.file_of(item) for item in items if not _is_bitmap(item)))

    def pages_outside(self, files: list[str]) -> list[str]:
        """The pages that are not among these files, and can be read."""
        others = set(self.files_of_type(*_PAGE_TYPES)) - set(files) - self._encrypted()
        return sorted(others)

    def check_unlocked(self, files: list[str]) -> None:
        """Fonts are often scrambled in books that are free to read, so only the text counts."""
        if self._encrypted().intersection(files):
            raise Error(f"{self.archive.path} is locked by DRM, so its text is encrypted. Use a copy without DRM.")

    def cover(self) -> Picture | None:
        named = [meta.get("content") for meta in self.root.find_all("meta") if meta.get("name") == "cover"]
        for item in self._having_property("cover-image") + [self._items[key] for key in named if key in self._items]:
            name = self.file_of(item)
            is_usable = item.get("media-type") in _COVER_TYPES and name in self.archive
            if is_usable and self.archive.size(name) <= _LARGEST_COVER:
                return Picture(self.archive.read(name), item.get("media-type"))
        return None

    def _having_property(self, name: str) -> list[Node]:
        return [item for item in self._items.values() if name in item.get("properties").split()]

    def _present(self, items: list[Node]) -> list[str]:
        return [name for name in map(self.file_of, items) if name in self.archive]

    def _encrypted(self) -> set[str]:
        if _ENCRYPTION not in self.archive:
            return set()
        return {resolved("", reference.get("uri")) for reference in self.tree(_ENCRYPTION).find_all("cipherreference")}


def _is_bitmap(item: Node) -> bool:
    return item.get("media-type").startswith("image/") and "svg" not in item.get("media-type")
