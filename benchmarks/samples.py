"""A small input for each reader, with most of its format's features, and the call that reads it. None imports torch."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from torchtts.cli.batch_file import read_batch
from torchtts.documents import read_document
from torchtts.io.files import read_text
from torchtts.io.lists import read_rows, read_table
from torchtts.io.subtitles import join_sentences, read_cues
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.text.reading import normalize

NUMBER = "@@"  # In a sample's body, stands for a number that differs in each copy.
NAME = "%%"  # Likewise, for a word.


class Sample(NamedTuple):
    """Its text is the head, any number of copies of the body, and the tail. `read` saves and reads it."""

    parser: str
    suffix: str
    read: Callable[[bytes, Path], object]
    body: str
    head: str = ""
    tail: str = ""

    def text(self, copies: int = 1) -> bytes:
        bodies = (
            self.body.replace(NUMBER, str(number)).replace(NAME, _word(number)) for number in range(1, copies + 1)
        )
        return (self.head + "".join(bodies) + self.tail).encode()


def _word(number: int) -> str:
    return "zo" + "".join("bdfgklmnpt"[int(digit)] + "a" for digit in str(number))


def _saved(data: bytes, path: Path) -> Path:
    path.write_bytes(data)
    return path


def _document(data: bytes, path: Path) -> object:
    return read_document(_saved(data, path))


def _archive(data: bytes, path: Path) -> object:
    """Each member is a line of `==` and its name, and then its text."""
    members = dict(part.partition(b"\n")[::2] for part in data.split(b"\n=="))
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name.decode(errors="replace").strip("\0") or "a"), text)
    return read_document(path)


def _pdf(data: bytes, path: Path) -> object:
    """Each line of `data` draws a page. PDFium does without a table of the objects' offsets."""
    pages = data.splitlines()
    kids = b" ".join(b"%d 0 R" % (3 + 2 * index) for index in range(len(pages)))
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(pages), kids)]
    resources = b"/MediaBox[0 0 612 792]/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Courier>>>>>>"
    for page in pages:
        objects.append(b"<</Type/Page/Parent 2 0 R%s/Contents %d 0 R>>" % (resources, len(objects) + 2))
        objects.append(b"<</Length %d>>stream\n%s\nendstream" % (len(page), page))
    numbered = b"".join(b"%d 0 obj\n%s\nendobj\n" % pair for pair in enumerate(objects, 1))
    return _document(b"%PDF-1.4\n" + numbered + b"trailer\n<</Root 1 0 R>>\n", path)


def _list(data: bytes, path: Path) -> object:
    return read_rows(read_table(read_text(_saved(data, path)), path.name, is_list=True), path.name)


def _batch(data: bytes, path: Path) -> object:
    return read_batch(read_text(_saved(data, path)), path.name)


def _subtitles(data: bytes, path: Path) -> object:
    return join_sentences(read_cues(read_text(_saved(data, path)), path.name))


def _ssml(data: bytes, path: Path) -> object:
    return normalize(read_text(_saved(data, path)), ssml=True)


def _lexicon(data: bytes, path: Path) -> object:
    return normalize("The zoba said GIF to the US.", load_lexicon(_saved(data, path)))


_HTML = """<h2 id="c@@">Chapter @@</h2><nav><a href="#c1">Top</a></nav>
<p>It rose 10<sup>3</sup> or 2<sup>1</sup>/<sub>2</sub>
&amp; <b ssml:ph="fɛl">fell</b>.<sup><a href="#n">1</a></sup><br><img alt="A boat"><!-- no --><![CDATA[So]]>
<script>a<b</script>
<ol start="3"><li value="7">One<li hidden>Two</ol><pre>x = 1</pre><aside role="doc-footnote">A note.</aside>
<table><thead><tr><th colspan="2">Tide<th>Port<tbody><tr><td rowspan="2">✅<td><p>low<td>Hull</table>
<math><mfrac><msup><mi>α</mi><mn>2</mn></msup><mroot><mi>x</mi><mn>3</mn></mroot></mfrac><mover><mi>y</mi><mo>¯</mo>
</mover></math>
"""
_MARKDOWN = """# Chapter @@\n\nIt *rose* `a|b` [here][l@@] <b>and</b> <name> \\(x_1\\).[^@@] ![A boat](a.png) &amp;\n
- [x] One\n  1. Two\n> Quoted\n\n```python\nx = 1\n```\n\n| a | b |\n|---|:-:|\n| c | d | e |\n
[l@@]: http://a.b "T"\n[Anna]: Yes.\n\n[^@@]: A note.\n\n    More.\n\n<div>\n<!-- no -->\n</div>\n\n"""
_EPUB = """
==META-INF/container.xml\n<rootfile full-path="b.opf"/>
==b.opf\n<package><dc:title>T</dc:title><meta name="cover" content="c"/>
<item id="c" href="c.png" media-type="image/png"/>
<item id="a" href="a.xhtml"/><item id="n" href="n.xhtml" properties="nav" media-type="application/xhtml+xml"/>
<item id="x" href="t.ncx" media-type="application/x-dtbncx+xml"/><itemref idref="n"/><itemref idref="a" linear="no"/>
<reference type="toc" href="a.xhtml"/></package>
==n.xhtml\n<nav epub:type="toc"><ol><li><a href="a.xhtml">Part One</a><ol><li><a href="a.xhtml#c1">One</a></ol></ol>
</nav>
==t.ncx\n<navMap><navPoint><navLabel>One</navLabel><content src="a.xhtml"/></navPoint></navMap>
==a.xhtml\n"""
_W = 'xmlns="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_WORD_HEAD = f"""
==word/styles.xml\n<styles {_W}><style styleId="A"><name val="heading 1"/><basedOn val="A"/></style></styles>
==word/numbering.xml\n<numbering {_W}><abstractNum abstractNumId="0"><lvl ilvl="0"><start val="2"/>
<numFmt val="lowerLetter"/>
<lvlText val="%1.%2"/></lvl></abstractNum><num numId="1"><abstractNumId val="0"/></num></numbering>
==word/document.xml\n<document {_W} xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math">"""
_WORD = """<p><pPr><pStyle val="A"/></pPr><r><t>Chapter @@</t></r></p><p><pPr><numPr><ilvl val="0"/><numId val="1"/>
</numPr></pPr>
<r><t>It rose</t><br/><sym font="Symbol" char="F061"/></r><del><r><delText>no</delText></r></del><r><rPr><vanish/>
</rPr><t>no</t></r>
<m:oMath><m:nary><m:sub/><m:sup/><m:e><m:rad><m:deg/><m:e><m:r><m:t>x+1</m:t></m:r></m:e></m:rad></m:e></m:nary>
</m:oMath></p>
<tbl><tr><trPr><tblHeader/></trPr><tc><p><r><t>A</t></r></p></tc><tc/></tr><tr><tc><p><r><t>b</t></r></p></tc></tr>
</tbl>"""
_PDF = (
    "BT /F 9 Tf 72 760 Td (A Running Head) Tj /F 18 Tf 0 -60 Td (Chapter @@) Tj /F 10 Tf 12 TL "
    + "(The boats came in before the dark, and the keeper was a well-) ' (known man. He lit the lamp.) ' " * 15
    + "(- Oil ...... 7) ' 200 -200 Td (@@) Tj ET\n"
)
_SSML = """<p><s>Stir <emphasis level="strong">$5</emphasis><break time="900ms"/><mark name="m@@"/>
<prosody rate="+10%" pitch="-2st" volume="loud" contour="(0%,+20Hz)">well</prosody> &amp; <sub alias="pour">p.</sub></s>
<say-as interpret-as="date" format="yyyymmdd">20240131</say-as> <say-as interpret-as="fraction">3+1/2</say-as>
<say-as interpret-as="time">1'21"</say-as> <say-as interpret-as="ordinal">@@</say-as> <voice name="a">Hi</voice>
<phoneme alphabet="ipa" ph="ʃɪˈvɔːn">Siobhan</phoneme>'s <phoneme alphabet="x-sampa" ph="t@">to</phoneme></p>
"""
_PLS = """<lexeme><grapheme>%%</grapheme><phoneme prefer="true">ˈzoʊbə</phoneme><alias>so bar</alias></lexeme>\n"""
_ENTRIES = "%%  Z OW1 B AH0\nthe %% = so bar  # 2\n%%s\t0.99\t0.1\t1.0\t1.0\tZ AO1 R P\n%%n = shiv-AWN\n%%t = /ˈzoʊt/\n"
_CUE = "@@\n@@:00:01,000 --> @@:00:02,900\n<v Anna><i>The lamp @@</i> [noise]\n- JOHN: went out.\n\n"

SAMPLES = {
    "HTML": Sample("documents", ".html", _document, _HTML, '<!DOCTYPE html><meta charset="shift_jis"><title>T</title>'),
    "Markdown": Sample("documents", ".md", _document, _MARKDOWN, "---\ntitle: T\n---\n"),
    "EPUB": Sample("documents", ".epub", _archive, _HTML, _EPUB),
    "Word": Sample("documents", ".docx", _archive, _WORD, _WORD_HEAD, "</document>"),
    "PDF": Sample("documents", ".pdf", _pdf, _PDF),
    "plain book": Sample("documents", ".txt", _document, "CHAPTER @@.\nIt rained all day,\nand all night.\n\n"),
    "id|text": Sample("lists", ".csv", _list, "a@@|The lamp went out at @@.|anna\n"),
    "CSV": Sample("lists", ".csv", _batch, 'a@@.wav,"Wait, ""she"" said.\nGo on.",1.2\n', "# Exported\nid,text,rate\n"),
    "JSON lines": Sample("lists", ".jsonl", _list, '{"audio_filepath": "a@@.wav", "text": "It fell.", "offset": 1}\n'),
    "plain lines": Sample("lists", ".txt", _batch, "A@@, the main road, is closed.\nPress one; then\twait.\n"),
    "subtitles": Sample("lists", ".srt", _subtitles, _CUE),
    "SSML": Sample("ssml", ".xml", _ssml, _SSML, '<?xml version="1.0"?><speak xml:lang="en-US">', "</speak>"),
    "lexicon": Sample("lexicons", ".txt", _lexicon, _ENTRIES, "US = United States\n"),
    "lexicon as CSV": Sample("lexicons", ".csv", _lexicon, '%%,"so bar"\n', "word,pronunciation\nGIF,jif\n"),
    "PLS": Sample("lexicons", ".pls", _lexicon, _PLS, '<lexicon version="1.0" alphabet="ipa">', "</lexicon>"),
}  # fmt: skip
