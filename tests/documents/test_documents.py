import docx
import pytest

from tests.documents.samples import write_epub, write_pdf, write_zip
from tests.helpers import SHARED, needs_shared
from torchtts import Error, SpeechWarning
from torchtts.documents import is_document, read_document, zipped
from torchtts.text.document_blocks import own_lexicon, read_blocks
from torchtts.text.languages import frontend_for

NAVIGATION = """<html><body><nav epub:type="toc"><ol><li><a href="b.xhtml">Part One</a><ol>
<li><a href="b.xhtml#one">Chapter <i>1</i></a></li><li><a href="b.xhtml#two">Chapter 2</a></li></ol></li>
<li><a href="a%20z.xhtml">Epilogue</a></li></ol></nav>
<nav epub:type="page-list"><ol><li><a href="b.xhtml#page">7</a></li></ol></nav></body></html>"""
NCX = """<ncx><navMap><navPoint><navLabel><text>Part One</text></navLabel><content src="b.xhtml"/>
<navPoint><navLabel><text>Chapter 1</text></navLabel><content src="b.xhtml#one"/></navPoint>
<navPoint><navLabel><text>Chapter 2</text></navLabel><content src="b.xhtml#two"/></navPoint></navPoint>
<navPoint><navLabel><text>Epilogue</text></navLabel><content src="a%20z.xhtml"/></navPoint></navMap></ncx>"""
PAGES = {
    "b.xhtml": '<h1>Part One</h1><h2 id="one">Low</h2><p>Mud<span epub:type="pagebreak" id="page">7</span> shone.</p>'
    '<h2 id="two">High</h2><p>Boats rose.</p>',
    "c.xhtml": "<p>They sailed.</p>",
    "a z.xhtml": "<p>All slept.</p>",
}


def texts(path):
    return [block.text for block in read_document(path).blocks]


def outline(path):
    return [(chapter.title, chapter.text.replace("\n\n", "|")) for chapter in read_document(path).chapters]


def saved(folder, name, text, encoding="utf-8"):
    (folder / name).write_text(text, encoding)
    return folder / name


@pytest.mark.parametrize("contents", [{"nav.xhtml": NAVIGATION}, {"toc.ncx": NCX}])
def test_an_epub_follows_its_spine_and_its_contents(contents, tmp_path):
    path = write_epub(tmp_path / "renamed.bin", PAGES, contents)
    assert is_document(path) and read_document(path).title == "Tides & Times"
    assert outline(path) == [
        ("Chapter 1", "Part One|Low|Mud shone."),
        ("Chapter 2", "High|Boats rose.|They sailed."),
        ("Epilogue", "All slept."),
    ]


def test_an_epubs_own_pronunciations_are_used(tmp_path):
    lexicon = (
        '<lexicon alphabet="ipa"><lexeme><grapheme>Keighley</grapheme><phoneme>ˈkiθli</phoneme></lexeme></lexicon>'
    )
    body = '<p>Go.</p><p>Keighley &amp; <b ssml:ph="nɔrθ">N.</b> of it</p><p><b ssml:ph="#!">Odd</b></p>'
    document = read_document(write_epub(tmp_path / "a.epub", {"a.xhtml": body}, {"en.pls": lexicon}))
    frontend, own = frontend_for(), own_lexicon(document, "en")
    with pytest.warns(SpeechWarning, match='given in "Odd" are not used'):
        sentences = frontend.complete(list(read_blocks(document.blocks, frontend, own)), own)
    phones = {document.text[slice(*word.span)]: " ".join(word.phones) for one in sentences for word in one.words}
    assert list(phones) == ["Go", "Keighley", "&", "N.", "of", "it", "Odd"]
    assert (phones["Keighley"], phones["N."]) == ("K IY1 TH L IY0", "N AO1 R TH")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<nav>Home</nav><script>a<b</script><style>p{}</style><p>One<p hidden>No<p>Two", ["One", "Two"]),
        ("<p>un<i>tied</i>\n  knots&nbsp;&amp; 10<sup>6</sup>, 1<sup>st</sup>", ["untied knots\xa0& 10⁶, 1st"]),
        ('<ol start="3"><li>Mix<li><p>Bake</ol><ul><li>Eggs</ul>', ["3. Mix", "4. Bake", "Eggs"]),
        ("<table><tr><th>Day <th>Tide<tr><td>Monday<td><td>low</table>", ["Day, Tide", "Monday, low"]),
        ('<p>So.<sup><a href="#n">1</a></sup> See <a href="#c">2</a>.<footer>Legal</footer>', ["So. See 2."]),
        ('<p><img alt="T" src="t.png">he sea<br>at night', ["The sea\nat night"]),
        ("<b>" * 5000 + "Deep", ["Deep"]),
    ],
    ids=range(7),
)
def test_html(body, expected, tmp_path):
    assert texts(saved(tmp_path, "a.HTML", body)) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-2"])
def test_html_in_any_encoding(encoding, tmp_path):
    assert texts(saved(tmp_path, "a.html", '<meta charset="iso-8859-2"><p>Łódź', encoding)) == ["Łódź"]


def test_markdown(tmp_path):
    text = "---\ntitle: Notes\n---\nOne\n===\nA [link](http://a.b)[^1] to\n*this* <name>.\n<!-- no -->\n# Two\n- x\n- y"
    path = saved(tmp_path, "a.md", text)
    assert outline(path) == [("One", "One|A link to this <name>."), ("Two", "Two|x|y")]
    assert read_document(path).title == "Notes"


def test_plain_text_divides_at_its_headings(tmp_path):
    text = "A Tale\n\nCHAPTER I.\nIt rained.\n\nChapter 2 was lost, he said.\n\nChapter Two\n\nIt cleared.\n"
    assert not is_document(path := saved(tmp_path, "tale.txt", text))
    assert [title for title, _ in outline(path)] == ["tale", "CHAPTER I.", "Chapter Two"]
    assert read_document(path).text.split() == text.split()


def test_word(tmp_path):
    written = docx.Document()
    written.core_properties.title = "Bread"
    written.sections[0].header.paragraphs[0].text = "Running head"
    for heading, style in (("Dough", "List Bullet"), ("Oven", "List Number")):
        written.add_heading(heading)
        written.add_paragraph("Wait", style)
    written.save(tmp_path / "a.docx")
    assert outline(tmp_path / "a.docx") == [("Dough", "Dough|Wait"), ("Oven", "Oven|1. Wait")]
    assert read_document(tmp_path / "a.docx").title == "Bread"


def test_a_pdf_loses_its_running_heads_and_regains_its_paragraphs(tmp_path):
    rows = [
        [
            (18, "The Harbor"),
            (10, "The boats came in before the dark, and"),
            (10, "the keeper of the lamp was a well-"),
        ],
        [
            (10, "known man who had never seen a light-"),
            (10, "ning storm."),
            (10, "He was well-known for his soup too."),
        ],
        [(18, "The Town"), (10, "Nobody there had a boat of their own.")],
    ]
    pages = [
        [(72, 760, 9, "A Coastal History"), *((72, 700 - 14 * at, *row) for at, row in enumerate(page))]
        + [(300, 40, 9, f"Page {number} of 3")]
        for number, page in enumerate(rows, 1)
    ]
    first = "The boats came in before the dark, and the keeper of the lamp was a well-known man who had never seen a"
    assert outline(write_pdf(tmp_path / "a.pdf", pages)) == [
        ("The Harbor", f"The Harbor|{first} lightning storm.|He was well-known for his soup too."),
        ("The Town", "The Town|Nobody there had a boat of their own."),
    ]


def test_what_cannot_be_read_gets_a_true_message(tmp_path, monkeypatch):
    monkeypatch.setattr(zipped, "LARGEST_UNPACKED", 2**20)
    picture, words = "BI /W 1 /H 1 /BPC 8 /CS /G ID x EI", [(72, 700, 10, "Words.")]
    password = f"/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'00' * 32}>/U<{'00' * 32}>>>"
    drm = {"META-INF/encryption.xml": '<e><CipherReference URI="text/c.xhtml"/></e>'}
    (tmp_path / "locked.docx").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    (tmp_path / "cut.epub").write_bytes(write_epub(tmp_path / "whole.epub", PAGES).read_bytes()[:400])
    causes = {
        write_pdf(tmp_path / "a.pdf", [picture]): "is a scan",
        write_pdf(tmp_path / "b.pdf", [words], password): "password",
        saved(tmp_path, "c.pdf", "%PDF-1.4 and no more"): "damaged",
        write_epub(tmp_path / "a.epub", PAGES, extra=drm): "DRM",
        write_epub(tmp_path / "b.epub", {"a.xhtml": " " * 2**21}): "limit is 1 MB",
        write_zip(tmp_path / "a.zip", {"a.txt": "Hello"}): "no EPUB or Word",
        tmp_path / "locked.docx": "password",
        tmp_path / "cut.epub": "incomplete",
    }
    for path, cause in causes.items():
        with pytest.raises(Error, match=f"{path.name}.*{cause}"):
            read_document(path)
    with pytest.warns(SpeechWarning, match="are not read: 2"):
        assert texts(write_pdf(tmp_path / "d.pdf", [words, picture])) == ["Words."]


@needs_shared
def test_moby_dick_has_all_its_chapters_in_order():
    document = read_document(SHARED / "documents/moby-dick.epub")
    numbered = [chapter for chapter in document.chapters if chapter.title.startswith("Chapter")]
    assert [chapter.text.split()[1] for chapter in numbered] == [f"{number}." for number in range(1, 136)]
    assert document.cover.media_type == "image/jpeg" and "Brief Contents" not in document.text
