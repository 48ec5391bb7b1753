import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from torchtts import Error, SpeechWarning
from torchtts.data.utterance import Style
from torchtts.features.delivery import LEAD_IN
from torchtts.synthesis.silences import with_short_silences
from torchtts.text.frontend import analyse
from torchtts.text.languages import frontend_for
from torchtts.text.reading import normalize
from torchtts.text.sentences import Draft


def read(markup):
    return analyse(frontend_for(), [markup], ssml=True)[0]


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ('<sub alias="aluminium">Al</sub> foil', "aluminium foil"),
        ('<say-as interpret-as="characters">cat5</say-as>', "c a t five"),
        ('<say-as interpret-as="cardinal">1984</say-as>', "one thousand nine hundred eighty four"),
        ('<say-as interpret-as="ordinal">3</say-as>', "third"),
        ('<say-as interpret-as="digits">42</say-as>', "four two"),
        ('<say-as interpret-as="telephone">555 01</say-as>', "five five five zero one"),
        ('<say-as interpret-as="date" format="dmy">1/2/2020</say-as>', "february first twenty twenty"),
        ('<say-as interpret-as="time">6:45pm</say-as>', "six forty five p m"),
        ('<?xml version="1.0"?>\n<speak version="1.1" xml:lang="en">A &amp; B<!-- not this --></speak>', "a and b"),
    ],
)
def test_readings(markup, expected):
    assert " ".join(normalize(markup, ssml=True)) == expected


def test_structure_phonemes_and_spans():
    tomato = '<phoneme alphabet="ipa" ph="təˈmɑːtoʊ">tomato</phoneme>'
    markup = f"<speak><p><s>Café one</s><s>Two &amp; {tomato}</s></p><p>End</p></speak>"
    utterance = read(markup)
    assert [sentence.ends_paragraph for sentence in utterance.sentences] == [False, True, False]
    assert [markup[slice(*word.span)] for word in utterance.words] == ["Café", "one", "Two", "&amp;", "tomato", "End"]
    assert utterance.words[4].phones == ("T", "AH0", "M", "AA1", "T", "OW0")


def test_prosody_nests():
    inner = '<prosody pitch="-50%" rate="fast">two</prosody>'
    one, two, three = read(f'<prosody rate="80%" pitch="+2st">one {inner}</prosody> <emphasis>three</emphasis>').words
    assert (one.style, two.style.rate, two.style.pitch, three.accent) == (Style(0.8, 2), 1.35, pytest.approx(-10), 2)


def test_unknown_elements_are_spoken_with_a_warning():
    with pytest.warns(SpeechWarning, match="audio"):
        assert normalize('<audio src="http://127.0.0.1:1/a.wav">a bell</audio>', ssml=True) == ["a", "bell"]


@pytest.mark.parametrize(
    ("markup", "message"),
    [
        ("<speak>one\n  <s>two</speak>", "line 2, column 11"),
        ('one <break time="soon"/>', "line 1, column 5"),
        ('<break time="9999s"/>', "up to 60"),
        ('<!DOCTYPE speak [<!ENTITY a "b">]><speak>&a;</speak>', "not expanded"),
        ('<!DOCTYPE speak SYSTEM "missing.dtd"><speak>&a;</speak>', "not expanded"),
        ("<s>" * 500 + "</s>" * 500, "nest"),
        ('<phoneme ph="☃">x</phoneme>', "IPA"),
    ],
)
def test_bad_markup(markup, message):
    with pytest.raises(Error, match=message):
        read(markup)


VALUES = st.one_of(
    st.text("0123456789.+-%stHzdBm", max_size=8),
    st.sampled_from(["date", "characters", "ordinal", "none", "ymd", "x-loud"]),
)
ATTRIBUTES = st.dictionaries(
    st.sampled_from("time strength rate pitch volume level alias ph name interpret-as format".split()),
    VALUES,
    max_size=4,
)
ELEMENTS = st.recursive(
    st.one_of(st.text(max_size=8), st.text("0123456789/ aé", max_size=8)),
    lambda inner: st.builds(
        lambda name, attributes, children: (
            f"<{name} {' '.join(f'{k}={v!r}' for k, v in attributes.items())}>{''.join(children)}</{name}>"
        ),
        st.sampled_from("p s break say-as sub phoneme prosody emphasis mark other".split()),
        ATTRIBUTES,
        st.lists(inner, max_size=3),
    ),
    max_leaves=6,
)


@settings(max_examples=200)
@given(markup=ELEMENTS)
def test_any_markup_is_spoken_or_refused(markup, voice):
    with warnings.catch_warnings(action="ignore"), suppress(Error):
        assert voice.synthesize(markup, ssml=True).audio.abs().le(1).all()


def say_as(kind, text, form=""):
    return f'<say-as interpret-as="{kind}" format="{form}">{text}</say-as>'


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("$<emphasis>5</emphasis>", "five dollars"),
        ('5 <mark name="m"/>km', "five kilometers"),
        ("un<emphasis>believ</emphasis>able", "unbelievable"),
        (say_as("fraction", "3+1/2"), "three and a half"),
        (say_as("time", "1'21\""), "one minute twenty one seconds"),
        (say_as("date", "19600910", "yyyymmdd"), "september tenth nineteen sixty"),
        (say_as("date", "1960-09-10", "yyyymmdd"), "september tenth nineteen sixty"),
        (say_as("date", "????0922"), "september twenty second"),
        (say_as("duration", "5:30", "h:m"), "five hours thirty minutes"),
        (say_as("telephone", "555-0142x7"), "five five five zero one four two extension seven"),
        (say_as("characters", "a-1?"), "a dash one question mark"),
        ("Oh " + say_as("expletive", "darn") + " it", "oh it"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_what_users_paste_from_other_services(markup, expected):
    assert " ".join(normalize(markup, ssml=True)) == expected


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        *((f'ph="{ipa}"', phones) for ipa, phones in (("ei", "EY1"), ("ai", "AY1"), ("ou", "OW1"), ("au", "AW1"))),
        ('ph="t.ʃ"', "T SH"),
        ("alphabet='x-sampa' ph='pI\"kA:n'", "P IH0 K AA1 N"),
        ('alphabet="sapi" ph="p ih - k aa 1 n"', "P IH0 K AA1 N"),
    ],
)
def test_alphabets(attributes, expected):
    assert " ".join(read(f"<phoneme {attributes}>x</phoneme>").words[0].phones) == expected


def test_a_tag_splits_neither_a_word_nor_a_reading():
    (word,) = read("<phoneme ph='ʃɪˈvɔːn'>Siobhan</phoneme>'s").words
    assert word.phones == ("SH", "IH0", "V", "AO1", "N", "Z")
    assert read('5 <mark name="m"/>km').sentences[0].marks == [("m", 1)]


@pytest.mark.parametrize(("rate", "expected"), [("0%", 1.0), ("+10%", 1.1), ("-20.00%", 0.8), ("80%", 0.8)])
def test_rates_as_azure_writes_them(rate, expected):
    assert read(f'<prosody rate="{rate}">one</prosody>').words[0].style.rate == pytest.approx(expected)


def test_long_silence_comes_in_bounded_pieces():
    whole = read("One" + '<break time="60s"/>' * 3000 + "two").sentences
    sentences = [draft.sentence for draft in with_short_silences(map(Draft, whole))]
    silences = [sentence.lead + sum(word.pause or 0 for word in sentence.words) for sentence in sentences]
    assert max(silences) == 60 and sum(silences) + LEAD_IN == pytest.approx(180_000)


def test_each_sentence_knows_the_voice_that_it_is_asked_of():
    text = 'So <voice name="anna">"Ready?" <voice name="Old Bo"><emphasis>yes</emphasis></voice> good</voice> she said.'
    found = [(" ".join(word.text for word in own.words), own.voice) for own in read(text).sentences]
    assert found == [("so", ""), ("ready", "anna"), ("yes", "Old Bo"), ("good", "anna"), ("she said", "")]


def test_a_voice_without_a_name_changes_nothing():
    with pytest.warns(SpeechWarning, match="by name only"):
        (sentence,) = read('It is <voice gender="female">all one</voice> sentence.').sentences
    assert sentence.voice == ""
