import docx
import pytest

from tests.documents.samples import paragraph, run, write_word, write_zip
from torchtts import Error, SpeechWarning
from torchtts.documents import read_document
from torchtts.text.reading import normalize

BOX = f"<w:txbxContent>{paragraph(run('Boxed'))}</w:txbxContent>"
NUMBERING = """<w:abstractNum w:abstractNumId="0">
<w:lvl w:ilvl="0"><w:numFmt w:val="upperRoman"/><w:lvlText w:val="%1."/></w:lvl>
<w:lvl w:ilvl="1"><w:numFmt w:val="lowerLetter"/><w:lvlText w:val="%1%2)"/></w:lvl></w:abstractNum>
<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
<w:num w:numId="2"><w:abstractNumId w:val="0"/>
<w:lvlOverride w:ilvl="0"><w:startOverride w:val="7"/></w:lvlOverride></w:num>"""


def texts(path, skip=()):
    return [block.text for block in read_document(path, skip).blocks]


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (f'{run("See ")}<w:fldSimple w:instr="REF a">{run("the map")}</w:fldSimple>', "see the map"),
        (f"<w:r><w:instrText>REF a</w:instrText></w:r>{run('Map')}", "map"),
        ('<w:r><w:t>end</w:t><w:br w:type="page"/><w:t>Start</w:t><w:cr/><w:t>now</w:t></w:r>', "end start now"),
        (run("Seen") + run(" secret", "<w:vanish/>") + run(" too", '<w:vanish w:val="0"/>'), "seen too"),
        (f"<w:moveFrom>{run('Once ')}</w:moveFrom>{run('only ')}<w:moveTo>{run('once')}</w:moveTo>", "only once"),
        (f"<w:del><w:r><w:delText>Old</w:delText></w:r></w:del><w:ins>{run('New')}</w:ins>", "new"),
        (f"<w:unheardOf><w:dir>{run('Kept')}</w:dir></w:unheardOf>", "kept"),
        (run("10") + run("3", '<w:vertAlign w:val="superscript"/>'), "ten cubed"),
        (run("2 ") + '<w:r><w:sym w:font="Symbol" w:char="F0B1"/></w:r>' + run(" 3"), "two plus or minus three"),
        (
            f"{run('Be')}<w:r><mc:AlternateContent><mc:Choice>{BOX}</mc:Choice><mc:Fallback>{BOX}</mc:Fallback>"
            f"</mc:AlternateContent></w:r>{run('fore')}",
            "before boxed",
        ),
    ],
    ids=range(10),
)
def test_what_a_paragraph_holds(runs, words, tmp_path):
    assert normalize(read_document(write_word(tmp_path / "a.docx", paragraph(runs))).text) == words.split()


def test_a_style_based_on_a_heading_starts_a_chapter(tmp_path):
    written = docx.Document()
    written.styles.add_style("Mine", docx.enum.style.WD_STYLE_TYPE.PARAGRAPH).base_style = written.styles["Heading 1"]
    for title in ("Dough", "Oven"):
        written.add_paragraph(title, "Mine")
        written.add_paragraph("Wait.")
    for style in ("Light Grid", "Table Grid"):  # Only the first sets its top row apart.
        table = written.add_table(2, 2, style)
        for cell, text in zip(
            [*table.rows[0].cells, *table.rows[1].cells], ["Loaf", "Heat", "Rye", "low"], strict=True
        ):
            cell.text = text
    written.save(tmp_path / "a.docx")
    document = read_document(tmp_path / "a.docx")
    assert [chapter.title for chapter in document.chapters] == ["Dough", "Oven"]
    assert [block.text for block in document.blocks[-3:]] == ["Loaf: Rye, Heat: low", "Loaf, Heat", "Rye, low"]


def test_lists_count_as_word_counts(tmp_path):
    def item(key, depth):
        return paragraph(run("Go"), f'<w:numPr><w:ilvl w:val="{depth}"/><w:numId w:val="{key}"/></w:numPr>')

    body = item(1, 0) + item(1, 1) + item(1, 1) + paragraph(run("Aside")) + item(1, 0) + item(1, 1) + item(2, 0)
    path = write_word(tmp_path / "a.docx", body, numbering=NUMBERING)
    assert texts(path) == ["1. Go", "1a) Go", "1b) Go", "Aside", "2. Go", "2a) Go", "7. Go"]


def test_notes_come_last_and_can_be_skipped(tmp_path):
    notes = f'<w:footnote w:id="0"><w:p/></w:footnote><w:footnote w:id="1">{paragraph(run("A note."))}</w:footnote>'
    path = write_word(tmp_path / "a.docx", paragraph(run("Text.")), footnotes=notes)
    assert texts(path) == ["Text.", "1. A note."] and texts(path, ["notes"]) == ["Text."]


def test_what_cannot_be_read_is_named(tmp_path):
    with pytest.warns(SpeechWarning, match="old equations"):
        read_document(write_word(tmp_path / "a.docx", paragraph(run("So") + "<w:object><o:OLEObject/></w:object>")))
    for xml in ("<a><b></a>", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "<a>" * 500 + "</a>" * 500):
        with pytest.raises(Error, match="damaged Word document"):
            read_document(write_zip(tmp_path / "b.docx", {"word/document.xml": xml}))
