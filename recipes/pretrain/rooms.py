"""Other speakers, rooms and microphones, made from clean recordings at 16 kHz."""

import io
import math
import random

import soundfile
import torch
from torch import Tensor

from torchtts.corpus.audio import condition
from torchtts.features.frames import RATE
from torchtts.functional.filters import band_pass, fft_size, resample

_TRACTS = range(13_200, 19_201, 400)  # Rates at which speech is replayed: a longer or shorter vocal tract.

# The chance of each change. The pairs below are ranges, from which a value is drawn.
_REVERBERANT = 0.7
_NOISY = 0.8
_BAND_LIMITED = 0.2
_COMPRESSED = 0.1

_DECAY_SECONDS = (0.1, 0.6)  # In which the reverberation falls by 60 dB.
_ECHO_DELAY = (30, 200)  # Samples until it starts.
_ECHO_DB = (-25.0, -5.0)  # Against the direct sound.
_NOISE_DB = (-55.0, -18.0)  # Against the speech.
_NOISE_TILT_DB = (-25, 0)
_LOW_CUT = (50, 250)  # Hz.
_HIGH_CUT = (3500, 7500)  # Hz.
_COLOUR_DB = 4.0  # The standard deviation of the equaliser's broadest ripple.
_RIPPLES = 4


def in_another_room(wave: Tensor, chance: random.Random) -> tuple[Tensor, float]:
    """`wave` (samples,) from another speaker through a random channel, and the factor by which its times change."""
    rate = chance.choice(_TRACTS)
    wave = resample(wave, rate, RATE)
    if chance.random() < _REVERBERANT:
        wave = _echo(wave, chance)
    wave = _coloured(wave, chance, _COLOUR_DB)
    if chance.random() < _NOISY:
        noise = _coloured(torch.randn_like(wave), chance, 2 * _COLOUR_DB, tilt=chance.uniform(*_NOISE_TILT_DB))
        wave = wave + noise * (wave.std() / noise.std() * 10 ** (chance.uniform(*_NOISE_DB) / 20))
    if chance.random() < _BAND_LIMITED:
        wave = band_pass(wave, RATE, chance.uniform(*_LOW_CUT), chance.uniform(*_HIGH_CUT))
    if chance.random() < _COMPRESSED:
        wave = _compressed(wave)
    return condition(wave, RATE, RATE), RATE / rate


def _echo(wave: Tensor, chance: random.Random) -> Tensor:
    """Through a room whose impulse response is decaying noise."""
    length = round(chance.uniform(*_DECAY_SECONDS) * RATE)
    has_started = torch.arange(length) > chance.randint(*_ECHO_DELAY)
    response = torch.randn(length) * torch.logspace(0, -3, length) * has_started
    response *= 10 ** (chance.uniform(*_ECHO_DB) / 20) / response.norm()
    response[0] = 1  # The direct sound.
    size = fft_size(len(wave) + length)
    return torch.fft.irfft(torch.fft.rfft(wave, size) * torch.fft.rfft(response, size), size)[: len(wave)]


def _coloured(wave: Tensor, chance: random.Random, decibels: float, tilt: float = 0.0) -> Tensor:
    """Through a smooth, random equaliser that also falls by `tilt` dB across the band."""
    size = fft_size(len(wave))
    place = torch.linspace(0, 1, size // 2 + 1).sqrt()
    ripples = [chance.gauss(0, decibels / k) * (math.pi * k * place).cos() for k in range(1, _RIPPLES + 1)]
    level = tilt * place + sum(ripples)
    return torch.fft.irfft(torch.fft.rfft(wave, size) * 10 ** (level / 20), size)[: len(wave)]


def _compressed(wave: Tensor) -> Tensor:
    """Through Vorbis at its lowest quality."""
    buffer = io.BytesIO()
    soundfile.write(buffer, (wave / wave.abs().max() / 2).numpy(), RATE, "VORBIS", format="OGG", compression_level=1)
    buffer.seek(0)
    return torch.from_numpy(soundfile.read(buffer, dtype="float32")[0])[: len(wave)]
