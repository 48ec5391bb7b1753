"""Every piece of a document's text is read, left out by a named rule, or warned of.

A generated source has a slot wherever text can stand, and each slot gets a word of its own. The word in a `READ`
slot must be read, once. That in an `ANY` slot may instead be among the omissions.
"""

import re
import warnings
from collections import Counter
from itertools import count

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.documents.samples import paragraph, run, write_epub, write_pdf, write_word
from torchtts.documents import read_document

READ = "\x01"
ANY = "\x02"
WORD = re.compile("zq[a-j]+z")
generated = settings(max_examples=80, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def sources(pieces, wrappers, silencers):
    """Pieces within pieces. A wrapper or a silencer has {} where they go, and what a silencer holds may be left out."""

    def nest(inner):
        joined = st.lists(inner, min_size=1, max_size=4).map("".join)
        wrapped = st.builds(str.format, st.sampled_from(wrappers), joined)
        silenced = st.builds(str.format, st.sampled_from(silencers), joined.map(lambda text: text.replace(READ, ANY)))
        return joined | wrapped | silenced

    return st.lists(st.recursive(st.sampled_from(pieces), nest, max_leaves=12), min_size=2, max_size=5).map("".join)


class Slots:
    def __init__(self):
        self.kinds = {}
        self.numbers = count()

    def fill(self, source):
        return re.sub(f"[{READ}{ANY}]", self._word, source)

    def check(self, path, skip=()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            document = read_document(path, [*skip, "column-names"] if path.suffix != ".pdf" else ())
        read = Counter(WORD.findall(document.text))
        named = [omission.text for omission in document.omissions if omission.rule]
        excused = set(WORD.findall(" ".join([*named, *(str(warning.message) for warning in caught)])))
        for word, kind in self.kinds.items():
            assert read[word] == 1 or (not read[word] and word in excused and (kind == ANY or skip)), word

    def _word(self, slot):
        word = "zq" + "".join("abcdefghij"[int(digit)] for digit in str(next(self.numbers))) + "z"
        self.kinds[word] = slot[0]
        return word


def elements(names):
    return [f"<{name}>{{}}</{name}>" for name in names.split()]


skips = st.sampled_from([(), (), ("code", "notes", "tables")])
MATHML = sources(
    [f"<mi>{READ}</mi>", f"<mtext>{READ}</mtext>", f" {READ} ", "<mo>¯</mo>", "<mn>2</mn>"],
    elements("mfrac msup msubsup mover mroot msqrt mtable mfenced munknown"),
    elements("annotation mphantom"),
)
HTML = sources(
    [f" {READ} "] * 6
    + [
        f"<![CDATA[{READ}]]>",
        f"<!-- {ANY} -->",
        f"<![{ANY}]>",
        f'<img alt="{ANY}">',
        f"<i {ANY} {ANY}>",
        f"<{READ}@a.b>",
    ]
    + ["<br>", "<p>", "</p>", "<li>", "<td>", "<tr>", "</div>", "<b>", " < ", "&", "<script/>", "<b>" * 120],
    elements("p div h1 h2 ol li table tr td th thead pre sup sub a span summary math x-new")
    + [
        '<aside role="doc-footnote">{}</aside>',
        '<b ssml:ph="a">{}</b>',
        "<table><tr><th>{}<th>b<tr><td>c<td>d</table>",
    ],
    elements("nav script style svg button footer select rt title video") + ["<div hidden>{}</div>"],
)
# After one of these, all the rest of a page is still read.
UNCLOSED = st.sampled_from(
    ["", "<script>", "<!--", "<![CDATA[", "<nav>", "<svg>", "<title>", '<a href="', "<div hidden>"]
)
MARKDOWN_LINES = [
    *(f"{start}{READ}" for start in ("", "# ", "- ", "1. ", "> ", "    ", "- [x] ", "[^1]: ", "- " * 40, ">" * 80)),
    *(f"[{READ}]: {READ}.", f"{READ}: {READ}", f"[{ANY}]: http://a.b '{ANY}'", f"![{ANY}](a.png)", f"[{READ}](a.b)"),
    *(
        f"| {READ} | {READ} |\n|-|-|",
        f"| {READ} | {READ} | {READ} |",
        f"`[^{READ}]`",
        f"*{READ}* <{READ}>",
        f"```{ANY}",
    ),
    *(f'{READ} <script src="a.js"> {READ}', f"<style> {READ}", f"{READ} <nav> {READ}", f"<!-- {ANY} -->", f"<? {READ}"),
    *("", "", "---", "===", "```", "<div>", "</div>", f"\\({READ}^2\\)"),
]
WORD_XML = sources(
    [run(READ)] * 4
    + [f"<m:r><m:t> {READ} </m:t></m:r>", f"<w:r><w:instrText>{ANY}</w:instrText></w:r>", run(ANY, "<w:vanish/>")]
    + ["<w:r><w:br/></w:r>", "<w:p/>"],
    elements("w:p w:p w:r w:fldSimple w:ins w:moveTo w:sdt w:tbl w:tr w:tc w:txbxContent w:hyperlink w:new")
    + elements("m:oMath m:f m:nary m:rad m:acc m:sSup m:e")
    + [paragraph("{}", '<w:pStyle w:val="Heading1"/>')],
    elements("w:del w:moveFrom w:rt mc:AlternateContent") + [paragraph("{}", '<w:pStyle w:val="TOC1"/>')],
)
PDF_LINES = st.tuples(
    st.sampled_from([72, 90, 320]),
    st.sampled_from([9, 10, 10, 18]),
    st.sampled_from([12, 12, 30]),
    st.sampled_from(
        [READ, f"{READ} {READ}.", f"- {READ}", f"{READ} {READ}-", f"{ANY} ....... 7", f"{READ}..... {READ}"]
    ),
)


@generated
@given(HTML, MATHML, UNCLOSED, skips)
def test_html(tmp_path, body, formula, unclosed, skip):
    slots = Slots()
    (tmp_path / "a.html").write_text(slots.fill(f"<math>{formula}</math>{body}{unclosed} {READ}<p>{READ}"), "utf-8")
    slots.check(tmp_path / "a.html", skip)


@settings(generated, max_examples=40)
@given(HTML, HTML, HTML, skips)
def test_epub(tmp_path, chapter, contents, unlisted, skip):
    slots = Slots()
    pages = {"a.xhtml": slots.fill(READ + chapter), "b.xhtml": slots.fill(contents.replace(READ, ANY))}
    others = {"c.xhtml": slots.fill(unlisted.replace(READ, ANY))}
    slots.check(write_epub(tmp_path / "a.epub", pages, others, guide='<reference type="toc" href="b.xhtml"/>'), skip)


@generated
@given(st.lists(st.sampled_from(MARKDOWN_LINES), min_size=3, max_size=15), skips)
def test_markdown(tmp_path, lines, skip):
    slots = Slots()
    source = "\n".join(lines)
    may_be_front_matter = lines[0] == "---"
    (tmp_path / "a.md").write_text(slots.fill(source.replace(READ, ANY) if may_be_front_matter else source), "utf-8")
    slots.check(tmp_path / "a.md", skip)


@generated
@given(WORD_XML, skips)
def test_word(tmp_path, body, skip):
    slots = Slots()
    parts = {
        "footnotes": slots.fill(f"<w:footnote>{paragraph(run(READ))}</w:footnote>"),
        "header1": slots.fill(paragraph(run(ANY))),
        "comments": slots.fill(paragraph(run(ANY))),
    }
    slots.check(write_word(tmp_path / "a.docx", slots.fill(body), **parts), skip)


@settings(generated, max_examples=40)
@given(st.lists(st.lists(PDF_LINES, max_size=8), min_size=1, max_size=4))
def test_pdf(tmp_path, layout):
    slots = Slots()
    pages = []
    for lines in layout:
        bottom = 700
        pages.append([(72, 760, 9, "A Running Head"), (72, bottom, 10, slots.fill(READ))])
        for left, size, drop, text in lines:
            bottom -= size + drop
            pages[-1].append((left, bottom, size, slots.fill(text)))
    slots.check(write_pdf(tmp_path / "a.pdf", pages))
