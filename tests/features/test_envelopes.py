import math

import pytest
import torch

from torchtts.features.envelopes import BANDS, band_centres, band_places, envelope_analysis
from torchtts.functional.filters import band_pass, resample

RATE = 16_000
CPU = torch.device("cpu")


def filtered(wave, change, sharpening=0.0, rate=RATE):
    analysis = envelope_analysis(rate, 120.0, CPU)
    centres = torch.arange(0, len(wave), analysis.hop)
    spectra = analysis.spectra(wave, centres)
    own = analysis.envelopes(spectra)
    changes = analysis.changes(spectra, own, own + change, torch.full((len(centres),), sharpening))
    return analysis.added(wave, centres, changes)


@pytest.mark.parametrize("rate", [8000, RATE, 44_100])
def test_a_flat_change_of_the_envelope_is_a_gain_over_the_whole_band(rate):
    wave = torch.randn(rate)
    inner = slice(rate // 32, -rate // 32)
    torch.testing.assert_close(filtered(wave, 2.0, rate=rate)[inner], torch.e * wave[inner], atol=1e-3, rtol=0)


def test_the_same_sound_has_the_same_envelope_at_any_rate():
    wave = 0.1 * torch.randn(RATE)
    means = []
    for rate in (RATE, 44_100):
        analysis = envelope_analysis(rate, 120.0, CPU)
        means.append(analysis.of_wave(resample(wave, RATE, rate), analysis.hop)[5:-5, :-2].exp().mean(0))
    torch.testing.assert_close(*means, rtol=0.05, atol=0)


def test_sharpening_lowers_the_noise_between_harmonics_and_keeps_the_envelope():
    seconds = torch.arange(RATE) / RATE
    harmonics = sum((2 * math.pi * 125 * number * seconds + number**2).sin() for number in range(1, 60))
    wave = 0.01 * (harmonics + 2 * torch.randn(RATE))
    sharp = filtered(wave, 0.0, sharpening=0.7)

    def aperiodicity(sound):
        return (sound[1128:-872] - sound[1000:-1000]).var() / sound.var()  # A period is 128 samples.

    assert aperiodicity(sharp) < 0.8 * aperiodicity(wave)
    analysis = envelope_analysis(RATE, 120.0, CPU)
    assert (analysis.of_wave(sharp, 160) - analysis.of_wave(wave, 160))[5:-5, 1:-1].mean(0).abs().max() < 0.2


def test_band_places_undo_band_centres():
    torch.testing.assert_close(band_places(band_centres()), torch.arange(float(BANDS)), atol=1e-4, rtol=0)


@pytest.mark.parametrize("rate", [22_050, 44_100])
def test_sharpening_keeps_the_treble_above_the_bands(rate):
    falling = torch.randn(rate).cumsum(0)  # By 6 dB an octave.
    wave = 0.01 * band_pass(falling, rate, low=300)
    before, after = (
        band_pass(sound, rate, low=10_000)[1000:-1000].std() for sound in (wave, filtered(wave, 0, 0.7, rate))
    )
    assert 20 * math.log10(after / before) == pytest.approx(0, abs=1)
