"""EPUB 2 and 3."""

from collections.abc import Collection

from torchtts.documents.chapters import divide
from torchtts.documents.document import Content, Document
from torchtts.documents.epub.contents import chapter_starts, contents_files, entries, silence_contents
from torchtts.documents.epub.package import Package
from torchtts.documents.flow import read_tree
from torchtts.documents.omissions import NAVIGATION, text_of
from torchtts.documents.tree import Node
from torchtts.documents.zipped import Archive, resolved


def read_epub(archive: Archive, skip: Collection[str]) -> Document:
    package = Package(archive)
    files = package.reading_order()
    package.check_unlocked(files)
    with_contents = contents_files(package)
    content = Content()
    openings = []  # The places at which files start.
    lexicons = package.files_of_type("application/pls+xml")
    for name in files:
        page = package.tree(name)
        if name in with_contents:
            silence_contents(page)
        lexicons += [resolved(name, link) for link in _lexicon_links(page)]
        own = read_tree(page, skip)
        if own.blocks:
            openings.append(len(content.blocks))
        content.extend(own, name)
    for name in package.pages_outside(files):
        content.omit(NAVIGATION if name in with_contents else "outside the reading order", text_of(package.tree(name)))
    title = next(iter(package.metadata("title")), "")
    return Document(
        divide(content.blocks, chapter_starts(content, entries(package), openings), title),
        title,
        author=", ".join(package.metadata("creator")),
        language=next(iter(package.metadata("language")), ""),
        cover=package.cover(),
        lexicons=tuple(
            (f"{archive.path}, {name}", package.text(name)) for name in dict.fromkeys(lexicons) if name in archive
        ),
        omissions=tuple(content.omissions),
    )


def _lexicon_links(page: Node) -> list[str]:
    return [link.get("href") for link in page.find_all("link") if "pronunciation" in link.get("rel").split()]
