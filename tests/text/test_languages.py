import json
import shutil
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from torchtts import Error, SpeechWarning
from torchtts.data.phone_set import as_ipa
from torchtts.text.en.phones import PHONE_SET
from torchtts.text.frontend import analyse
from torchtts.text.general.notation import read_phones
from torchtts.text.general.traits import as_in_english, letter_traits, phone_traits
from torchtts.text.languages import conventions_for, corpus_frontend, frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.text.reading import explain, normalize, read

needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs eSpeak NG: apt-get install espeak-ng")
GERMAN = {
    "Am 3. Mai kostet es 12,50 €.": "am dritten mai kostet es zwölf euro fünfzig",
    "der 1. Platz in der 2. Runde": "der erste platz in der zweiten runde",
    "sein 3. Kind und ihr 40. Geburtstag": "sein drittes kind und ihr vierzigster geburtstag",
    "vom 3. bis 5. Juni": "vom dritten bis fünften juni",
    "am 03.10.1990 um 1:30 Uhr": "am dritten oktober neunzehnhundertneunzig um ein uhr dreißig",
    "Berlin, 2024-05-03": "berlin dritter mai zweitausendvierundzwanzig",
    "z.B. ca. 1 km bzw. 1 Std.": "zum beispiel zirka ein kilometer beziehungsweise eine stunde",
    "-3,5 °C und 15 %": "minus drei komma fünf grad celsius und fünfzehn prozent",
    "0,99 € oder 5,- € oder 1 Mio. $": "neunundneunzig cent oder fünf euro oder eine million dollar",
    "2.500 Leute in den 80er Jahren": "zweitausendfünfhundert leute in den achtziger jahren",
    "unter Heinrich VIII. stand es 3:1": "unter heinrich dem achten stand es drei zu eins",
    "2–3 Äpfel, 3/4 Liter, 1 Tasse": "zwei bis drei äpfel drei viertel liter eine tasse",
    "Er heißt Max. Er sog. Die 20 Fr. pro Tag": "er heißt max er sog die zwanzig franken pro tag",
    "Ich zähle bis 10. Dann 1 1/2 Stunden": "ich zähle bis zehn dann eineinhalb stunden",
    "Im II. Weltkrieg, Kapitel 3.2. zeigt": "im zweiten weltkrieg kapitel drei punkt zwei zeigt",
    "§ 5, Hauptstr. 7": "paragraf fünf hauptstraße sieben",
}
OTHERS = [
    (
        "es",
        "El 3º costó 12,50 € el 3/5/2024",
        "el tercero costó doce euros cincuenta el tres de mayo de dos mil veinticuatro",
    ),
    ("ru", "21 км и 5 км", "двадцать один километр и пять километров"),
    ("ru", "+окна и вол+ос", "окна и волос"),
    ("ru", "1-й раз в 5 с половиной", "первый раз в пять с половиной"),
    ("fr", "1er mai, 3 t-shirts", "premier mai trois t shirts"),
    ("es", "Hace 25° la 1.ª vez", "hace veinticinco grados la primera vez"),
    ("hi", "1,00,000", "एक लाख"),
    ("fa", "۳٫۵", "سه ممیز پنج"),
    ("tr", "%50", "yüzde elli"),
    ("zh", "3.5", "三 点 五"),
    ("pl", "3,14", "trzy przecinek czternaście"),
    ("fr", "1 250 %", "mille deux cent cinquante pour cent"),
    ("hi", "यह 25 किताबें", "यह पच्चीस किताबें"),
    ("tr", "IŞIKLAR İzmir", "ışıklar izmir"),
]


@pytest.mark.parametrize(("code", "text", "words"), [("de", *case) for case in GERMAN.items()] + OTHERS)
def test_readings(code, text, words):
    assert " ".join(normalize(text, language=code)) == words


@pytest.mark.parametrize(
    ("code", "text", "tones"),
    [
        (
            "de",
            "Es waren 20. Dann kam Dr. Weber am 3. Mai usw. Wer kam? Kam er?",
            "statement statement question yes-no",
        ),
        ("el", "Πού είσαι; Εδώ.", "yes-no statement"),
        ("hi", "यह घर है। वह कौन है?", "statement yes-no"),
        ("es", "Vino el sr. de ayer. ¿Y tú?", "statement yes-no"),
    ],
)
def test_sentences_and_questions(code, text, tones):
    assert [draft.sentence.tone for draft in read(text, Lexicon(), conventions_for(code))] == tones.split()


@pytest.mark.parametrize("code", ["de", "ru", "eu"])
@given(text=st.lists(st.sampled_from([*"0139.,:/-–€%§ºæЖ今²½ ", " ", "Mai", "am ", "km", "z. B.", "IV"])).map("".join))
def test_nothing_vanishes(code, text):
    accounts = explain(text, Lexicon(), conventions_for(code), markup="none")
    told = {place for own in accounts if own.words or own.rule == "warning" for place in range(*own.span)}
    assert all(place in told for place, char in enumerate(text) if char.isalnum())


def test_another_script_is_announced():
    with pytest.warns(SpeechWarning, match='not German: "今天"'):
        assert normalize("Ja 今天", language="de") == ["ja"]


@pytest.mark.parametrize(
    ("written", "alphabet", "phones"),
    [
        ("h a ʊ̯ s", None, "h aʊ1 s"),
        ("/bəˈt͡saːlən/", None, "b ə0 ts aː1 l ə0 n"),
        ('b@"tsa:l@n', "x-sampa", "b ə0 t s aː1 l ə0 n"),
        ("S 2: n", None, "ʃ øː1 n"),
        ("g ə n aw", None, "g ə0 n aw1"),
        ("m a ˨˩˦", None, "m a˨˩˦1"),
        ("SH AA1 p", None, "ʃ aa1 p"),
    ],
)
def test_pronunciations_in_any_notation(written, alphabet, phones):
    assert " ".join(read_phones(written, "here", alphabet)) == phones


def test_traits_carry_over_between_notations_and_scripts():
    assert phone_traits("tʃ") == phone_traits("ʧ") and {"long", "vowel"} <= phone_traits("aː")
    assert letter_traits("ш") == letter_traits("sch") == phone_traits("ʃ") and "vowel" in letter_traits("α")


def test_foreign_phones_find_the_english_ones_that_sound_like_them():
    found = [PHONE_SET.nearest(as_in_english(phone_traits(phone))) for phone in "i ɪ u a aː aɪ ɐ ɲ ɣ tʲ".split()]
    assert found == "IY IH UW AA AA AY AH N G T".split()


@needs_espeak
def test_espeak_keeps_liaisons_and_each_word_its_own_phones(cli):
    def phones(code, text):
        words = json.loads(cli("phonemize", "--language", code, text)[1])
        return {text[word["start"] : word["end"]]: "".join(word["phones"]).replace("ˈ", "") for word in words}

    assert phones("fr", "les amis")["les"] == "lez" and phones("fr", "les chiens")["les"] == "le"
    found = phones("de", "Es gibt durch die Bank Software")
    assert found["Bank"] == "baŋk" and found["durch"].startswith("dʊ") and "(" not in found["Software"]


def test_a_missing_espeak_names_the_command(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(Error, match="install espeak-ng"):
        corpus_frontend("de", [], Lexicon(), "espeak")
    assert "letters" in corpus_frontend("de", [], Lexicon()).description


def test_phonemize_says_when_it_falls_back_to_letters(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, output, errors = cli("phonemize", "--language", "es", "hola")
    assert status == 0 and json.loads(output)[0]["phones"] == ["h", "ˈo", "l", "a"] and "its letters" in errors


def test_letters_learn_their_groups():
    frontend = corpus_frontend("de", ["Der Fisch schwimmt frei, die Eiche steht schief."] * 3, Lexicon(), "letters")
    assert analyse(frontend, ["Scheich"])[0].words[0].phones == ("sch", "ei1", "ch")


def test_a_dictionary_teaches_its_spelling_and_is_stored():
    sounds = {"sch": "ʃ", "w": "v", "t": "t", "m": "m", "k": "k", "a": "a", "ie": "iː", "o": "o", "z": "ts"}
    onsets, vowels = ("sch", "w", "t", "m", "k", "z"), ("a", "ie", "o")
    words = [(a, b, c, d, e) for a in onsets for b in vowels for c in onsets for d in vowels for e in ("t", "m")]
    entries = {"".join(word): read_phones(" ".join(sounds[part] for part in word), "") for word in words}
    frontend = corpus_frontend("de", [], Lexicon(entries | {"z": ("ts", "a1")}))
    for own in (frontend, frontend_for(frontend.language, frontend.tensors())):
        [word] = analyse(own, ["Wieschok"])[0].words
        assert ("".join(map(as_ipa, word.phones)), word.origin) == ("vˈiːʃok", "guessed")
    assert normalize("z. B.", Lexicon({"z": ("ts", "a1")}), language="de") == ["zum", "beispiel"]


def test_a_corpus_that_is_not_english_is_told_at_once():
    texts = ["Der Zug fährt heute eine Stunde später ab, weil es in den Bergen geschneit hat."] * 2
    with pytest.raises(Error, match="--language"):
        corpus_frontend(None, texts, Lexicon())
    with warnings.catch_warnings(action="error"):
        assert corpus_frontend("EN_us", texts, Lexicon()).language.code == "en"
    with pytest.raises(Error, match="not a language code"):
        corpus_frontend("German", texts, Lexicon())


def test_a_dictionary_from_a_spreadsheet(tmp_path):
    (path := tmp_path / "words.tsv").write_text("Haus\th\xa0aʊ\xa0s\tchecked\n", "utf-8")
    assert load_lexicon(path, "de").entries == {"Haus": ("h", "aʊ1", "s")}
    for row, message in (("h aʊ s\tHaus", "first column"), ("Haus\th ✅", "not a phone")):
        path.write_text(row, "utf-8")
        with pytest.raises(Error, match=message):
            load_lexicon(path, "de")
