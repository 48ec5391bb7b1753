"""Measure labelled takes: F0, epochs, and the acoustics of half-phones."""

from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import CEPSTRA, FRAME, FULL_SCALE
from torchtts.data.inventory import EDGE_F0
from torchtts.data.take import GAP, Take
from torchtts.data.utterance import segments
from torchtts.features.epochs import cycle_log_f0, jitter, place_epochs, smoothed_log_f0, snap_to_epochs
from torchtts.features.frames import RATE, cepstra
from torchtts.functional import ragged
from torchtts.functional.cepstra import loudness_cepstra
from torchtts.functional.filters import resample
from torchtts.functional.mel_cepstrum import mel_cepstrum

VERSION = "half-phone-1"
LOUDNESS = EDGE_F0  # How many loudness cepstra describe the sound at an epoch.
PAUSE_EDGE = 0.06  # Seconds of a pause, next to speech, that make a unit.
_UNVOICED_F0 = 250.0  # Hz. It gives voiceless frames short windows, which keep bursts sharp.
_CLIPPED_LEVEL = 0.97  # Of the peak. A clipped sample and both its neighbours lie above it.
_CLIPPED_CHANGE = 0.01  # Of the peak. Those neighbours differ by less.


@dataclass
class Measures:
    """One take. Times count from `GAP` before it, so that pauses at its ends have room.

    Attributes:
        epochs: (epochs + 1,) samples.
        voiced: (epochs + 1,) whether a glottal cycle starts at each.
        loudness: (epochs + 1, `LOUDNESS`) the sound at each, for joins.
        first, last: (half-phones,) indices of epochs.
        acoustics: (half-phones, `ACOUSTICS`).
        roughness: (half-phones,) creak, as the mean jitter in log F0.
        clipped: (half-phones,) the share of its samples that are clipped.
        log_f0: (epochs + 1,) in log Hz, bridged where unvoiced.
        trajectory: (frames, 27) the vocoder's mel cepstra, log F0 and voicing; empty unless asked for.
    """

    epochs: Tensor
    voiced: Tensor
    loudness: Tensor
    first: Tensor
    last: Tensor
    acoustics: Tensor
    roughness: Tensor
    clipped: Tensor
    log_f0: Tensor
    trajectory: Tensor


def measure(take: Take, audio: Tensor, sample_rate: int, median_f0: float, *, trajectory: bool = False) -> Measures:
    """`audio` (samples,) is the whole voice's, 16-bit."""
    wave = padded_wave(take, audio, sample_rate)
    epochs, voiced = place_epochs(take.marks + GAP, len(wave), sample_rate, median_f0)
    raw_log_f0 = cycle_log_f0(epochs, sample_rate)
    log_f0 = smoothed_log_f0(raw_log_f0, voiced, median_f0)

    analysed_wave = resample(wave, sample_rate, RATE)
    static = cepstra(analysed_wave)
    frame_centres = torch.arange(len(static)) * FRAME * sample_rate
    epoch_of_frame = torch.searchsorted(epochs, frame_centres, right=True) - 1
    pitch = torch.stack([log_f0, voiced.float()], 1)[epoch_of_frame]

    start, end = half_phone_times(take)
    first, last = snap_to_epochs(start * sample_rate, end * sample_rate, epochs)
    return Measures(
        epochs=epochs,
        voiced=voiced,
        loudness=loudness_cepstra(analysed_wave, RATE, epochs * RATE // sample_rate, LOUDNESS).half(),
        first=first,
        last=last,
        acoustics=_acoustics(torch.cat([static, pitch], 1), start, end),
        roughness=ragged.span_means(jitter(raw_log_f0, voiced)[:, None], first, last)[:, 0],
        clipped=ragged.span_means(_is_clipped(wave).float()[:, None], epochs[first], epochs[last])[:, 0],
        log_f0=log_f0,
        trajectory=_trajectory(wave, pitch, sample_rate) if trajectory else torch.zeros(0),
    )


def padded_wave(take: Take, audio: Tensor, sample_rate: int) -> Tensor:
    """(samples,) from -1 to 1: the take with a `GAP` on each side, out of the voice's 16-bit `audio`."""
    gap = round(GAP * sample_rate)
    return audio[take.start - gap : take.start + take.samples + gap].float() / FULL_SCALE


def half_phone_times(take: Take) -> tuple[Tensor, Tensor]:
    """Their starts and their ends (half-phones,), in seconds of `padded_wave`. A pause's halves are only its edges."""
    is_pause = torch.tensor([word < 0 for word, phones in segments(take.sentence) for _ in phones])
    edges = take.edges + GAP
    # The pauses at the ends may be empty, so they reach into the padding.
    start = edges[:-1].clone()
    end = edges[1:].clone()
    start[0] = min(edges[0], edges[1] - GAP)
    end[-1] = max(edges[-1], edges[-2] + GAP)

    half = (end - start) / 2
    half = torch.where(is_pause, half.clamp(max=PAUSE_EDGE), half)
    first_half_end = start + half
    second_half_start = torch.where(is_pause, end - half, first_half_end)
    return torch.stack([start, second_half_start], 1).flatten(), torch.stack([first_half_end, end], 1).flatten()


def _acoustics(frames: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """(half-phones, `ACOUSTICS`) from `frames` (frames, cepstra + log F0 + voicing) and times in seconds."""
    middle = (start + end) / 2
    early_cepstra, early_f0, early_voicing = _mean_frames(frames, start, middle).split([CEPSTRA, 1, 1], 1)
    late_cepstra, late_f0, late_voicing = _mean_frames(frames, middle, end).split([CEPSTRA, 1, 1], 1)
    voicing = (early_voicing + late_voicing) / 2
    log_duration = (end - start).clamp(min=FRAME)[:, None].log()
    return torch.cat([early_cepstra, late_cepstra, early_f0, late_f0, voicing, log_duration], 1)


def _mean_frames(frames: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """(spans, channels) the mean of `frames` (frames, channels) from each `start` to its `end` (spans,), in seconds."""
    return ragged.span_means(frames, (start / FRAME).round().long(), (end / FRAME).round().long())


def _trajectory(wave: Tensor, pitch: Tensor, sample_rate: int) -> Tensor:
    """See `Measures`. `pitch` (frames, 2) is the log F0 and the voicing of each frame."""
    log_f0, voicing = pitch.unbind(1)
    f0 = torch.where(voicing > 0, log_f0.exp(), _UNVOICED_F0)
    # At some rates a frame is no whole number of samples, so hops and frames drift apart.
    hop = round(FRAME * sample_rate)
    hop_of_frame = (torch.arange(len(pitch)) * (FRAME * sample_rate / hop)).round().long()
    frame_of_hop = torch.searchsorted(hop_of_frame, torch.arange(int(hop_of_frame[-1]) + 1))
    by_hop = mel_cepstrum(wave, sample_rate, hop, f0[frame_of_hop])
    by_frame = by_hop[hop_of_frame.clamp(max=len(by_hop) - 1)]
    return torch.cat([by_frame, pitch], 1).half()


def _is_clipped(wave: Tensor) -> Tensor:
    """(samples,) true on a flat top of `wave` (samples,)."""
    peak = wave.abs().max()
    is_high = wave.abs() > _CLIPPED_LEVEL * peak
    is_flat = (wave[2:] - wave[:-2]).abs() < _CLIPPED_CHANGE * peak
    return pad(is_high[2:] & is_high[1:-1] & is_high[:-2] & is_flat, (1, 1))
