"""Model-written lines in the languages that have a table.

A line in readings/ marks each written form with its reading: "Son [21 € → veintiún euros]". Equally right readings stand
in brackets with bars between them. Letter case and punctuation do not count, but the breaks between words do.
"""

import re
from pathlib import Path

import pytest

from torchtts.text.reading import normalize

pytestmark = pytest.mark.filterwarnings("error::torchtts.SpeechWarning")
FOLDER = Path(__file__).parent
MARKED = re.compile(r"\[([^\]]*) → ([^\]]*)\]")


def words(text):
    return " ".join(re.findall(r"\w+", text.lower()))


def alternatives(text):
    choice = re.search(r"\(([^()]*\|[^()]*)\)", text)
    if not choice:
        return {words(text)}
    return {own for option in choice[1].split("|") for own in alternatives(text.replace(choice[0], option, 1))}


def wrong_lines(path):
    """Each with what was said instead."""
    found = {}
    for line in path.read_text("utf-8").splitlines():
        if not line.startswith("#"):
            said = words(" ".join(normalize(MARKED.sub(r"\1", line), language=path.name.split(".")[0])))
            if said not in alternatives(MARKED.sub(r"\2", line)):
                found[line] = said
    return found


@pytest.mark.parametrize("path", sorted((FOLDER / "readings").glob("*.txt")), ids=lambda path: path.stem)
def test_news_messages_and_home_automation(path):
    assert wrong_lines(path) == {}


@pytest.mark.parametrize("row", (FOLDER / "languages.tsv").read_text("utf-8").splitlines())
def test_kinds_of_text_that_break_other_synthesisers(row):
    code, text, readings = row.split("\t")
    assert words(" ".join(normalize(text, language=code))) in map(words, readings.split(" | "))
