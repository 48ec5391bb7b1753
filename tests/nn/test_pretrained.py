"""The shipped modules, used through public names alone."""

import pytest
import torch
import torchaudio

from torchtts.functional import Graph
from torchtts.nn import HME, Aligner, PitchMarker


@pytest.fixture(scope="module")
def recording(voice):
    return voice.recordings[0]


def test_the_aligner_finds_the_phones_of_a_stereo_recording_at_another_rate(voice, recording):
    names = ["pau", *(phone.text.rstrip("012") for phone in recording.phones), "pau"]
    graph = Graph()
    models = [3 * voice.phone_set.phones.index(name) + state for name in names for state in range(3)]
    last = graph.chain(models, after=[0])
    graph.finals = [last, last - 3]
    stereo = torchaudio.functional.resample(recording.audio, recording.sample_rate, 22_050).expand(2, -1)
    [(path, _)] = Aligner.pretrained().align([Aligner.features(stereo, 22_050)], [graph])
    starts = 0.005 * torch.searchsorted(path, 1 + 3 * torch.arange(1, len(names) - 1))
    errors = starts - torch.tensor([phone.start for phone in recording.phones])
    assert errors.abs().median() < 0.015


def test_the_marker_takes_channels_first(recording):
    marker, wave, rate = PitchMarker.pretrained(), recording.audio[: recording.sample_rate], recording.sample_rate
    expected = marker.marks(wave, rate)
    assert len(expected) > 50
    assert torch.equal(marker.marks(wave[None], rate), expected)
    assert torch.equal(marker.marks(wave.expand(2, -1), rate), expected)


def test_the_shipped_experts_know_that_f0_changes_little_within_a_half_phone():
    hme = HME.pretrained()
    covariances = torch.linalg.inv(hme.whitening @ hme.whitening.mT)[:, 26:28, 26:28]
    correlations = covariances[:, 0, 1] / (covariances[:, 0, 0] * covariances[:, 1, 1]).sqrt()
    assert correlations.median() > 0.5
    assert not hme.training and not any(parameter.requires_grad for parameter in hme.parameters())
