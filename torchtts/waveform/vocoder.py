"""Speech from a trajectory alone: pulses and noise through the MLSA filter (CMU 2.2)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import FRAME, FRAME_F0, FRAME_VOICED, MEL_CEPSTRA, SEMITONE
from torchtts.data.context import halves
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets, frame_counts
from torchtts.data.waveform import Waveform
from torchtts.errors import Error
from torchtts.functional import ragged
from torchtts.functional.filters import band_pass
from torchtts.functional.mel_cepstrum import mlsa_filter, post_filter, warping
from torchtts.functional.psola import place
from torchtts.waveform.cycles import PAUSE_EDGE_SECONDS
from torchtts.waveform.pauses import pause_gaps, silence_before

_STEPS_A_SEMITONE = 16  # Pitch is rounded, so that no device's rounding errors move a pulse.
_HIGHEST_PITCH = 144  # Semitones above 1 Hz.
_LOWEST_FREQUENCY = 1e-4  # Cycles a sample.
_HIGHEST_FREQUENCY = 0.2  # Cycles a sample.
# Phase and time are summed in fixed point, which gives the same on every device.
_ONE_CYCLE = 1 << 30
_ONE_FRAME = 1 << 12
_RESPONSE_FRAMES = 5  # The least room for a frame and the ringing of its filter.
_BYTES_A_PHONE_AND_HERTZ = 10
_NOISE_SAMPLES = 1 << 15  # After which the noise repeats.


class _Timing(NamedTuple):
    """The frames at the rate that is asked for.

    Attributes:
        counts: (batch, half-phones) frames in each.
        half: (batch, frames) each frame's half-phone.
        source: (batch, frames) its frame in the predicted trajectory.
    """

    counts: Tensor
    half: Tensor
    source: Tensor


@dataclass(frozen=True)
class Vocoder:
    """Excite the filter of each frame.

    Attributes:
        post_filter: deepens the formants; 0 turns it off.
        harmonics: in Hz. Above it, voiced frames have noise in place of pulses, whose buzz masks consonants.
    """

    sample_rate: int
    post_filter: float = 0.2
    harmonics: float = 2500.0

    def __call__(self, selection: Selection) -> Waveform:
        targets = selection.targets
        if targets.frames is None:
            raise Error('The vocoder needs targets with frames, such as those of the method "parametric".')
        timing = _retime(targets, targets.frames.shape[1])
        frames = targets.frames.take_along_dim(timing.source[..., None], 1)
        is_inside = ragged.length_mask(timing.counts.sum(1), frames.shape[1])
        semitones = frames[..., FRAME_F0] / SEMITONE + halves(targets.context.pitch).gather(1, timing.half)
        is_voiced = (frames[..., FRAME_VOICED] > 0.5) & is_inside
        excitation = self._excite(semitones, is_voiced) * is_inside[..., None]
        wave = self._filter(excitation, frames[..., MEL_CEPSTRA])
        return self._place_pauses(selection, timing, wave, is_inside)

    @property
    def bytes_a_phone(self) -> int:
        return _BYTES_A_PHONE_AND_HERTZ * self.sample_rate

    @property
    def _hop(self) -> int:
        return round(FRAME * self.sample_rate)

    def _excite(self, semitones: Tensor, is_voiced: Tensor) -> Tensor:
        """(batch, frames, hop) of about unit power, for a pitch in `semitones` (batch, frames) above 1 Hz."""
        device = semitones.device
        table = _frequencies(self.sample_rate, device)
        frequency = ragged.rows(table, (semitones * _STEPS_A_SEMITONE).round().long().clamp(0, len(table) - 1))
        cycles_done = frequency[..., None].expand(-1, -1, self._hop).flatten(1).cumsum(1) // _ONE_CYCLE
        starts_cycle = (cycles_done > pad(cycles_done, (1, -1))).unflatten(1, (-1, self._hop))
        pulses = starts_cycle * (is_voiced * (frequency / _ONE_CYCLE).rsqrt())[..., None]
        low_pulses = band_pass(pulses.flatten(1), self.sample_rate, high=self.harmonics).view_as(pulses)
        noise, high_noise = _noise(self.sample_rate, self.harmonics, device)
        places = torch.arange(cycles_done.shape[1], device=device).view(-1, self._hop) % len(noise)
        return torch.where(is_voiced[..., None], low_pulses + high_noise[places], noise[places])

    def _filter(self, excitation: Tensor, cepstra: Tensor) -> Tensor:
        alpha = warping(self.sample_rate)
        size = 1 << (_RESPONSE_FRAMES * self._hop).bit_length()
        return mlsa_filter(excitation, post_filter(cepstra, self.post_filter, alpha), alpha, size).view_as(excitation)

    def _place_pauses(self, selection: Selection, timing: _Timing, wave: Tensor, is_inside: Tensor) -> Waveform:
        """`wave` is (batch, frames, hop). Each sentence's first and last frame are silent."""
        targets = selection.targets
        is_inner = pad(is_inside, (1, -1)) & pad(is_inside, (-1, 1))
        gains = (halves(targets.context.volume) * (targets.phone > 0)).gather(1, timing.half) * is_inner
        lengths = timing.counts * self._hop
        gaps = pause_gaps(targets, lengths, self.sample_rate)
        delays = silence_before(gaps).gather(1, timing.half)[is_inside]
        samples = wave[is_inside].flatten()
        size = len(samples) + int(gaps.sum())
        audio = place(samples, torch.full_like(delays, self._hop), gains[is_inside], delays, size)
        no_cycles = lengths.new_zeros(*lengths.shape, 2)
        return Waveform(selection, audio, lengths + gaps, selection.costs, no_cycles)


@lru_cache(maxsize=16)
def _frequencies(sample_rate: int, device: torch.device) -> Tensor:
    """Cycles a sample, in fixed point, at each step of pitch above 1 Hz."""
    steps = torch.arange(_HIGHEST_PITCH * _STEPS_A_SEMITONE, device="cpu").double()
    hertz = (steps * (SEMITONE / _STEPS_A_SEMITONE)).exp()
    return ((hertz / sample_rate).clamp(_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY) * _ONE_CYCLE).round().long().to(device)


@lru_cache(maxsize=16)
def _noise(sample_rate: int, harmonics: float, device: torch.device) -> tuple[Tensor, Tensor]:
    """White noise, and its part above `harmonics`. It is drawn on the CPU, as each device has its own generator."""
    noise = torch.randn(_NOISE_SAMPLES, generator=torch.Generator("cpu").manual_seed(0), device="cpu")
    return noise.to(device), band_pass(noise, sample_rate, low=harmonics).to(device)


def _retime(targets: Targets, predicted_frames: int) -> _Timing:
    context = targets.context
    predicted = frame_counts(targets)
    exact_ends = (predicted / halves(context.rate) * _ONE_FRAME).round().long().cumsum(1)
    rounded_ends = (exact_ends + _ONE_FRAME // 2) // _ONE_FRAME
    counts = (rounded_ends - pad(rounded_ends, (1, -1))).clamp(min=1) * targets.mask
    fitting_in_pause = (halves(context.silence) / PAUSE_EDGE_SECONDS).long()
    counts = torch.where(targets.phone > 0, counts, torch.minimum(counts, fitting_in_pause))

    ends = counts.cumsum(1)
    frame = torch.arange(int(ends.max()), device=ends.device).repeat(len(ends), 1)
    half = torch.searchsorted(ends, frame, right=True).clamp(max=ends.shape[1] - 1)
    place_in_half = (frame - (ends - counts).gather(1, half) + 0.5) / counts.gather(1, half).clamp(min=1)
    predicted_start = (predicted.cumsum(1) - predicted).gather(1, half)
    source = predicted_start + (place_in_half * predicted.gather(1, half)).long()
    return _Timing(counts, half, source.clamp(max=predicted_frames - 1))
