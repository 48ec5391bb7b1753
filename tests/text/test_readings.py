"""Model-written lines in the languages that have a table.

A line in readings/ marks each written form with its reading: "Son [21 € → veintiún euros]". Equally right readings
stand in brackets with bars between them. Letter case and punctuation do not count, but the breaks between words do.
"""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from torchtts import SpeechWarning
from torchtts.text.general.grammar import Grammar
from torchtts.text.general.table import FOLDER as TABLES
from torchtts.text.languages import conventions_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import explain, normalize, read

pytestmark = pytest.mark.filterwarnings("error::torchtts.SpeechWarning")
FOLDER = Path(__file__).parent
CODES = sorted(path.stem for path in TABLES.glob("*.toml") if path.stem != "common")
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


@pytest.mark.parametrize(
    ("code", "text", "expected"),
    [
        ("es-MX", "$5 millones de pesos y $20 dólares", "cinco millones de pesos y veinte dólares"),
        ("es-AR", "el 1 de mayo", "el primero de mayo"),
        ("es", "a<b, x² ≥ 2^3", "a menor que b x al cuadrado mayor o igual que dos elevado a tres"),
        ("fr-BE", "75 et 95", "septante cinq et nonante cinq"),
        ("fr", "Les Le Vie", "les le vie"),
        ("pt-PT", "16 km", "dezasseis quilómetros"),
        ("pt-AO", "19", "dezanove"),
        ("it", "l'1%, ISO-639-1", "l uno per cento i s o seicentotrentanove uno"),
        ("pl", "2 dzieci, 1,5 godziny", "dwoje dzieci półtorej godziny"),
        ("ru", "не менее 1 и с 1 по 5 число", "не менее одного и с первого по пятое число"),
        ("de", "Version 2.5, l10n", "version zwei punkt fünf l zehn n"),
        ("cs", "7:05, XIV", "sedm nula pět čtrnáct"),
    ],
)
def test_varieties_and_look_alikes(code, text, expected):
    assert words(" ".join(normalize(text, language=code))) == expected


@pytest.mark.parametrize(
    ("code", "falling", "rising"),
    [
        ("es", "¿Dónde estás? Si llueve, ¿qué hacemos?", "¿Vienes? ¿Sabes que viene?"),
        (
            "fr",
            "Où vas-tu ? Qu'est-ce que tu fais ? À quelle heure ?",
            "Est-ce que tu viens ? Quand il pleut, tu sors ?",
        ),
        ("it", "Dove vai? Di chi è?", "Vieni? Sai che viene?"),
        ("pt", "Onde você está? O que é isso?", "Você vem?"),
        ("nl", "Hoe laat is het? Waarom niet?", "Weet je wat hij zei?"),
        ("pl", "Która godzina? Z kim idziesz?", "Czy idziesz? Wiesz, co się stało?"),
        ("ru", "Где ты? Маша, как дела?", "Ты идёшь? Ты знаешь, что он пришёл?"),
        ("de", "Mit wem kommst du? Wenn es regnet, was machen wir?", "Weißt du, wer kam?"),
    ],
)
def test_a_question_word_makes_a_question_fall(code, falling, rising):
    for text, tone in ((falling, "question"), (rising, "yes-no")):
        tones = [draft.sentence.tone for draft in read(text, Lexicon(), conventions_for(code))]
        assert tones == [tone] * text.count("?")


SIGNS = ["2 + 2", "2 = 2", "2 < 3", "<5", "3 > 2", "2 * 3", "2^3", "8 / 2", "~5", "#1", "2 × 3", "±2", "5 ≤ 6", "a → b"]


@pytest.mark.parametrize("code", CODES)
def test_a_table_reads_every_sign(code):
    for text in SIGNS:
        without_sign = re.sub(r"[^\w ]", " , ", text)
        assert len(normalize(text, language=code)) > len(normalize(without_sign, language=code)), text


@pytest.mark.parametrize("text", [*SIGNS, "10 - 4 = 6"])
def test_without_a_table_a_sign_is_announced(text):
    sign = re.search(r"[^\w ]", text)[0]
    with pytest.warns(SpeechWarning, match=f'not Czech: "{re.escape(sign)}'):
        normalize(text, language="cs")


@pytest.mark.parametrize("code", CODES)
def test_a_table_uses_only_keys_that_mean_something(code):
    """A slip in one would otherwise go unnoticed until some text reached it."""
    grammar = Grammar(code)
    table = grammar.table
    roles = "number unit day dated hour minute half dotted suffixed roman dotted-roman cardinal ordinal"
    assert set(table.cues) <= set(roles.split())
    cues = [cue for own in table.cues.values() for cue in own]
    assert all(set(cue) <= {"written", "before", "after", "numeral", "gender", "case", "say"} for cue in cues)
    assert all(set(rule) <= {"name", "pattern", "before", "after", "say", "leads-on"} for rule in table.rules)
    in_rule_sets = {part for name in grammar.numerals.names for part in name.split("-")} | {"", "neuter"}
    assert {part for cue in cues for key in ("gender", "case") for part in cue.get(key, "").split("-")} <= in_rule_sets
    conditions = [
        entry[key] for entry in [*cues, *table.rules] for key in entry.keys() & {"written", "before", "after"}
    ]
    for word_list in [*table.words.values(), *conditions]:
        re.compile(grammar.lists.source(word_list))


PIECES = [
    *"0125.,:/-–+=%°€$½²'( ",
    " ",
    " ",
    "00",
    "1999",
    "km",
    "h",
    "mln",
    "XIV",
    "I",
    "er",
    "г.",
    "r.",
    "de ",
    "Ж",
    "e",
]


@pytest.mark.parametrize("code", [*CODES, "cs", "eu"])
@settings(max_examples=40)
@given(text=st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_every_digit_and_letter_is_read_or_announced(code, text):
    accounts = explain(text, Lexicon(), conventions_for(code), markup="none")
    told = {place for own in accounts if own.words or own.rule == "warning" for place in range(*own.span)}
    assert all(place in told for place, char in enumerate(text) if char.isalnum())
