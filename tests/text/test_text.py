import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from unicode_rbnf import RbnfEngine

from torchtts import Error, SpeechWarning
from torchtts.io.files import decode
from torchtts.text.en.numerals import cardinal, ordinal
from torchtts.text.en.phones import PHONE_SET, SYMBOLS
from torchtts.text.frontend import analyse
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.text.reading import normalize

CASES = [line.split("\t") for line in (Path(__file__).parent / "normalization.tsv").read_text("utf-8").splitlines()]


def words(text, **options):
    return analyse(frontend_for(), [text], **options)[0].words


def phones(text, word, lexicon=None):
    return [" ".join(found.phones) for found in words(text, lexicon=lexicon) if found.text == word]


def sentences(text):
    return [" ".join(word.text for word in sentence.words) for sentence in analyse(frontend_for(), [text])[0].sentences]


@pytest.mark.parametrize(("written", "readings"), CASES)
def test_normalisation(written, readings):
    assert " ".join(normalize(written)) in readings.split(" | ")


@given(st.integers(0, 10**15 - 1))
def test_numbers_agree_with_cldr(number):
    engine = RbnfEngine.for_language("en")
    for ours, rules in ((cardinal, "spellout-cardinal"), (ordinal, "spellout-ordinal")):
        assert ours(number) == engine.format_number(number, ruleset_names=[rules]).text.replace("-", " ")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ask Prof. Plum for 6.25 or $42,000 today.", 1),
        ("It rained. We left! Did you? Yes.", 4),
        ('"Wait!" she said. "Why?" he asked.', 2),
        ("They sell figs, plums, etc. Nobody buys them.", 2),
        ("She joined the U.S. Army at 9 a.m. Monday.", 1),
        ("We live on Mill St. They do not.", 2),
        ("I knocked... nobody came.", 1),
        ("Tools for today\nHammer\nPliers\nTape", 4),
        ("eggs\nmilk\nbread", 3),
        ("The ferry leaves the harbor just before the\r\nsun comes up.", 1),
        ("For many years afterwards she would tell the story to her friend\nAnna, who never tired of it.", 1),
        ("# Heading\nsome text follows.\n\n1. one thing\n2. another thing\n- a third", 5),
    ],
)
def test_sentence_ends(text, expected):
    assert len(sentences(text)) == expected


def test_points_and_commas_within_words_are_no_pauses():
    assert [word.punctuation for word in words("Ask Prof. Plum for 6.25 or $42,000 today") if word.punctuation] == []


@pytest.mark.parametrize(
    ("text", "tone"),
    [
        ("Is it far?", "yes-no"),
        ("Well, where is it?", "question"),
        ("When you left, was it dark?", "yes-no"),
        ("Go!", "exclamation"),
    ],
)
def test_tones(text, tone):
    assert analyse(frontend_for(), [text])[0].sentences[0].tone == tone


def test_contractions_are_one_word_with_either_apostrophe():
    straight, curly = (
        [(word.text, word.phones) for word in words(f"She{mark}ll say we{mark}re early.")] for mark in "'’"
    )
    assert straight == curly and [text for text, _ in curly] == ["she'll", "say", "we're", "early"]


@pytest.mark.parametrize(
    ("text", "word", "expected"),
    [
        ("They record a record each spring.", "record", ["R AH0 K AO1 R D", "R EH1 K ER0 D"]),
        ("I will read what she has read.", "read", ["R IY1 D", "R EH1 D"]),
        ("We live near a live volcano.", "live", ["L IH1 V", "L AY1 V"]),
        ("Please close the door, it is close.", "close", ["K L OW1 Z", "K L OW1 S"]),
        ("She presents the presents.", "presents", ["P R IY0 Z EH1 N T S", "P R EH1 Z AH0 N T S"]),
        ("We used to say that it is used to cut.", "used", ["Y UW1 S T", "Y UW1 Z D"]),
        ("The apple and the pear.", "the", ["DH IY0", "DH AH0"]),
        ("I can go if you can.", "can", ["K AH0 N", "K AE1 N"]),
        ("Plan A is a plan.", "a", ["EY1", "AH0"]),
        ("The zebra's stripes.", "zebra's", ["Z IY1 B R AH0 Z"]),
        ("He unfriended me.", "unfriended", ["AH2 N F R EH1 N D IH0 D"]),
        ("A moonbridge.", "moonbridge", ["M UW1 N B R IH2 JH"]),
        ("The snorbling kettle.", "snorbling", ["S N AO1 R B L IH0 NG"]),
    ],
)
def test_pronunciation(text, word, expected):
    assert phones(text, word) == expected


def test_syllables_take_the_longest_legal_onset():
    assert PHONE_SET.syllabify(tuple("EH1 K S T R AH0".split())) == (("EH1", "K"), ("S", "T", "R", "AH0"))


def test_words_keep_their_place_in_the_source():
    text = "**Café** costs\r\n$4, says [Dr. Lee](http://a.org)."
    assert [text[slice(*word.span)] for word in words(text)] == ["Café", "costs", "$4", "$4", "says", "Dr.", "Lee"]


def test_heads_form_a_tree():
    found = words("The small dog took a red ball.")
    assert [word.head for word in found] == [2, 2, 3, -1, 6, 6, 3] and found[3].pos == "VBD"


def test_other_scripts_bring_a_warning():
    with pytest.warns(SpeechWarning, match="今天"):
        assert normalize("It rains 今天 here") == ["it", "rains", "here"]


MESSY = st.one_of(
    st.text(),
    st.lists(st.sampled_from([case[0] for case in CASES] + list("\n .,-/:'’$%*_[]()0")), max_size=6).map("".join),
)


@settings(max_examples=300)
@given(MESSY)
def test_any_text_gives_pronounceable_words_in_order(text):
    with warnings.catch_warnings(action="ignore"):
        found = words(text)
    assert all(
        word.phones and SYMBOLS.issuperset(word.phones) and 0 <= word.span[0] < word.span[1] <= len(text)
        for word in found
    )
    assert [word.span for word in found] == sorted(word.span for word in found)


@pytest.mark.parametrize(
    "piece", ["a", "9", "a.", "1,", "1-", "[", "*", " ", "\n", ". ", "A", "é", "'", "www.", "a@", "/a", "!"]
)
def test_long_repeats_finish(piece):
    assert len(normalize(piece * 5000 + " end")) <= 25_001


def test_long_words_are_spoken_whole():
    assert sum(len(word.phones) for word in words("bacado" * 90)) > 400


PLS = """<?xml version="1.0"?>
<lexicon version="1.0" xmlns="http://www.w3.org/2005/01/pronunciation-lexicon" alphabet="ipa" xml:lang="en">
<lexeme><grapheme>Nginx</grapheme><phoneme>ˈɛndʒɪnˌɛks</phoneme></lexeme>
<lexeme><grapheme>W3C</grapheme><alias>web consortium</alias></lexeme></lexicon>"""


@pytest.mark.parametrize(
    "content",
    [
        PLS,
        ";;; mine\nNGINX  EH1 N JH IH0 N EH2 K S\nW3C = web consortium",
        "word,phones\r\nnginx,/ˈɛn.dʒɪn.ˌɛks/\r\n\r\nw3c=web consortium",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lexicons(content, encoding, tmp_path):
    (tmp_path / "mine").write_bytes(content.encode(encoding))
    lexicon = load_lexicon(tmp_path / "mine")
    assert phones("Use nginx's logs.", "nginx's", lexicon) == ["EH1 N JH IH0 N EH2 K S IH0 Z"]
    assert normalize("The W3C agrees.", lexicon) == ["the", "web", "consortium", "agrees"]


def test_a_bad_lexicon_names_its_line(tmp_path):
    (tmp_path / "mine").write_text("cat K AE1 T\ndog D QQ1 G")
    with pytest.raises(Error, match="line 2.*QQ1"):
        load_lexicon(tmp_path / "mine")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_usual_encodings(encoding, line_end):
    text = "She’ll pay £5 at the café.\nFine.\n"
    assert decode(text.replace("\n", line_end).encode(encoding), "file") == text


def test_damaged_text_names_its_line():
    with pytest.raises(Error, match="line 2"):
        decode("café\n".encode() + b"\xff", "file")


def test_the_prefix_un_keeps_its_vowel():
    assert [word.phones[0] for word in words("unable, unknown, unless, until")] == ["AH2", "AH2", "AH0", "AH0"]


@pytest.mark.parametrize(
    "sheet",
    [
        'My words,\n\n"Word","Pronunciation"\n"zork","Z AO1 R K"\n,\n',
        "sep=;\nIPA;note;term\nzɔɹk;a game;zork\n",
        "word pronunciation\nzork Z AO1 R K\n",
    ],
)
def test_a_lexicon_from_a_spreadsheet(tmp_path, sheet):
    (tmp_path / "words.csv").write_text(sheet, "utf-8")
    assert load_lexicon(tmp_path / "words.csv").entries == {"zork": ("Z", "AO1", "R", "K")}


@pytest.mark.parametrize("encoding", ["cp1251", "gbk", "cp949"])
def test_a_code_page_of_another_script_brings_a_warning(encoding):
    with pytest.warns(SpeechWarning, match="not UTF-8"):
        decode("He said Привет.".encode(encoding), "file")
