from dataclasses import fields

import pytest
import soundfile
import torch

import torchtts
from torchtts.voice.compact import write_opus, write_packed
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.loading import measure_units
from torchtts.voice.packed import PackedAudio, pack_measures, unpack_measures

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")


@pytest.fixture(scope="module")
def packed(small_voice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("packed")
    source = VoiceFolder(small_voice)
    write_opus(folder / "audio.opus", source.audio, source.sample_rate, 32_000)
    write_packed(source, folder / "audio.opus", folder / "voice")
    return folder / "voice"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path))


def test_measures_survive_packing(small_voice):
    measures = measure_units(VoiceFolder(small_voice))
    for original, unpacked in zip(measures, unpack_measures(pack_measures(measures)), strict=True):
        for field in fields(original):
            expected = getattr(original, field.name)
            tolerance = 0.01 * float(expected.abs().max()) if expected.is_floating_point() and len(expected) else 0
            torch.testing.assert_close(getattr(unpacked, field.name), expected, atol=tolerance, rtol=0)


def test_recordings_decoded_one_by_one_are_those_of_the_whole_file(packed):
    folder = VoiceFolder(packed)
    whole = torch.from_numpy(soundfile.read(packed / "audio.opus", dtype="float32")[0])
    for take in reversed(folder.takes):
        torch.testing.assert_close(folder.wave(take), whole[take.start : take.start + take.samples], atol=2e-3, rtol=0)


def test_a_recording_is_decoded_once_unless_its_copy_is_damaged(packed, tmp_path, monkeypatch):
    first = VoiceFolder(packed).audio
    damaged = next(tmp_path.rglob("3.pcm"))
    damaged.write_bytes(bytes(damaged.stat().st_size))
    decoded = []
    decode = PackedAudio._decode
    monkeypatch.setattr(PackedAudio, "_decode", lambda self, take: decoded.append(take.id) or decode(self, take))
    assert torch.equal(VoiceFolder(packed).audio, first) and decoded == ["a04"]


@pytest.mark.parametrize("method", ["hybrid", "fusion", "hme", "cluster", "variable"])
def test_a_first_word_unpacks_little_and_sounds_as_it_will_later(packed, tmp_path, method):
    voice = torchtts.Voice.load(packed)
    assert not list(tmp_path.rglob("*.pcm"))
    first = voice.synthesize("Ah.", method=method).audio
    assert 0 < len(list(tmp_path.rglob("*.pcm"))) < len(voice.folder.takes)
    assert voice.models.inventory.audio.any()
    assert torch.equal(voice.synthesize("Ah.", method=method).audio, first)
