"""Letter-to-sound, the suggestions made from it, and homographs."""

import sys

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from torchtts import Error
from torchtts._support.paths import EMBEDDED
from torchtts.text.en import dictionary
from torchtts.text.en.g2p_network import log_likelihoods
from torchtts.text.en.letter_network import Source
from torchtts.text.en.letter_to_sound import guess, guesses
from torchtts.text.en.phones import PHONE_SET, VOWELS
from torchtts.text.en.suggestions import sounds_like, suggestions
from torchtts.text.frontend import analyse
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon_loading import load_lexicon


@pytest.mark.parametrize(
    ("word", "phones"),
    [("blape", "B L EY1 P"), ("snorbling", "S N AO1 R B L IH0 NG"), ("phrick", "F R IH1 K"), ("knabe", "N EY1 B")],
)
def test_new_words_follow_the_rules_of_spelling(word, phones):
    assert guess([word]) == [tuple(phones.split())]


@pytest.mark.parametrize("word", ["florbation", "glumbology", "trandicity"])
def test_the_ending_places_the_stress(word):
    [phones] = guess([word])
    assert [phone[-1] for phone in phones if phone[:-1] in VOWELS].index("1") == 1


@given(st.lists(st.text("abcdefghijklmnopqrstuvwxyz", min_size=1, max_size=60), min_size=1, max_size=3))
def test_any_letters_get_known_phones_whatever_else_is_in_the_batch(words):
    together = guess(words)
    assert all(phones and set(phones) <= set(PHONE_SET.index) for phones in together)
    assert together[:1] == guess(words[:1])


def test_suggestions_differ_and_start_with_the_dictionary():
    found = suggestions("Tomato")
    assert list(found)[:2] == ["tuh-MAY-toh", "tuh-MAH-toh"] and len(set(found.values())) == len(found) > 2
    assert suggestions("1234") == {} and sounds_like(("B", "AY1", "K")) == "BYK"


@pytest.mark.parametrize(
    ("text", "word", "vowel"),
    [
        ("He plays bass and drums in a band.", "bass", "EY1"),
        ("The largemouth bass is a freshwater fish.", "bass", "AE1"),
        ("We caught trout and bass.", "bass", "AE1"),
        ("Permit access to the camera.", "permit", "ER0"),
        ("Permit holders only.", "permit", "ER1"),
        ("Record your voice.", "record", "AH0"),
        ("Record sales were reported.", "record", "EH1"),
        ("I have read it twice.", "read", "EH1"),
        ("Please read it twice.", "read", "IY1"),
    ],
)
def test_the_sentence_settles_a_homograph(text, word, vowel):
    [utterance] = analyse(frontend_for(), [text])
    assert [own.phones[1] for own in utterance.words if own.text == word] == [vowel]


@pytest.mark.parametrize(
    ("text", "vowel"),
    [("Extract files to a folder.", "IH0"), ("Unzip it, then extract files.", "IH0"), ("Extract of malt.", "EH1")],
)
def test_an_instruction_starts_with_a_verb(text, vowel):
    assert [word.phones[0] for word in analyse(frontend_for(), [text])[0].words if word.text == "extract"] == [vowel]


def test_the_second_opinion_knows_spelling_and_is_never_imported():
    candidates = [[("B", "L", "EY1", "P"), ("B", "L", "IY1", "M", "P")], [("S", "IH1", "N"), ("K", "AE1", "T")]]
    scores = log_likelihoods(["blape", "cat"], candidates)
    assert scores.argmax(1).tolist() == [0, 1] and scores[1, 1].exp() > 0.9
    torch.testing.assert_close(scores[1:], log_likelihoods(["cat"], candidates[1:]), atol=1e-4, rtol=1e-4)
    assert not {"g2p_en", "nltk", "distance"} & set(sys.modules)


def test_the_second_opinion_can_change_the_choice(monkeypatch):
    [ours] = guesses(["zorbeau"], [Source.WORD], 4)

    def favours_the_last(words, candidates):
        return torch.tensor([[1000.0 * (phones == ours[-1]) for phones in candidates[0]]])

    monkeypatch.setattr("torchtts.text.en.letter_to_sound.log_likelihoods", favours_the_last)
    assert guess(["zorbeau"]) == [ours[-1]] != [ours[0]]


def test_g2p_en_can_be_chosen_as_the_guesser():
    lexicon = load_lexicon("g2p-en")
    [phones] = lexicon.guess(["activationist"])
    assert " ".join(phones) == "AE2 K T IH0 V EY1 SH AH0 N IH0 S T"  # As in g2p-en's own README.
    assert len(analyse(frontend_for(), ["Bacado" + "bacado" * 8], lexicon)[0].words[0].phones) > 40
    with pytest.raises(Error, match="for English"):
        load_lexicon("g2p-en", "de")


def test_the_text_models_stay_small():
    assert sum(path.stat().st_size for path in (EMBEDDED / "text").iterdir()) < 10_000_000


def test_the_index_finds_what_the_dictionary_holds():
    entries = dictionary.entries()
    for word in [*list(entries)[::50], *list(entries)[-60:], min(entries), max(entries, key=len)]:
        assert dictionary.lookup(word)[0] == tuple(entries[word].partition("#")[0].split())
    assert not any(map(dictionary.lookup, ["", "!", "zzzzzz", "a AH0", "é" * 50]))
