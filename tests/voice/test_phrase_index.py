import pytest

from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import read
from torchtts.voice.phrase_index import PhraseIndex


def found(typed, *recorded):
    """The recorded texts that may be played for what was typed, the best first."""
    index = PhraseIndex()
    for number, text in enumerate(recorded):
        words = [word for draft in read(text, Lexicon()) for word in draft.sentence.words]
        index.add(number, [word.text for word in words], [word.punctuation for word in words])
    [draft] = read(typed, Lexicon())
    return [recorded[place.take] for place in index.find(draft.sentence)]


@pytest.mark.parametrize(
    ("typed", "recorded"),
    [
        ("will we ever forget it", "Will we ever forget it?"),
        ("will we ever forget it", "Will we ever forget it."),
        ("no thank you", "No, thank you."),
        ("WELL DONE", "Well done!"),
        ("its late", "It's late."),
        ("good night sleep well", "Good night. Sleep well."),
        ("Sleep well.", "Good night. Sleep well."),
        ('"Is it far?" she asked.', '"Is it far?" she asked.'),
    ],
)
def test_a_phrase_is_found_without_its_case_and_punctuation(typed, recorded):
    assert found(typed, recorded) == [recorded]


@pytest.mark.parametrize(
    ("typed", "recorded"),
    [
        ("more tea", ["More tea?"]),
        ("Stop.", ["Stop!"]),
        ("Stop!", ["Stop."]),
        ("No more.", ["No, more."]),
        ("we'll see", ["Well, see."]),
        ("no not that one", ["No, not that one.", "No, not that, one."]),
    ],
)
def test_nothing_is_played_where_there_is_doubt(typed, recorded):
    assert found(typed, *recorded) == []


def test_the_plainest_recording_comes_first():
    assert found("stop", "Stop.", "Stop!", "Stop?") == ["Stop.", "Stop!"]
