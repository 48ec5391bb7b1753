import pytest
import torch

import torchtts
from torchtts.studio.take_check import check_take
from torchtts.text.frontend import analyse
from torchtts.text.languages import frontend_for


@pytest.mark.parametrize("text", ["The garden gate was open.", "Please bring me the other map."])
def test_a_take_that_ends_promptly_is_not_cut_short(text):
    speech, frontend = torchtts.Voice.load().synthesize(text), frontend_for()
    [utterance] = analyse(frontend, [text])
    wave = speech.audio
    last_sound = int((wave.abs() > wave.abs().max() / 100).nonzero()[-1])
    assert "cut" not in check_take(wave[:last_sound], speech.sample_rate, utterance, frontend).faults


@pytest.mark.parametrize(
    ("prompt", "said", "faults"),
    [
        ("Oh.", "Oh.", []),
        ("Mm-hmm.", "Mm-hmm.", []),
        ("Oh.", "Please bring me the other map from the top of the cupboard.", ["wrong"]),
    ],
)
def test_a_good_reply_is_accepted_and_a_sentence_in_its_place_is_not(voice, prompt, said, faults):
    wave = torch.nn.functional.pad(voice.synthesize(said).audio, (8000, 8000))
    [utterance] = analyse(voice.frontend, [prompt])
    assert check_take(wave, voice.sample_rate, utterance, voice.frontend, usual=0.5).faults == faults
