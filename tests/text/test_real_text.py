"""Text as people really write it: it is read rightly, and none of it vanishes."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import SHARED, needs_shared
from torchtts.cli import main
from torchtts.documents import read_document
from torchtts.text.characters import MERGED, VOID, plain_characters
from torchtts.text.frontend import analyse
from torchtts.text.languages import conventions_for, frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import explain, normalize

CASES = [
    line.split("\t")
    for name in ("usual-text.tsv", "real-text.tsv")
    for line in Path(__file__).with_name(name).read_text("utf-8").splitlines()
]
# The only rules that may leave a letter or a digit unspoken.
MAY_SILENCE = {
    *("warning", "footnote mark", "footnote number", "citation", "editors note", "heart", "emoji", "emoticon"),
    *("HTML tag", "HTML comment", "HTML script", "HTML entity", "link", "link definition", "code fence", "check box"),
    "terminal colour",
}


def loosely(reading):
    return re.sub(r"\band\b|[^a-z]", "", reading)


def words(text, **options):
    return analyse(frontend_for(), [text], **options)[0].words


def assert_nothing_vanishes(text, language=None):
    accounts = explain(text, Lexicon(), conventions_for(language))
    taken = {place: account for account in accounts for place in range(*account.span)}
    for place, char in enumerate(plain_characters(text)):
        assert place in taken or char.isspace() or char in (VOID, MERGED), text[place:][:40]
        if char.isalnum():
            assert taken[place].words or taken[place].rule in MAY_SILENCE, text[place:][:40]
    with warnings.catch_warnings(record=True, action="always") as caught:
        spoken = normalize(text, language=language)
    assert spoken == [word for account in accounts for word in account.words]
    assert bool(caught) == any(account.rule == "warning" for account in accounts)


@pytest.mark.parametrize(("written", "readings"), CASES)
def test_real_text(written, readings):
    assert loosely(" ".join(normalize(written))) in map(loosely, readings.split(" | "))


PIECES = [part for written, _ in CASES for part in written.split()] + list("\n .,-/:'’$%*_[]()<>&#`^\\0²é今")
MESSY = st.one_of(st.text(), *(st.lists(st.sampled_from(PIECES), max_size=8).map(gap.join) for gap in ("", " ")))


@settings(max_examples=500)
@given(MESSY)
def test_nothing_vanishes(text):
    assert_nothing_vanishes(text)


@needs_shared
def test_nothing_vanishes_from_whole_books():
    books = list((SHARED / "documents").glob("*.epub"))
    assert books
    for chapter in (chapter for book in books for chapter in read_document(book).chapters):
        assert_nothing_vanishes(chapter.text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It is spelled c a t.", "S IY1 | EY1 | T IY1"),
        ("Press a to go on.", "| EY1 |"),
        ("Psst", "P S T"),
        ("Brrr", "B ER1"),
        ("Hawaiʻi", "HH AH0 W AY1 IY2"),
        ("af\u200bter", "AE1 F T ER0"),
        ("I AM ready", "AY1 | AE1 M |"),
        ("SEE YA", "S IY1 | Y AA1"),
        ("omg that was close", "OW1 | EH1 M | JH IY1"),
        ("The ai wrote it.", "EY1 | AY1"),
        ("dd/mm/yyyy", "D IY1 | D IY1 | EH1 M | EH1 M | W AY1"),
        ("You have 3 message(s).", "M EH1 S AH0 JH AH0 Z"),
        ('"[T]he court erred"', "DH AH0 | K AO1 R T"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_words_that_differ_only_in_their_phones(text, expected):
    assert expected in " | ".join(" ".join(word.phones) for word in words(text))


def test_capitals_bring_emphasis_unless_all_is_shouted():
    assert [word.accent for word in words("I AM ready")] == [None, 2, None]
    assert [word.accent for word in words("SEE YA")] == [2, 2]
    assert not any(word.accent for word in words("THE OLD MAN SAT BY THE DOOR"))


def test_a_long_number_is_read_to_its_end():
    assert normalize("1234567890" * 4 + "1234") == (normalize("1 2 3 4 5 6 7 8 9 0") * 5)[:44]


@pytest.mark.parametrize(
    ("markup", "expected"),
    [(None, "see a b note"), ("html", "see a b"), ("none", "see i a i b note")],
)
def test_markup_overrides_the_guess(markup, expected):
    assert " ".join(normalize("See <i>a</i> b <note>", markup=markup)) == expected


def test_explain_shows_each_rule(capsys):
    assert main(["normalize", "--explain", "**Pay** $4.¹"]) == 0
    rows = [line.split("\t") for line in capsys.readouterr().out.splitlines()]
    assert ["1", "8-10", "$4", "money", "four dollars"] in rows and ["1", "0-2", "**", "emphasis mark", ""] in rows
    assert rows[-1][2:] == ["¹", "footnote mark", ""]


def test_ssml_over_several_lines_is_one_document(tmp_path, capsys):
    path = tmp_path / "a.ssml"
    path.write_text('<?xml version="1.0"?>\n<speak\n  version="1.1">\n<s>Pay\n$4</s>\n</speak>\n<speak>Go</speak>\n')
    assert main(["normalize", "--ssml", "-f", str(path)]) == 0
    assert capsys.readouterr().out.split("\n") == ["", "", "", "pay", "four dollars", "", "go", ""]
    path.write_text("Fine\n<speak>\n<s>one</speak>\n")
    assert main(["normalize", "--ssml", "-f", str(path)]) == 1
    assert "a.ssml, line 3, column" in capsys.readouterr().err


def test_normalize_takes_documents(tmp_path, capsys):
    (tmp_path / "a.html").write_text("<html><script>x = 1</script><h1>Part 2</h1><p>Hello</p></html>")
    assert main(["normalize", "-f", str(tmp_path / "a.html")]) == 0
    assert capsys.readouterr().out.split() == ["part", "two", "hello"]


@pytest.mark.parametrize(
    ("command", "read"), [("normalize", str.split), ("phonemize", lambda line: [w["word"] for w in json.loads(line)])]
)
def test_each_line_is_answered_while_the_pipe_is_open(command, read):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "torchtts", command], **pipes) as process:
        for line, expected in (("It is 3.", ["it", "is", "three"]), ("", []), ("Go", ["go"])):
            print(line, file=process.stdin, flush=True)
            assert read(process.stdout.readline()) == expected
    assert process.returncode == 0
