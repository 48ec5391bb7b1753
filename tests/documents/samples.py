"""Small documents, written out in each format."""

import zipfile

PACKAGE = """<package xmlns:dc="http://purl.org/dc/elements/1.1/" version="3.0">
<metadata>
<dc:title>Tides &amp; Times</dc:title><dc:creator>A. Writer</dc:creator><dc:language>en</dc:language></metadata>
<manifest>{items}</manifest><spine>{spine}</spine><guide>{guide}</guide></package>"""
WORD_NAMESPACES = """xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"
xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:o="urn:schemas-microsoft-com:office:office"
"""
TYPES = {"ncx": "application/x-dtbncx+xml", "pls": "application/pls+xml", "png": "image/png"}


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def write_epub(path, pages, others=None, extra=None, guide=""):
    """`pages` are the bodies of the spine's files in order. The archive and the manifest hold them in reverse."""
    files = {name: f"<html><head><title/></head><body>{body}</body></html>" for name, body in reversed(pages.items())}
    files |= others or {}
    properties = {"nav.xhtml": "nav", "cover.png": "cover-image"}
    items = "".join(
        f'<item id="{name}" href="{name.replace(" ", "%20")}" properties="{properties.get(name, "")}" '
        f'media-type="{TYPES.get(name[-3:], "application/xhtml+xml")}"/>'
        for name in files
    )
    spine = "".join(f'<itemref idref="{name}"/>' for name in pages)
    files["book.opf"] = PACKAGE.format(items=items, spine=spine, guide=guide)
    container = '<container><rootfiles><rootfile full-path="text/book.opf"/></rootfiles></container>'
    inside = {f"text/{name}": data for name, data in files.items()}
    return write_zip(path, {"META-INF/container.xml": container, **inside, **(extra or {})})


def write_word(path, body, **parts):
    """`body`, and each of the `parts` such as `styles`, is the XML within that part's root."""
    parts = {"document": f"<w:body>{body}</w:body>", **parts}
    files = {f"word/{name}.xml": f"<w:{name} {WORD_NAMESPACES}>{xml}</w:{name}>" for name, xml in parts.items()}
    return write_zip(path, files)


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def paragraph(runs, properties=""):
    return f"<w:p><w:pPr>{properties}</w:pPr>{runs}</w:p>"


def write_pdf(path, pages, trailer="", page_entries=""):
    """Each page is a list of (left, bottom, size, text), or a content stream."""
    objects = ["<</Type/Catalog/Pages 2 0 R>>", "", "<</Type/Font/Subtype/Type1/BaseFont/Courier>>"]
    for page in pages:
        shown = (f"BT /F {size} Tf {left} {bottom} Td ({text}) Tj ET" for left, bottom, size, text in page)
        stream = page if isinstance(page, str) else "\n".join(shown)
        objects.append(f"<</Length {len(stream)}>>stream\n{stream}\nendstream")
        parts = f"/MediaBox[0 0 612 792]/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects)} 0 R"
        objects.append(f"<</Type/Page/Parent 2 0 R{parts}{page_entries}>>")
    kids = " ".join(f"{number} 0 R" for number in range(5, len(objects) + 1, 2))
    objects[1] = f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>"
    body, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{content}\nendobj\n"
    end = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(body)}\n%%EOF\n"
    path.write_bytes((body + table + end).encode())
    return path
