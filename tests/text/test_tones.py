"""Which tune and emphasis a text asks for."""

import pytest

from torchtts import SpeechWarning
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import normalize, read


def marked(text, **options):
    """The words, with * on those with emphasis, / on those that rise within the sentence, and then the tone."""
    [draft] = read(text, Lexicon(), **options)
    words = [
        word.text + ("*" if word.emphasis else "") + ("/" if word.boundary == "H-H%" else "")
        for word in draft.sentence.words
    ]
    return " ".join([*words, f"({draft.sentence.tone})"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Stop.", "stop (statement)"),
        ("Stop!", "stop (exclamation)"),
        ("STOP!", "stop* (exclamation)"),
        ("I *really* want TEA", "i really* want tea* (statement)"),
        ("DON'T spill the COFFEE at NASA", "don't* spill the coffee* at nasa (statement)"),
        ("sooooo **very good**", "so* very* good* (statement)"),
        ("**Read this before you start**", "read this before you start (statement)"),
        ('"Are you coming?" she asked.', "are you coming/ she asked (statement)"),
        ('"Why?" he asked, "is it far?"', "why he asked is it far (yes-no)"),
        ("Do you want tea or coffee?", "do you want tea/ or coffee (question)"),
        ("Which one, red or blue?", "which one red/ or blue (question)"),
        ("Will it take a day or two?", "will it take a day or two (yes-no)"),
        ("Have you any brothers or sisters?", "have you any brothers or sisters (yes-no)"),
        ("What?", "what (yes-no)"),
    ],
)
def test_marks_and_capitals(text, expected):
    assert marked(text) == expected


@pytest.mark.parametrize(
    ("tone", "texts"),
    [
        ("yes-no", "are you coming|hey mom can you help|is dinner ready|dont you like it|r u ok|anna, did it work"),
        ("question", "whats that|what time is it|how much is it|ok where are my keys|who took it|why"),
        ("statement", "do it now|have a seat|what a day|what I said|how I did it|Will Smith left|had I known"),
        ("statement", "are you coming.|when we got home|may the best man win|how much I miss you|who I am"),
    ],
)
def test_a_question_needs_no_mark(tone, texts):
    assert [text for text in texts.split("|") if not marked(text).endswith(f"({tone})")] == []


def test_asterisks_stress_nothing_in_a_text_without_markup():
    assert marked("*so* good", markup="none") == "so good (statement)"


def test_a_lone_emoji_without_a_name_brings_a_warning():
    with pytest.warns(SpeechWarning, match="👍.* has no name in German"):
        assert normalize("👍", language="de") == []
