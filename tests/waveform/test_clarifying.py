import pytest
import torch

import torchtts
from tests.helpers import embedded_takes
from torchtts.annotation.alignment import STATES
from torchtts.building.pretrained import Pretrained
from torchtts.data.acoustics import FRAME
from torchtts.data.utterance import phone_symbols
from torchtts.evaluation.sentences import unpredictable_sentences
from torchtts.features.frames import RATE, Normaliser, cepstra

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
TEXTS = ["Six jolly wizards vex the judge.", "No.", "How much rain fell?"]
UNFILTERED = {"render.mending": None}


@pytest.fixture(scope="module")
def small(small_voice):
    return torchtts.Voice.load(small_voice)


def phone_errors(voice, settings):
    """The cross-entropy of the wanted phones under the aligner's network, which the filter was not trained with."""
    method = voice.method().tuned(settings)
    speeches = voice.synthesize_batch(unpredictable_sentences(20, seed=9), method=method, sample_rate=RATE)
    statics = [cepstra(speech.audio) for speech in speeches]
    normalise = Normaliser(statics)
    classifier = Pretrained().classifier(voice.phone_set)
    errors = []
    for speech, static in zip(speeches, statics, strict=True):
        states = classifier.likelihoods(normalise(static)) + classifier.log_prior
        phones = states.unflatten(1, (-1, STATES)).logsumexp(2)
        errors += [-phones[round((p.start + p.end) / 2 / FRAME), voice.phone_set.index[p.text]] for p in speech.phones]
    return torch.stack(errors).mean()


def test_the_filter_makes_a_small_voice_s_phones_easier_to_tell(small):
    assert phone_errors(small, {}) < 0.8 * phone_errors(small, UNFILTERED)


def test_units_say_how_far_they_were_mended(small):
    mended, cut = (small.synthesize(TEXTS[0], method=small.method().tuned(settings)) for settings in ({}, UNFILTERED))
    assert max(unit.mended for unit in mended.units) > 1 and not any(unit.mended for unit in cut.units)
    assert len(mended.audio) == len(cut.audio) and 0.7 < mended.audio.std() / cut.audio.std() < 1.3


def test_mending_is_the_same_in_any_batch(small):
    for text, together in zip(TEXTS, small.synthesize_batch(TEXTS), strict=True):
        torch.testing.assert_close(small.synthesize(text).audio, together.audio, atol=1e-4, rtol=0)


def test_with_every_setting_at_rest_it_changes_nothing(small):
    rest = {"spectrum": 0.0, "level": 0.0, "depth": 1.0, "harmonics": 0.0}
    idle = {f"render.mending.{name}": value for name, value in rest.items()}
    first, second = (small.synthesize(TEXTS[0], method=small.method().tuned(s)).audio for s in (idle, UNFILTERED))
    torch.testing.assert_close(first, second, atol=1e-5, rtol=0)


def test_it_keeps_the_volume_that_is_asked_for(small):
    def level(volume):
        return small.synthesize(
            f'<speak><prosody volume="{volume}">{TEXTS[0]}</prosody></speak>', ssml=True
        ).audio.std()

    assert float(level("-20dB") / level("+0dB")) == pytest.approx(0.1, rel=0.1)


def test_a_sound_that_was_never_recorded_is_made_and_says_so(corpus, tmp_path):
    for number, (take, _) in enumerate(embedded_takes()[:12], 1):
        if "ZH" in phone_symbols(take.sentence):
            (corpus / f"a{number:02}.wav").unlink()
    voice = torchtts.build_voice(corpus, tmp_path / "voice", methods=["hybrid"])
    with pytest.warns(torchtts.SpeechWarning, match="no ZH"):
        speech = voice.synthesize("A beige curtain.")
    made = {unit.text for unit in speech.units if unit.made}
    assert "ZH" in made and "K" not in made
