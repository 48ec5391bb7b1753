"""A batch file is a table only where that is sure, and no text of it is cut or dropped in silence."""

import csv
import io
import re
import sys
from collections import Counter
from contextlib import redirect_stderr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from torchtts import Error
from torchtts.cli.batch_file import read_batch

TEXTS = {"a01": "The lamp went out.", "a02": "Yes, she said; come in.", "a03": "Who is there?"}
POEM = "The tide\nis out.\nBoats lie,\nred,green and blue,\n\n2,000 of them,\non the sand."
FORMS = {"a.txt": "{}|{}", "a.tsv": "{}\t{}", "a.csv": '{},"{}"', "b.csv": '{};"{}"', "c.csv": "{},{}"}


def batch(content, name="lines.txt", columns=None):
    return {line.id: line.text for line in read_batch(content, name, columns)}


def rows(form):
    return "".join(form.format(*row) + "\n" for row in TEXTS.items())


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("header", [[], [["id", "text"]]])
def test_a_quoted_cell_of_seven_lines_is_one_row(separator, header):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\n").writerows([*header, ["a01", POEM], ["a02", "Next."]])
    lines = read_batch(file.getvalue(), "a.csv")
    assert [(line.id, line.text) for line in lines] == [("a01", POEM), ("a02", "Next.")]
    assert lines[1].number == len(header) + 8


@given(
    st.lists(st.text('ab ,;|\t"#.1\n', min_size=1, max_size=20).map("X{}x".format), min_size=1, max_size=5),
    st.sampled_from(",;"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read_back(texts, separator, quoting):
    expected = {f"take_{number}": text for number, text in enumerate(texts)}
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator="\n", quoting=quoting)
    writer.writerows([("id", "text"), *expected.items()])
    assert batch(file.getvalue(), "a.csv") == expected


@pytest.mark.parametrize("name", ["lines.txt", "lines.csv"])
@pytest.mark.parametrize(
    "lines",
    [
        ["A1, the main road, is closed.", "M25, however, is open."],
        ["A1, the main road, is closed.", "A2, however, is open."],
        ["B12, for one, is a vitamin."],
        ["1,000 people came.", "2,500 left."],
        ["In 1999, Anna left.", "In 2001, Ben came."],
        ["09:30, Breakfast.", "10:00, Walk."],
        ['"Go", she said.', '"No", said he.'],
        ["First; then second.", "Third; then fourth."],
        ["\tAn indented line.", "\tAnother."],
        ["Hello.", "Press one | press two.", "Goodbye."],
        ["Press one | press two."],
        ["Hello.", "Yes | no.", "Goodbye."],
        ["x == y is true.", "a1==b1 is not."],
        ["# Chapter one", "Total: 3"],
        ["Yes, prompt", "It was 5, 6 or 7."],
    ],
)
def test_plain_lines_are_spoken_whole(name, lines):
    assert batch("\n".join(lines), name) == {str(number): line for number, line in enumerate(lines, 1)}


def test_a_bar_that_is_in_doubt_gets_a_message(capsys):
    assert batch("One.\nTwo.\nEither|or.\nPress one | press two.\nFive.")["Either"] == "or."
    errors = capsys.readouterr().err
    assert 'line 3: "Either" is taken for an id' in errors and "line 4" in errors


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ('a01,"Hello there, my friend.", anna', "Hello there, my friend."),
        ('a00,"Yes."\na01,"Hello there, my friend", anna\na02,"No."', "Hello there, my friend"),
        ("a01, Yes, please., anna\na02, No, thanks., anna", "Yes, please."),
        ("id, text, speaker\na01, Yes, please, anna", "Yes, please"),
        ("id,text,speaker\na01,Yes, please,anna", "Yes, please"),
        ("text,id\nYes, please.,a01", "Yes, please."),
        ("a01,It costs 1,000 pounds.", "It costs 1,000 pounds."),
        ("a00,Yes.\na01,red,green\na02,No.", "red,green"),
        ('a01,"Go", she said.', '"Go", she said.'),
        ("a01|Press one | press two.", "Press one | press two."),
        ("a01 | Hello there.\nmy file | Goodbye.", "Hello there."),
        ("a00|Yes.\na01|Hello.|too quiet\na02|No.", "Hello."),
        ("| id | text |\n| --- | --- |\n| a01 | Hello. |", "Hello."),
        ("sep=;\n;id;text;\n;a01;Hello.;", "Hello."),
        ("a01.wav==Hello.", "Hello."),
    ],
)
def test_the_text_cell_is_whole_and_alone(content, text):
    assert batch(content)["a01"] == text


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize(
    ("above", "below", "named"),
    [
        ("```csv\n", "```\n", "```csv"),
        ("# Exported: 1 May 2024, 10:30\n", "", "# Exported"),
        ("Prompts for May\n\n", "", "Prompts for May"),
        ("", "{total}\n", "Total"),
        ("", "3 rows\n", "3 rows"),
    ],
)
def test_what_surrounds_a_table_is_skipped_by_name(capsys, name, has_header, above, below, named):
    form = FORMS[name]
    header = form.format("id", "text") + "\n" if has_header else ""
    assert batch(above + header + rows(form) + below.format(total=form.format("Total", 3)), name) == TEXTS
    assert f'skipped "{named}' in capsys.readouterr().err


def test_json_in_a_code_fence(capsys):
    assert batch("```json\n" + rows('{{"id": "{}", "text": "{}"}}') + "```") == TEXTS
    assert "code fence" in capsys.readouterr().err


def test_rows_that_look_like_asides_are_rows():
    content = "#1|First.\nintro|Transcript\nA plain line\ntotal|Your total is 5."
    assert batch(content) == {"#1": "First.", "intro": "Transcript", "3": "A plain line", "total": "Your total is 5."}
    assert batch("intro|Transcript\noutro|Goodbye.")["intro"] == "Transcript"


@pytest.mark.parametrize("content", ["", "\n \n", "id,text\n", "```\n```\n", "id|text"])
def test_a_file_with_nothing_to_speak_gets_a_message(content):
    with pytest.raises(Error, match="no lines to speak"):
        batch(content)


def test_a_row_without_a_text_or_an_id_is_named(capsys):
    assert batch("id,text\na01,\nGood morning.\na02,Hello.") == {"a01": "", "3": "Good morning.", "a02": "Hello."}
    errors = capsys.readouterr().err
    assert "line 2: it has no text" in errors and "line 3: it has only one cell" in errors


_PIECES = ["a01", "a02", "Hello", "there", "1", "000", ", ", " | ", *'.  ,;|\t"\n\n#']


@settings(max_examples=300)
@given(st.lists(st.sampled_from(_PIECES), max_size=25).map("".join), st.sampled_from(["a.txt", "a.csv"]))
def test_no_word_is_lost_without_a_message(content, name):
    with redirect_stderr(io.StringIO()) as errors:
        try:
            lines = read_batch(content, name)
        except Error:
            return
    kept = Counter(re.findall(r"\w+", " ".join(f"{line.id} {line.text}" for line in lines)))
    assert kept >= Counter(re.findall(r"\w+", content)) or re.search("skipped|taking", errors.getvalue())


def test_a_row_that_does_not_match_the_header_is_refused():
    with pytest.raises(Error, match="line 2: its cells do not match"):
        batch("id,text,speaker\na01,red,green,anna")


@pytest.mark.parametrize(
    ("name", "content", "columns"),
    [
        ("a.csv", 'text\n"One,\ntwo."\n', None),
        ("a.csv", 'speaker,text\nanna,"One,\ntwo."\n', None),
        ("a.csv", '\n"One,\ntwo.",1.5\n', ["text", "rate"]),
        ("a.jsonl", '\n{"text": "One,\\ntwo."}\n', None),
    ],
)
def test_a_table_without_ids_is_named_by_line(name, content, columns):
    assert batch(content, name, columns) == {"2": "One,\ntwo."}


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("Seed;Text;Speed;ID\n7;Hello, you.;1,5;a01\n", None),
        ("Hello, you.;a01;7;1,5\n", ["text", "id", "seed", "rate"]),
        ("x|7|1,5|Hello, you.|a01\n", ["id=5", "text=4", "rate=3", "seed=2"]),
        ("id;sentence;seed;rate\na01;Hello, you.;7;1,5\n", ["id", "sentence"]),
    ],
)
def test_a_delivery_comes_from_named_columns(content, columns):
    [line] = read_batch(content, "a.csv", columns)
    assert (line.id, line.text, line.delivery) == ("a01", "Hello, you.", {"rate": "1,5", "seed": "7"})


def test_numbers_without_a_name_are_no_delivery():
    assert read_batch("a01|Hello.|2", "a.txt")[0].delivery == {}


@pytest.mark.parametrize("name", ["nul", "CON.1", "what?"])
def test_ids_that_windows_cannot_store_are_refused_there(monkeypatch, name):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(Error, match="names no file"):
        batch(f"{name}|Hello.")
