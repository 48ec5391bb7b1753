import random
from itertools import accumulate

import pytest

from torchtts.corpus.prompts import built_in_script
from torchtts.corpus.script import Script, built_in_prompts, prompt_phones
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon

EVERYDAY = built_in_script("everyday")
TEXTS = built_in_prompts()


@pytest.fixture(scope="module")
def phones():
    return prompt_phones(TEXTS, frontend_for(), Lexicon())


@pytest.fixture(scope="module")
def script(phones):
    return Script.built_in(phones, frontend_for().language.phone_set)


def first_minutes(order, script, minutes):
    return order[: sum(total <= 60 * minutes for total in accumulate(script.seconds[text] for text in order))]


def diphones(texts, phones):
    strings = ([phone.rstrip("012") for word in phones[text] for phone in word] for text in texts)
    return {pair for string in strings for pair in zip(string, string[1:], strict=False)}


def test_an_hour_of_different_sentences_without_digits(script):
    assert sorted(script.order()) == sorted(TEXTS) and sum(script.seconds.values()) > 3600
    assert not any(character.isdigit() for text in TEXTS for character in text)


@pytest.mark.parametrize("minutes", [5, 15])
def test_the_first_minutes_cover_the_most_and_hold_each_kind(script, phones, minutes):
    chosen = first_minutes(script.order(), script, minutes)
    draws = (first_minutes(random.Random(seed).sample(TEXTS, len(TEXTS)), script, minutes) for seed in range(10))
    assert len(diphones(chosen, phones)) > 1.05 * max(len(diphones(draw, phones)) for draw in draws)
    assert sum(text.endswith("?") for text in chosen) >= 2 * minutes and len(set(chosen) & set(EVERYDAY)) > minutes


def test_what_is_recorded_makes_its_like_less_urgent():
    texts = ["The judge enjoys orange juice.", "The judge enjoyed orange juice.", "We saw a boat."]
    script = Script(prompt_phones(texts, frontend_for(), Lexicon()), frontend_for().language.phone_set)
    assert script.order()[0] in texts[:2] and script.order({texts[0]}) == [texts[2], texts[1]]


def test_five_minutes_hold_exclamations_replies_and_sounds_at_little_cost(script):
    chosen = first_minutes(script.order(), script, 5)
    replies = [text for text in chosen if text in built_in_script("replies")]
    assert {"Yes.", "No.", "Stop!", "Mm-hmm.", "Oh."} <= set(replies)
    assert sum(text.endswith("!") for text in replies) >= 7 and sum(" " not in text for text in replies) >= 20
    assert sum(script.seconds[text] for text in replies) < 30


def test_the_next_sentences_have_the_missing_sounds(script, phones):
    recorded = [text for text in TEXTS[:60] if not {"OY1", "OY2", "ZH"} & {p for word in phones[text] for p in word}]
    assert script.missing(recorded) == ["OY", "ZH"]
    assert script.missing([*recorded, *script.order(recorded)[:2]]) == []
