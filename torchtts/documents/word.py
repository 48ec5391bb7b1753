"""Word documents, which mammoth turns into HTML without their headers and footers."""

import re
import zipfile
from pathlib import Path
from xml.parsers.expat import ExpatError

import mammoth

from torchtts.errors import Error
from torchtts.io.xml import parse_xml

_PROPERTIES = "docProps/core.xml"
_STYLES = """
p[style-name='Title'] => h1:fresh
p[style-name^='toc'] => !
p[style-name^='List Bullet'] => ul > li:fresh
p[style-name='List Number'] => ol > li:fresh
"""


def word_html(archive: zipfile.ZipFile, path: Path) -> str:
    no_picture = mammoth.images.img_element(lambda _: {})
    try:
        html = mammoth.convert_to_html(archive.fp, style_map=_STYLES, convert_image=no_picture).value
    except (ExpatError, LookupError, OSError, ValueError, AttributeError, RecursionError) as error:
        raise Error(f"{path} is a damaged Word document ({error}). Open it and save it again.") from None
    return re.sub(r' <a href="#(?:foot|end)note-ref-\d+">↑</a>', "", html)


def word_properties(archive: zipfile.ZipFile, path: Path) -> tuple[str, str]:
    """The title and the author."""
    if _PROPERTIES not in archive.namelist():
        return "", ""
    root = parse_xml(archive.read(_PROPERTIES).decode("utf-8-sig", "replace"), f"{path}, {_PROPERTIES}")
    title, author = ("".join(part.text for part in root.elements(name)) for name in ("dc:title", "dc:creator"))
    return title, author
