"""Speaking on the simulated device, whose tensor path is the one that a GPU takes."""

import lightning
import pytest
import torch
from lightning.fabric.utilities import move_data_to_device

import torchtts
from benchmarks.simulated import DEVICE, SimulatedDevice
from tests.helpers import write_corpus
from torchtts.synthesis.buckets import BucketRunner
from torchtts.synthesis.methods import METHODS

TEXTS = ["Is the ferry late again?", "No.", "We never knew, or so they say."]
MOST_WAITS = 12  # In a bucket.


@pytest.fixture(autouse=True)
def one_thread():
    """The device exists only on the thread that enters it."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(before)


@pytest.fixture(scope="module")
def voice_there():
    with SimulatedDevice():
        return torchtts.Voice.load(device=DEVICE)


def test_the_simulated_device_keeps_its_rules():
    with SimulatedDevice() as device:
        there = torch.zeros(3, device=DEVICE)
        assert (there + 1)[1:].device == DEVICE
        assert there.topk(1).indices.tolist() == [2]
        assert device.waits["tolist"] == 1
        for refused in (lambda: there + torch.ones(3), lambda: torch.ones(3)[there.long()], there.double, there.numpy):
            with pytest.raises((RuntimeError, TypeError), match="device"):
                refused()


@pytest.mark.parametrize("method", METHODS)
def test_another_device_gives_the_same_units_and_samples(voice, voice_there, method):
    options = {"method": method, "rate": 1.2, "pitch": 1.0, "sample_rate": 24_000}
    with SimulatedDevice():
        found = voice_there.synthesize_batch(TEXTS, **options)
        assert all(speech.audio.device == DEVICE for speech in found)
        found = [(speech.audio.cpu(), speech.units) for speech in found]
    for (audio, units), expected in zip(found, voice.synthesize_batch(TEXTS, **options), strict=True):
        assert [[(own.recording, own.start) for own in unit.sources] for unit in units] == [
            [(own.recording, own.start) for own in unit.sources] for unit in expected.units
        ]
        torch.testing.assert_close(audio, expected.audio, atol=1e-4, rtol=0)


@pytest.mark.parametrize("method", METHODS)
def test_a_bucket_seldom_waits_for_the_device(voice, voice_there, method):
    sentences = [voice.annotate(text).sentences[0] for text in TEXTS]
    with SimulatedDevice() as device:
        runner = voice_there.synthesizer(method=method).runner
        runner.speak_bucket(sentences)  # Fills the caches of constant tables.
        device.waits.clear()
        runner.speak_bucket(sentences)
    assert 0 < device.waits.total() <= MOST_WAITS, +device.waits


def test_a_method_that_needs_more_memory_gets_smaller_buckets(voice):
    hybrid, trajectory = (voice.synthesizer(method=name).runner.phones_at_once for name in ("hybrid", "trajectory"))
    assert trajectory < hybrid / 5


def test_running_out_of_memory_is_remembered(voice, monkeypatch):
    real, refused = BucketRunner.speak_bucket, []

    def cramped(runner, sentences):
        if len(sentences) > 2:
            refused.append(len(sentences))
            raise torch.OutOfMemoryError
        return real(runner, sentences)

    monkeypatch.setattr(BucketRunner, "speak_bucket", cramped)
    runner, sentences = voice.synthesizer().runner, voice.annotate("No.").sentences * 8
    assert len(runner(sentences)) == len(runner(sentences)) == 8
    assert refused == [8, 4]


@pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
def test_a_small_voice_is_mended_alike_on_another_device(small_voice):
    with SimulatedDevice():
        found = [speech.audio.cpu() for speech in torchtts.Voice.load(small_voice, DEVICE).synthesize_batch(TEXTS)]
    expected = [speech.audio for speech in torchtts.Voice.load(small_voice).synthesize_batch(TEXTS)]
    torch.testing.assert_close(found, expected, atol=1e-4, rtol=0)


class OneBatchTrainer:
    """Lightning refuses a device that is not there, so this moves a task and a batch as it would."""

    def __init__(self, **_):
        pass

    def fit(self, task, datamodule, **_):
        loss = task.to(DEVICE).eval().loss(move_data_to_device(datamodule.validation[0], DEVICE))
        assert loss.device == DEVICE and loss.isfinite()


@pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
def test_a_build_on_another_device_gives_the_same_labels(tmp_path, monkeypatch):
    corpus = write_corpus(tmp_path / "corpus", 3)
    here = torchtts.build_voice(corpus, tmp_path / "here", methods=["hybrid"])
    monkeypatch.setattr(lightning, "Trainer", OneBatchTrainer)
    with SimulatedDevice(doubles=True):
        torchtts.build_voice(corpus, tmp_path / "there", methods=["hybrid"], device=DEVICE)
    for own, other in zip(here.recordings, torchtts.Voice.load(tmp_path / "there").recordings, strict=True):
        assert own.phones == other.phones and len(own.pitch_marks) == pytest.approx(len(other.pitch_marks), abs=2)
