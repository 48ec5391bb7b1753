"""The XML files within a Word document."""

from functools import lru_cache
from posixpath import basename, dirname, join
from xml.parsers import expat

from torchtts.documents.tree import DEEPEST, Node
from torchtts.documents.zipped import Archive, resolved
from torchtts.errors import Error

_USUAL_MAIN_PART = "word/document.xml"
# A file may choose its own prefixes, so names get the usual ones. The namespaces of strict and ordinary files differ.
_PREFIXES = {
    "http://schemas.openxmlformats.org/wordprocessingml/2006/main": "w:",
    "http://purl.oclc.org/ooxml/wordprocessingml/main": "w:",
    "http://schemas.openxmlformats.org/officeDocument/2006/math": "m:",
    "http://purl.oclc.org/ooxml/officeDocument/math": "m:",
}


def main_part(archive: Archive) -> str:
    return _target(archive, "", "officeDocument") or _USUAL_MAIN_PART


def related_part(archive: Archive, owner: str, kind: str) -> Node:
    """Such as the "styles" of the main part. It is empty if there is none."""
    name = _target(archive, owner, kind) or resolved(owner, f"{kind}.xml")
    return parse_part(archive, name) if name in archive else Node("")


def setting(properties: Node | None, *path: str) -> str | None:
    """The value of the element at this path. It is None if there is no such element, and empty if that has no value."""
    for name in path:
        properties = properties.child(name) if properties else None
    return properties.get("val") if properties else None


def is_on(value: str | None) -> bool:
    return value not in (None, "0", "false", "off")


def parse_part(archive: Archive, name: str) -> Node:
    """Its root element. Attributes lose their prefixes, and so do elements that are neither Word's nor mathematics."""
    open_nodes = [Node("")]

    def refuse(problem: str) -> Error:
        return Error(f"{archive.path} is a damaged Word document ({name}: {problem}). Open it and save it again.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_nodes) > DEEPEST:
            raise refuse(f"elements nest more than {DEEPEST} deep")
        node = Node(_usual_name(tag), [], {key.rpartition(" ")[2]: value for key, value in attributes.items()})
        open_nodes[-1].children.append(node)
        open_nodes.append(node)

    def refuse_entities(*_: object) -> None:
        raise refuse("it declares a document type")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_nodes.pop()
    parser.CharacterDataHandler = lambda text: open_nodes[-1].children.append(text)
    parser.StartDoctypeDeclHandler = refuse_entities
    try:
        parser.Parse(archive.read(name), True)
    except (expat.ExpatError, LookupError, ValueError) as error:  # The last two are for its stated encoding.
        raise refuse(str(error)) from None
    return open_nodes[0].elements[0]


@lru_cache(maxsize=1024)
def _usual_name(tag: str) -> str:
    namespace, _, name = tag.rpartition(" ")
    return _PREFIXES.get(namespace, "") + name


def _target(archive: Archive, owner: str, kind: str) -> str:
    """The name of the part that has this kind of relationship to `owner`, if any."""
    listing = join(dirname(owner), "_rels", f"{basename(owner)}.rels")
    if listing in archive:
        for relationship in parse_part(archive, listing).elements:
            if relationship.get("Type").endswith(f"/{kind}"):
                return resolved(owner, relationship.get("Target"))
    return ""
