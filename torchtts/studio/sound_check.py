"""What the sound of a take says about the room and the microphone, in words that tell a person what to do."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

import torch
from torch import Tensor

from torchtts.functional.filters import resample

RATE = 16_000  # Hz.
_HOP = 160  # Samples: 10 ms.
_WINDOW = 400  # Samples: 25 ms.
_FRAMES_A_SECOND = RATE // _HOP
_BAND_EDGES = 80, 300, 600, 1200, 2400, 4800, 7600  # Hz. The build filters out rumble below the first.
_DIGITAL_SILENCE = -100.0  # dB. Browsers start a recording with zeros, which say nothing about the room.
_SPEECH_RANGE = 20.0  # dB below the loud frames, down to which a frame counts as speech.
_EDGE_FRAMES = 6  # At each end. All of them must be speech for a cut, so a key's click is not one.
_DECAY_FRAMES = 8  # Over which the fall after a loud sound is measured.
_NOISE_QUANTILE = 0.05  # Of the frames' levels.
_PEAK_QUANTILE = 0.97  # Of levels and of their falls: near the greatest, but past a click.
_MARGIN = 0.4  # Seconds of silence that count as part of a take.

_FULL_SCALE = 0.985
_MOST_CLIPPED = 1e-4  # Share of the samples.
_LEAST_PEAK = 0.05
_LEAST_ABOVE_NOISE = 24.0  # dB of loud speech over the pauses. Average speech lies about 6 dB lower.
_LEAST_DECAY = 16.0  # dB. Speech in a dry room falls faster than this before a stop.

# In dB, against earlier takes.
_LEVEL_CHANGE = 8.0
_NOISE_CHANGE = 10.0
_TONE_CHANGE = 4.5  # The root mean square over the bands.

ADVICE = {
    "clipped": "It is clipped: move back from the microphone, or turn it down.",
    "quiet": "It is too quiet: come closer to the microphone, or turn it up.",
    "cut": "It is cut short: leave a moment of silence before and after you speak.",
    "noise": "There is too much noise: close the window, switch off fans, or come closer to the microphone.",
    "echo": "The room echoes: come closer to the microphone, or move to a room with curtains, a carpet or a bed.",
    "louder": "You are louder than in your earlier takes: move back a little, or turn the microphone down.",
    "softer": "You are quieter than in your earlier takes: come closer, or turn the microphone up.",
    "noisier": "There is more noise than in your earlier takes: listen for a fan, a fridge or an open window.",
    "tone": "The sound differs from your earlier takes: use the same microphone, room and distance as before.",
}


@dataclass(frozen=True)
class Sound:
    """Measures of one take. Levels are in dB below full scale.

    Attributes:
        seconds: from the first speech to the last, with a short margin.
        clipped: the share of the samples at full scale.
        decay: how many dB the sound can fall in 80 ms. Echo fills the gaps, and makes this small.
        tone: each band's level in speech, against their mean.
    """

    seconds: float
    peak: float
    clipped: float
    speech: float
    noise: float
    decay: float
    is_cut: bool
    ends_loud: bool
    tone: tuple[float, ...]

    @classmethod
    def of(cls, wave: Tensor, sample_rate: int) -> "Sound":
        """Measure `wave` (samples,), which lasts a quarter of a second or more."""
        bands = _band_powers(resample(wave - wave.mean(), sample_rate, RATE))
        level = _decibels(bands.sum(1))
        heard = level[level >= min(_DIGITAL_SILENCE, float(level.max()))]
        noise = float(heard.quantile(_NOISE_QUANTILE))
        speech = float(heard.quantile(_PEAK_QUANTILE))
        is_speech = level >= max(speech - _SPEECH_RANGE, (speech + noise) / 2)
        first, last = is_speech.nonzero()[[0, -1], 0].tolist()
        upper = _decibels(bands[:, 1:].sum(1))  # Voicing goes on through a stop in the lowest band.
        falls = (upper[:-_DECAY_FRAMES] - upper[_DECAY_FRAMES:]) * is_speech[:-_DECAY_FRAMES]
        tone = _decibels(bands[is_speech]).mean(0)
        return cls(
            seconds=min((last - first) / _FRAMES_A_SECOND + _MARGIN, len(wave) / sample_rate),
            peak=float(wave.abs().max()),
            clipped=float((wave.abs() > _FULL_SCALE).float().mean()),
            speech=speech,
            noise=noise,
            decay=float(falls[first : last + 1].quantile(_PEAK_QUANTILE)) if first < len(falls) else 0.0,
            is_cut=bool(is_speech[:_EDGE_FRAMES].all() or is_speech[-_EDGE_FRAMES:].all()),
            ends_loud=bool(is_speech[-1]),
            tone=tuple((tone - tone.mean()).tolist()),
        )

    @property
    def above_noise(self) -> float:
        return self.speech - self.noise


def take_faults(sound: Sound) -> list[str]:
    """Keys of ADVICE."""
    is_noisy = sound.above_noise < _LEAST_ABOVE_NOISE
    found = {
        "clipped": sound.clipped > _MOST_CLIPPED,
        "quiet": sound.peak < _LEAST_PEAK,
        "cut": sound.is_cut and not is_noisy,
        "noise": is_noisy,
    }
    return [kind for kind, is_found in found.items() if is_found]


def room_faults(sound: Sound, earlier: Sequence[Sound]) -> list[str]:
    """Keys of ADVICE for a trial take: its own faults, echo, and how it differs from `earlier` takes."""
    faults = [kind for kind in take_faults(sound) if kind != "cut"]
    if "noise" in faults:  # Noise fills the gaps as echo does, and colours the tone.
        return faults
    found = {"echo": sound.decay < _LEAST_DECAY}
    if earlier:
        level_change = sound.speech - median_low(other.speech for other in earlier)
        noise_change = median_low(other.above_noise for other in earlier) - sound.above_noise
        tone_change = torch.tensor(sound.tone) - torch.tensor([other.tone for other in earlier]).median(0).values
        found |= {
            "louder": level_change > _LEVEL_CHANGE,
            "softer": level_change < -_LEVEL_CHANGE and "quiet" not in faults,
            "noisier": noise_change > _NOISE_CHANGE,
            "tone": bool(tone_change.square().mean().sqrt() > _TONE_CHANGE),
        }
    return faults + [kind for kind, is_found in found.items() if is_found]


def _band_powers(wave: Tensor) -> Tensor:
    """(frames, bands) mean squares."""
    window = torch.hann_window(_WINDOW)
    spectra = torch.fft.rfft(wave.unfold(0, _WINDOW, _HOP) * window)
    power = 2 * spectra.abs().square() / (_WINDOW * window.square().sum())
    hertz = torch.fft.rfftfreq(_WINDOW, 1 / RATE)[:, None]
    edges = torch.tensor(_BAND_EDGES)
    is_in_band = (edges[:-1] <= hertz) & (hertz < edges[1:])
    return power @ is_in_band.float()


def _decibels(power: Tensor) -> Tensor:
    return 10 * (power + 1e-14).log10()
