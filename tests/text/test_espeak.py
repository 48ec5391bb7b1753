"""Phones from eSpeak NG, against what the program itself prints."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from babel import Locale, localedata

from tests.text.test_languages import needs_espeak
from torchtts import Error
from torchtts.data.phone_set import as_ipa, is_vowel
from torchtts.text.frontend import analyse
from torchtts.text.general import espeak_program
from torchtts.text.general.espeak import Espeak
from torchtts.text.general.espeak_process import EspeakProcess
from torchtts.text.general.traits import phone_traits
from torchtts.text.languages import corpus_frontend, frontend_for
from torchtts.text.lexicon import Lexicon

pytestmark = needs_espeak


def phones(code, text, frontend=None):
    [utterance] = analyse(frontend or corpus_frontend(code, [], Lexicon()), [text])
    return [" ".join(map(as_ipa, word.phones)) for word in utterance.words]


def sample_words(code):
    """The language's names for days and months, and numbers, which every voice can read."""
    words = ["1", "2", "3", "7", "40", "banana"]
    if localedata.exists(primary := code.split("-")[0]):
        locale = Locale(primary)
        words += " ".join([*locale.days["format"]["wide"].values(), *locale.months["format"]["wide"].values()]).split()
    return [word.lower() for word in words[:20]]


@pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
@pytest.mark.parametrize("code", sorted(code for code in espeak_program.languages() if not code.startswith("en")))
def test_every_language_answers_with_a_vowel_wherever_espeak_has_a_syllable(code):
    if code == "piqd":  # Klingon, by the name of its script.
        with pytest.raises(Error, match='"piqd" is not a language code'):
            corpus_frontend(code, [], Lexicon())
        return
    voice = espeak_program.voice_for(code)
    words = sample_words(code)
    command = ["espeak-ng", "-q", "-x", "-s", "449", "-v", voice]
    printed = subprocess.run(command, input="\n".join([*words, ""]), capture_output=True, encoding="utf-8", check=True)
    found = Espeak(voice, espeak_program.installed_version()).said_alone(words)
    assert any(found.values())
    for word, line in zip(words, printed.stdout.splitlines(), strict=True):
        stressed = [phone for group in found[word] for phone in group if phone[-1] in "12"]
        marks = re.findall(r"[',](?!I\^)", line)  # I^ only softens a consonant.
        assert len(stressed) == len(marks), (word, line, found[word])
        assert all("vowel" in phone_traits(phone[:-1]) for phone in stressed)


@pytest.mark.parametrize(
    ("code", "text", "expected"),
    [
        ("ml", "നമസ്കാരം", "n ˈɐ m ə s ɡ ˌaː ɾ ə m"),
        ("hyw", "բարեւ", "pʰ a ɹ ˈe v"),
        ("da", "hund", "h ˈuˀ n"),
        ("uk", "п'ять", "p j ˈa t"),
        ("vi", "má", "m ˈaː³"),
        ("vi-VN-x-south", "má", "m ˈaː³"),
        ("zh", "妈", "m ˈɑ⁵⁵"),
        ("zh", "骂", "m ˈɑ⁵¹"),
        ("mk", "прст", "p ˈr̩ s t"),
        ("lt", "vilkas", "vʲ ˈɪ ɫ k a s"),
        ("fr", "a-t-il", "a | t | i l"),
        ("ca", "col·legi", "k ʊ l l ˈɛ ɣ i"),
        ("it", "l'8", "l | ˈɔ tː o"),
        ("es", "cielo", "θ j ˈe l o"),
        ("es-AR", "cielo", "s j ˈe l o"),
        ("es-CO", "cielo", "s j ˈe l o"),
    ],
)
def test_its_notation_and_varieties(code, text, expected):
    assert " | ".join(phones(code, text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("юг", "jˈuk"),
        ("компьютер", "kɐmpʲjˈutʲɪr"),
        ("за́мок, замо́к, з+амок", "zˈamək zɐmˈok zˈamək"),
        ("молоко", "məlɐkˈo"),
        ("мыл, мил, соль", "mˈɨl mʲˈil sˈolʲ"),
        ("к нам, из сада, с Иваном", "k nˈam ɪs sˈadə s ɨvˈanəm"),
        ("кто-то еще идет", "ktˈo tə jɪɕːˈo ɪdʲˈot"),
        ("сегодня его счастье", "sʲɪvˈodnʲə jɪvˈo ɕːˈasʲtʲjɪ"),
    ],
)
def test_russian_is_read_by_its_rules_of_spelling(text, expected):
    assert " ".join(word.replace(" ", "") for word in phones("ru", text)) == expected


@pytest.mark.parametrize("kind", ["espeak", "letters"])
def test_other_sources_follow_stress_marks_too(kind):
    [utterance] = analyse(corpus_frontend("uk", [], Lexicon(), kind), ["за́мок замо́к"])
    assert [[phone[-1] for phone in word.phones if is_vowel(phone)] for word in utterance.words] == [
        ["1", "0"],
        ["0", "1"],
    ]


def test_a_voice_of_the_first_edition_keeps_the_phones_that_it_was_built_with():
    def first_edition(code):
        language = corpus_frontend(code, [], Lexicon()).language
        reading = {key: value for key, value in language.reading.items() if key != "edition"}
        return frontend_for(replace(language, reading=reading))

    assert phones("ru", "юг мыть", first_edition("ru")) == ["ju k", "m ˈy tʲ"]
    assert phones("da", "hund", first_edition("da")) == ["h ʔu n"]
    assert phones("es", "es", first_edition("es")) == ["ˈe s"]


def test_a_sign_that_it_reads_in_english_is_announced(cli):
    status, output, errors = cli("phonemize", "--language", "sv", "2 + 2 = 4")
    assert [word["word"] for word in json.loads(output)] == ["två", "+", "två", "=", "fyra"]
    assert status == 0 and 'cannot read "="' in errors and '"+"' not in errors


def test_it_is_handed_the_numbers_that_only_it_can_inflect():
    assert phones("hu", "5-én") == ["ˈø t ø d i k eː n"]


def test_no_wait_is_without_a_limit(monkeypatch):
    silent = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    espeak_program.installed_version()
    start = subprocess.Popen
    process = EspeakProcess("de")
    with monkeypatch.context() as patch:
        patch.setattr(espeak_program, "LONGEST_WAIT", 0.2)
        patch.setattr(subprocess, "Popen", lambda command, **options: start(silent, **options))
        with pytest.raises(Error, match='no answer for "hund"'):
            process(["hund"])
    assert process(["hund"]) == ["h_ˈʊ_n_t"]
