import unicodedata

import pytest

from torchtts.text.en.suggestions import respelled
from torchtts.text.frontend import analyse
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon, _pattern
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.text.reading import normalize


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "mine").write_text(content, "utf-8")
        return load_lexicon(tmp_path / "mine")

    return load


@pytest.mark.parametrize(("in_lexicon", "in_text"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_either_unicode_form_matches(load, in_lexicon, in_text):
    lexicon = load(unicodedata.normalize(in_lexicon, "crème K R OW1 M"))
    (word,) = analyse(frontend_for(), [unicodedata.normalize(in_text, "Crème")], lexicon)[0].words
    assert word.phones == ("K", "R", "OW1", "M")


def test_respellings_are_not_taken_for_ipa(load):
    assert normalize("A GIF of Siobhan", load("GIF,jif\nSiobhan = sha von")) == ["a", "jif", "of", "sha", "von"]


def test_an_entry_in_capitals_leaves_the_ordinary_word_alone(load):
    assert " ".join(normalize("Tell us of the US.", load("US = United States"))) == "tell us of the united states"


def test_montreal_forced_aligners_dictionaries(load):
    lexicon = load("<unk> spn\nzorp\t0.99\t0.1\t1.0\t1.0\tZ AO1 R P\npike\t0.99\tpʰ aj k\n")
    assert lexicon.entries == {"zorp": ("Z", "AO1", "R", "P"), "pike": ("P", "AY1", "K")}


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ("<alias>other</alias><phoneme>zu</phoneme>", "other"),
        ('<alias>other</alias><phoneme prefer="true">zu</phoneme>', ("Z", "UW1")),
        ('<phoneme>zu</phoneme><alias prefer="true">other</alias>', "other"),
    ],
)
def test_pls_takes_the_first_preferred_reading(load, readings, expected):
    lexicon = load(f'<lexicon alphabet="ipa"><lexeme><grapheme>x</grapheme>{readings}</lexeme></lexicon>')
    assert lexicon.entries == {"x": expected}


def test_a_hash_within_an_entry_starts_no_comment(load):
    lexicon = load("# Mine = ours\n#note to self\n#MeToo = me too\nNo. 1 = number #1 # the best\nzu Z UW1 #rare")
    assert lexicon.entries == {"#MeToo": "me too", "No. 1": "number #1", "zu": ("Z", "UW1")}
    assert " ".join(normalize("The #MeToo story", lexicon)) == "the me too story"


@pytest.mark.parametrize("line", ["Siobhan = shiv-AWN", "Siobhan,shiv-AWN", "Siobhan shiv-AWN"])
def test_stressed_syllables_are_read_as_in_the_studio(load, line):
    assert load(line).entries == {"Siobhan": respelled("shiv-AWN")} == {"Siobhan": ("SH", "IH0", "V", "AO1", "N")}


@pytest.mark.parametrize("words", ["X-ray", "Wi-Fi", "US-based", "the BBC", "non-PDF"])
def test_words_with_hyphens_and_capitals_stay_words(load, words):
    assert load(f"thing = {words}").entries == {"thing": words}


def test_the_longest_phrase_is_found_without_trying_the_others():
    lexicon = Lexicon({f"the place {number}": "there" for number in range(2000)} | {"the place": "here"})
    _pattern.cache_clear()
    assert " ".join(normalize("The  place 77, the place, the end", lexicon)) == "there here the end"
    assert _pattern.cache_info().currsize == 2
