from dataclasses import replace

import pytest
import torch

from torchtts.data.acoustics import FRAME
from torchtts.data.inventory import EXCLAIMED, SAID_ALONE
from torchtts.io.interchange import read_utterance, to_xml


def pitch(speech, first=0, last=-1):
    """Semitones of the voiced frames from one word to another."""
    f0 = speech.f0()[round(speech.words[first].start / FRAME) : round(speech.words[last].end / FRAME)]
    return 12 * f0[f0.isfinite()].log2()


def movement(speech, word):
    """Semitones from the first third of a word to its last."""
    start, _, end = pitch(speech, word, word).tensor_split(3)
    return float(end.median() - start.median())


def level(speech, word):
    start, end = (round(time * speech.sample_rate) for time in (speech.words[word].start, speech.words[word].end))
    return float(20 * speech.audio[start:end].std().log10())


def length(speech, word):
    return speech.words[word].end - speech.words[word].start


def context_of(voice, *texts):
    synthesizer = voice.synthesizer()
    return synthesizer.runner.context(synthesizer.predict([next(synthesizer.read(text)) for text in texts]))


def test_a_statement_keeps_its_targets_beside_an_exclamation(voice):
    context = context_of(voice, "The green door was open.", "Are you *never* coming, or what!")
    for method in ("hybrid", "fusion", "cluster", "parametric", "variable"):
        expressive = voice.method(method).targets(context)
        plain = voice.method(method).targets(replace(context, expression=None))
        for pick in (lambda own: own.log_f0, lambda own: own.context.rate, lambda own: own.context.volume):
            assert torch.equal(pick(expressive)[0, : context.lengths[0]], pick(plain)[0, : context.lengths[0]])
            assert not torch.equal(pick(expressive)[1], pick(plain)[1])


def test_stop_has_three_deliveries(voice):
    told, exclaimed, shouted = voice.synthesize_batch(["Move.", "Move!", "MOVE!"])
    assert pitch(told).median() + 2 < pitch(exclaimed).median() < pitch(shouted).median()
    assert level(told, 0) < level(exclaimed, 0) < level(shouted, 0)
    assert length(shouted, 0) > max(length(exclaimed, 0), length(told, 0))


@pytest.mark.parametrize("method", ["hybrid", "fusion", "cluster", "parametric"])
def test_an_emphasised_word_is_higher_louder_and_longer(voice, method):
    plain, marked = voice.synthesize_batch(["We saw a lion there.", "We saw a *lion* there."], method=method)
    assert pitch(marked, 3, 3).median() > pitch(plain, 3, 3).median() + 1
    assert level(marked, 3) > level(plain, 3) + 1 and length(marked, 3) > length(plain, 3)


def test_each_kind_of_question_has_its_tune(voice):
    quoted, choice, asked, told = voice.synthesize_batch(
        ['"Are you home?" she was saying.', "Do you want lime or lemon?", "Where is my lime?", "Where is my lime."]
    )
    assert movement(quoted, 2) > 2 and movement(quoted, -1) < 0
    assert movement(choice, 3) > 2 and movement(choice, -1) < -1
    assert pitch(asked).median() > pitch(told).median() + 1 and movement(asked, -1) < -1


def test_mm_hmm_is_a_long_rising_hum(voice):
    hum = voice.synthesize("Mm-hmm.")
    assert [phone.text for phone in hum.phones] == ["M", "HH", "M"]
    assert length(hum, 0) > 0.3 and movement(hum, 0) > 1


def test_emphasis_survives_annotation(voice):
    text = '"Is it *mine*?" she said.'
    again = read_utterance(to_xml(voice.annotate(text)), "text")
    assert [word.emphasis for word in again.words] == [False, False, True, False, False]
    assert [unit.sources for unit in voice.synthesize(again).units] == [
        unit.sources for unit in voice.synthesize(text).units
    ]


@pytest.mark.parametrize(("text", "bit"), [("We won the big game!", EXCLAIMED), ("Certainly.", SAID_ALONE)])
def test_selection_prefers_recordings_of_the_same_manner(voice, text, bit):
    method = voice.method()
    inventory = method.select.inventory
    targets = method.targets(context_of(voice, text, "The green door was open."))
    unused = ~torch.isin(inventory.take, inventory.take[method.select(targets).units[0, :, 0]])
    chosen = [
        replace(method.select, inventory=replace(inventory, manner=manner.int()))(targets).units[..., 0]
        for manner in (0 * unused, bit * unused)
    ]
    assert unused[chosen[1][0]].sum() > unused[chosen[0][0]].sum()
    assert torch.equal(chosen[0][1], chosen[1][1])
