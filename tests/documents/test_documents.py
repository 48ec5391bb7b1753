import unicodedata
import zipfile

import docx
import pytest

from tests.documents.samples import write_epub, write_pdf, write_zip
from tests.helpers import SHARED, needs_shared
from torchtts import Error, SpeechWarning
from torchtts.documents import is_document, read_document, zipped
from torchtts.documents.markdown import rules as markdown_rules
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
        ("<table><tr><th>Day <th>Tide<tr><td>Monday<td><td>low</table>", ["Day, Tide", "Day: Monday, low"]),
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


def omitted(path, skip=()):
    return [(omission.rule, omission.text) for omission in read_document(path, skip).omissions]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<h2><button>Question?</button></h2><div><button>Copy</button></div>", ["Question?"]),
        ("<p>One <![CDATA[two < three]]> four<![foo]> five", ["One two < three four five"]),
        ('<p>Add <script src="a.js"> here.<p>Next', ['Add <script src="a.js"> here.', "Next"]),
        ("<p>One <!-- two<p>Three", ["One <!-- two", "Three"]),
        ("<body><nav>Home<p>The story.</body>", ["Home", "The story."]),
        ('<p><a href="x>One</a> two <a href="y">three</a>', ["One two three"]),
        ('<p title="a > b">Write to <anna@example.org>.', ["Write to <anna@example.org>."]),
        ("one</p>two</br>three<h1>Four</h2>five", ["one", "two\nthree", "Four", "five"]),
        ("<ol><li><ol><li>Deep</ol><li></ol>After", ["1. 1. Deep", "After"]),
        ("<?page 7?><p>Is <? less, and > more?", ["Is <? less, and > more?"]),
        ("<p>&#" + "9" * 5000 + " fits", ["\ufffd fits"]),
    ],
    ids=range(11),
)
def test_faulty_html_loses_nothing(body, expected, tmp_path):
    assert texts(saved(tmp_path, "a.html", body)) == expected


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("shift_jis", "cp932", "①日本"),
        ("gb2312", "gbk", "朱镕基"),
        ("latin1", "cp1252", "“Oh”"),
        ("hex", "cp1252", "café"),
    ],
)
def test_a_stated_encoding_is_read_as_browsers_read_it(label, encoding, text, tmp_path):
    assert texts(saved(tmp_path, "a.html", f"<meta charset={label}><p>{text}", encoding)) == [text]


def test_a_page_that_is_mostly_hidden_brings_a_warning(tmp_path):
    path = saved(tmp_path, "a.html", f'<div aria-hidden="true">{"<p>The article." * 200}</div><p>Accept cookies?')
    with pytest.warns(SpeechWarning, match='Most of .* by the rule "hidden text"'):
        assert texts(path) == ["Accept cookies?"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("".join(f"{'  ' * depth}- Step\n" for depth in range(10)) + "\nEnd.", [*["Step"] * 10, "End."]),
        (
            'Add <script src="a.js"> to it.\n\nEnd with </script>.',
            ['Add <script src="a.js"> to it.', "End with </script>."],
        ),
        ('<script src="a.js"> loads it.\n\n*Next*', ['<script src="a.js"> loads it.', "Next"]),
        (
            "[Anna]: Yes.\n\n[Ben]: No.\n\n[See] [it][b].\n\n[see]: a.html\n[b]: there",
            ["[Anna]: Yes.", "[Ben]: No.", "See it."],
        ),
        ("---\nNote: it rained.\n\nWe stayed in.\n\n---\nEnd.", ["Note: it rained.", "We stayed in.", "End."]),
        ("---\nAnna: Yes.\n\n---\nEnd.", ["Anna: Yes.", "End."]),
        ("a | b\n--|--\none | two | three\n| four |", ["a, b", "a: one, b: two | three", "a: four"]),
        ("Match `[^0-9]` or [^a-z].[^n]\n\n[^n]: Often.", ["Match [^0-9] or [^a-z].", "Often."]),
        ("- [x] Done <b>now</b>\n- So \\(x_1 + y_1\\)", ["Done now", "So \\(x_1 + y_1\\)"]),
    ],
    ids=range(9),
)
@pytest.mark.filterwarnings("error")
def test_markdown_loses_nothing(source, expected, tmp_path):
    assert texts(saved(tmp_path, "a.md", source)) == expected


def test_markdown_of_any_depth_is_read(tmp_path):
    source = "".join(f"{'  ' * depth}- Step\n" for depth in range(80)) + "\n" + ">" * 200 + " Quoted\n\nEnd."
    text = read_document(saved(tmp_path, "a.md", source)).text
    assert text.count("Step") == 80 and text.endswith("Quoted\n\nEnd.")


def test_words_that_the_markdown_parser_drops_bring_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(markdown_rules, "_table", markdown_rules.table)
    with pytest.warns(SpeechWarning, match="are not read: three"):
        read_document(saved(tmp_path, "a.md", "a | b\n--|--\none | two | three"))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("<tr><th>Plan<th>Backup<tr><td>Free<td>❌<tr><td>Pro<td>✔️",
         ["Plan: Free, Backup: no", "Plan: Pro, Backup: yes"]),
        ("<tr><td><th>May<tr><th>Rain<td><p>Much</p><p>Cold</p>", ["Rain, May: Much\nCold"]),
        ("<tr><th>Port<th>Tide<tr><td rowspan=2>Hull<td>low<tr><td>high", ["Port: Hull, Tide: low", "Tide: high"]),
        ("<tr><th rowspan=2>Port<th colspan=2>Tide<tr><th>low<th>high<tr><td>Hull<td>1<td>7",
         ["low, high", "Port: Hull, Tide low: 1, Tide high: 7"]),
        ("<tr><th>Name<td>Anna<tr><th>Age<td>30", ["Age, 30"]),
        ("<tr><td><h1>Title</h1><p>One.<p>Two.", ["One.", "Two."]),
    ],
    ids=range(6),
)  # fmt: skip
def test_the_rows_after_a_tables_first(rows, expected, tmp_path):
    assert texts(saved(tmp_path, "a.html", f"<table>{rows}</table>"))[1:] == expected


def test_code_notes_and_tables_can_be_skipped(tmp_path):
    path = saved(tmp_path, "a.md", "Run `it`.[^1]\n\n    print(1)\n\nA | B\n-|-\nc | d\n\n[^1]: Note.\n\n    More.")
    assert texts(path) == ["Run it.", "print(1)", "A, B", "A: c, B: d", "Note.", "More."]
    assert read_document(path, ["column-names"]).blocks[3].text == "c, d"
    assert read_document(path, ["code", "notes", "tables"]).text == "Run it."
    assert ("--skip code", "print(1)") in omitted(path, ["code"])
    with pytest.raises(Error, match="Choose among code"):
        read_document(path, ["poems"])
    with pytest.warns(SpeechWarning, match="Nothing is skipped"):
        read_document(saved(tmp_path, "a.txt", "Plain."), ["code"])


@pytest.mark.parametrize(("form", "is_flagged"), [("NFC", False), ("NFD", True), ("NFD", False)])
def test_an_epubs_files_are_found_however_their_names_are_stored(form, is_flagged, tmp_path):
    ncx = NCX.replace("Epilogue", "The&nbsp;End & After").replace("a%20z", "caf%C3%A9%20noir")
    whole = write_epub(
        tmp_path / "a.epub", {"b.xhtml": PAGES["b.xhtml"], "café noir.xhtml": "Black."}, {"toc.ncx": ncx}
    )
    stored = unicodedata.normalize(form, "café noir")
    name = stored if is_flagged else "x" * len(stored.encode())  # Python flags every name outside ASCII.
    with zipfile.ZipFile(whole) as archive:
        files = {old.replace("café noir", name): archive.read(old) for old in archive.namelist()}
    path = write_zip(tmp_path / "b.epub", files)
    path.write_bytes(path.read_bytes().replace(name.encode(), stored.encode()))
    assert outline(path)[-1] == ("The End & After", "Black.")


def test_a_chapter_in_the_file_of_the_contents_is_read(tmp_path):
    body = '<h1>Contents</h1><p><a href="#one">The Start</a></p>'
    body += '<h1 id="one">The Start</h1><p>It <a href="#">rained</a> all day.'
    path = write_epub(tmp_path / "a.epub", {"a.xhtml": body}, guide='<reference type="toc" href="a.xhtml"/>')
    assert texts(path) == ["The Start", "It rained all day."]
    assert omitted(path) == [("table of contents", "Contents"), ("table of contents", "The Start")]


@pytest.mark.parametrize("is_listed", [True, False])
def test_an_entry_that_runs_for_hours_is_divided(is_listed, tmp_path):
    stories = "".join(f'<h2 id="s{number}">Story {number}</h2><p>{"It rained. " * 5000}</p>' for number in range(5))
    nested = "".join(f'<li><a href="b.xhtml#s{number}">Story {number}</a></li>' for number in range(5))
    navigation = f"""<nav><ol><li><a href="a.xhtml">Title</a></li><li><a href="b.xhtml">Stories</a>
    <ol>{nested if is_listed else ""}</ol></li>
    <li><a href="c.xhtml">Thanks</a><ol><li><a href="c.xhtml#b">B</a></ol></ol></nav>"""
    pages = {"a.xhtml": "By me.", "b.xhtml": f"<h1>Stories</h1>{stories}", "c.xhtml": '<p>To A.<p id="b">To B.'}
    titles = [title for title, _ in outline(write_epub(tmp_path / "a.epub", pages, {"nav.xhtml": navigation}))]
    assert titles == ["Title", *(f"Story {number}" for number in range(5)), "Thanks"]


def test_a_pdfs_comments_are_listed_and_its_filled_forms_bring_a_warning(tmp_path):
    notes = "/Annots[<</Subtype/Text/Contents(Check this)>><</Subtype/Widget/V(Anna)>>]"
    with pytest.warns(SpeechWarning, match="forms of these pages is not read: 1"):
        found = omitted(write_pdf(tmp_path / "a.pdf", [[(72, 700, 10, "Name:")]], page_entries=notes))
    assert found == [("comment", "Check this"), ("form field", "Anna")]
