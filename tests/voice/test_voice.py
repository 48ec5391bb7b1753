"""Seeds, dialogues of several voices, and voices in other processes."""

import pickle
import shutil

import pytest
import torch

from tests.helpers import ROOT
from torchtts import Error, SpeechWarning, Voice
from torchtts.voice import library

OTHER = ROOT / "tests" / "formats" / "2" / "voice"
TEXT = "The boats lie on the sand."
DIALOGUE = '<speak>Is it far? <voice name="{}">Not at all.</voice> Good.</speak>'


def recordings(speech, start=0.0, end=1e9):
    return {source.recording for unit in speech.units if start <= unit.start < end for source in unit.sources}


def test_a_seed_gives_the_same_take_every_time_and_in_any_batch(voice):
    alone = voice.synthesize(TEXT, seed=7)
    assert torch.equal(alone.audio, voice.synthesize(TEXT, seed=7).audio)
    among = voice.synthesize_batch(["Yes.", TEXT, "The tide came in again before the evening."], seed=7)[1]
    assert len(among.audio) == len(alone.audio) and torch.allclose(among.audio, alone.audio, atol=1e-4)


def test_ten_seeds_give_ten_takes(voice):
    takes = [voice.synthesize(TEXT, seed=seed) for seed in (None, *range(10))]
    assert len({take.pcm() for take in takes}) == 11
    assert all(0.75 < take.duration / takes[0].duration < 1.33 for take in takes)
    with pytest.raises(Error, match="whole number"):
        voice.synthesize(TEXT, seed=1.5)


@pytest.fixture(scope="module")
def anna(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TORCHTTS_HOME", str(tmp_path_factory.mktemp("home")))
        library.add(OTHER, "Anna")
        yield Voice.load("Anna")


@pytest.mark.filterwarnings("ignore:.*has no:torchtts.SpeechWarning")
def test_ssml_switches_to_a_named_voice_and_back(voice, anna):
    options = {"ssml": True, "sample_rate": 22_050, "rate": 1.2}
    speech = voice.synthesize(DIALOGUE.format("anna"), **options)
    parts = list(voice.stream(DIALOGUE.format("anna"), **options))
    expected = anna.synthesize("Not at all. Good.", sample_rate=22_050, rate=1.2)
    assert torch.allclose(parts[1].audio, expected.audio[: len(parts[1].audio)], atol=1e-4)
    start = parts[0].duration
    assert [word.end - start for word in speech.words[3:6]] == pytest.approx([word.end for word in expected.words[:3]])
    own = {take.id for take in anna.folder.takes}
    assert recordings(speech, start, start + parts[1].duration) == recordings(expected, 0, parts[1].duration) <= own
    assert recordings(parts[0]) == recordings(voice.synthesize("Is it far?", rate=1.2))
    assert pickle.loads(pickle.dumps(speech)).units == speech.units

    utterance = voice.annotate(DIALOGUE.format("anna"), **options)
    assert torch.allclose(voice.synthesize(utterance, sample_rate=22_050).audio, speech.audio, atol=1e-4)


@pytest.mark.parametrize("name", ["en-US-JennyNeural", str(OTHER), "hf:someone/voice", "../voices/Anna"])
def test_any_other_name_is_a_warning_and_opens_nothing(voice, anna, name, monkeypatch):
    monkeypatch.setattr(Voice, "load", None)
    with pytest.warns(SpeechWarning, match="the voice stays the same"):
        speech = voice.synthesize(DIALOGUE.format(name), ssml=True)
    assert torch.equal(speech.audio, voice.synthesize(DIALOGUE.format("embedded"), ssml=True).audio)


def test_a_voice_pickles_as_its_folder(voice, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(OTHER, "own")
    own = Voice.load("own")
    monkeypatch.chdir(ROOT)
    assert len(pickle.dumps(own)) < 500 and pickle.loads(pickle.dumps(own)).folder.path == (tmp_path / "own").resolve()
    data = pickle.dumps(voice)
    assert b"checkpoints" not in data
    assert torch.equal(pickle.loads(data).synthesize("Yes, please.").audio, voice.synthesize("Yes, please.").audio)
