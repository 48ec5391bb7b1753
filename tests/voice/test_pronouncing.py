import pytest

import torchtts
from tests.helpers import ROOT, contents
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.voice import library

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
SORE = ("S", "AO1", "R")  # Sounds that even the tiny old voice has, so that none is replaced.


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))
    library.add(ROOT / "tests" / "formats" / "1" / "voice", "old")


def said(name, word):
    return torchtts.Voice.load(name).annotate(word).words[0].phones


@pytest.mark.parametrize("name", ["old", "new"])
def test_a_word_is_added_listed_and_removed(cli, small_voice, tmp_path, name):
    library.add(small_voice, "new")
    before = said(name, "Zaphod")
    assert "SH IH0 V AO1 N" in cli("voices", "pronounce", name.upper(), "Zaphod", "shiv-AWN")[2]
    assert cli("voices", "pronounce", name, "Zaphod", "sor")[0] == 0
    assert said(name, "Zaphod") == said(name, "zaphod") == SORE != before

    (tmp_path / "listed.txt").write_text(cli("voices", "pronounce", name)[1])
    assert load_lexicon(tmp_path / "listed.txt").phones("zaphod") == SORE
    assert cli("voices", "pronounce", name, "ZAPHOD", "--remove")[0] == 0
    assert said(name, "Zaphod") == before


def test_an_old_voice_keeps_its_format_and_its_words(cli):
    cli("voices", "pronounce", "old", "Siobhan", "shiv-AWN")
    assert torchtts.Voice.load("old").folder.stored_format == 1 and said("old", "Zork") == ("S", "AO1", "R")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["embedded", "Siobhan", "shiv-AWN"], "voices add embedded"),
        (["nobody", "Siobhan", "shiv-AWN"], "no voice named"),
        (["old", "Siobhan"], "how it sounds"),
        (["old", "Siobhan", "???"], "as it sounds"),
        (["old", " ", "shiv-AWN"], "Give a word"),
        (["old", "Siobhan", "--remove"], 'no "Siobhan"'),
    ],
)
def test_a_mistake_changes_nothing(cli, tmp_path, arguments, message):
    before = contents(tmp_path)
    status, _, errors = cli("voices", "pronounce", *arguments)
    assert status == 1 and message in errors and contents(tmp_path) == before
