"""Measure labelled takes: F0, epochs, and the acoustics of half-phones."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import CEPSTRA, FRAME
from torchtts.data.inventory import EDGE_F0
from torchtts.data.take import GAP, Take
from torchtts.data.utterance import segments
from torchtts.features.frames import RATE, cepstra
from torchtts.functional import ragged
from torchtts.functional.cepstra import loudness_cepstra
from torchtts.functional.f0 import LOWEST_F0, fill_gaps
from torchtts.functional.filters import resample
from torchtts.functional.mel_cepstrum import mel_cepstrum

VERSION = "half-phone-1"
LOUDNESS = EDGE_F0  # Cepstra that describe the sound at an epoch.
PAUSE_EDGE = 0.06  # Seconds of a pause, next to speech, that make a unit.
_UNVOICED_F0 = 250.0  # Hz. It gives voiceless frames short windows, which keep bursts sharp.
_LONGEST_CYCLE = 2.2  # Usual periods.


@dataclass
class Measures:
    """One take. Times count from `GAP` before it, so that pauses at its ends have room.

    Attributes:
        epochs: (epochs + 1,) samples; voiced: (epochs + 1,).
        loudness: (epochs + 1, `LOUDNESS`) the sound at each.
        first, last: (half-phones,) epochs.
        acoustics: (half-phones, `ACOUSTICS`).
        roughness: (half-phones,) creak, as the mean change of log period between cycles; clipped: the share of samples.
        log_f0: (epochs + 1,) bridged where unvoiced.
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


def padded_wave(take: Take, audio: Tensor, sample_rate: int) -> Tensor:
    gap = round(GAP * sample_rate)
    return audio[take.start - gap : take.start + take.samples + gap].float() / 32768


def measure(take: Take, audio: Tensor, sample_rate: int, median_f0: float, *, trajectory: bool = False) -> Measures:
    """`audio` is the whole voice's, 16-bit."""
    wave = padded_wave(take, audio, sample_rate)
    epochs, voiced = _epochs(take.marks + GAP, len(wave), sample_rate, median_f0)
    cycle_f0 = (sample_rate / pad(epochs.diff(), (0, 1), value=1)).log()
    around = [pad(track, (1, 1)).unfold(0, 3, 1).sum(1) for track in (cycle_f0 * voiced, voiced.float())]
    log_f0 = fill_gaps(around[0] / around[1].clamp(min=1), voiced, math.log(median_f0))
    narrow = resample(wave, sample_rate, RATE)
    static = cepstra(narrow)
    in_epoch = torch.searchsorted(epochs, torch.arange(len(static)) * FRAME * sample_rate, right=True) - 1
    frames = torch.cat([static, torch.stack([log_f0, voiced.float()], 1)[in_epoch]], 1)

    start, end = half_phone_times(take)
    first, last = _snap(torch.stack([start, end], 1).flatten() * sample_rate, epochs).view(-1, 2).T
    cuts = [(time / FRAME).round().long() for time in (start, (start + end) / 2, end)]
    early, late = (ragged.span_means(frames, *span) for span in (cuts[:2], cuts[1:]))
    (early_cepstra, early_f0, early_voiced), (late_cepstra, late_f0, late_voiced) = (
        half.split([CEPSTRA, 1, 1], 1) for half in (early, late)
    )
    voicing = (early_voiced + late_voiced) / 2
    seconds = (end - start).clamp(min=FRAME)[:, None]
    jitter = pad(cycle_f0.diff().abs() * (voiced[1:] & voiced[:-1]), (0, 1))
    return Measures(
        epochs,
        voiced,
        loudness_cepstra(narrow, RATE, epochs * RATE // sample_rate, LOUDNESS).half(),
        first,
        last,
        acoustics=torch.cat([early_cepstra, late_cepstra, early_f0, late_f0, voicing, seconds.log()], 1),
        roughness=ragged.span_means(jitter[:, None], first, last)[:, 0],
        clipped=ragged.span_means(_flat_tops(wave)[:, None], epochs[first], epochs[last])[:, 0],
        log_f0=log_f0,
        trajectory=_trajectory(wave, frames[:, CEPSTRA:], sample_rate) if trajectory else torch.zeros(0),
    )


def _trajectory(wave: Tensor, pitch: Tensor, sample_rate: int) -> Tensor:
    hop = round(FRAME * sample_rate)
    nearest = (torch.arange(len(pitch)) * (FRAME * sample_rate / hop)).round().long()
    f0 = torch.where(pitch[:, 1] > 0, pitch[:, 0].exp(), _UNVOICED_F0)
    spectra = mel_cepstrum(wave, sample_rate, hop, f0[torch.searchsorted(nearest, torch.arange(int(nearest[-1]) + 1))])
    return torch.cat([spectra[nearest.clamp(max=len(spectra) - 1)], pitch], 1).half()


def _epochs(marks: Tensor, samples: int, sample_rate: int, median_f0: float) -> tuple[Tensor, Tensor]:
    anchors = pad(pad((marks * sample_rate).round().long(), (1, 0)), (0, 1), value=samples - 1).unique()
    gaps = anchors.diff()
    is_cycle = gaps <= sample_rate / max(LOWEST_F0, median_f0 / _LONGEST_CYCLE)
    counts = torch.where(is_cycle, 1, (gaps / (FRAME * sample_rate)).round().long().clamp(min=1))
    gap, place = ragged.expand(counts)
    return pad(anchors[gap] + gaps[gap] * place // counts[gap], (0, 1), value=samples - 1), pad(is_cycle[gap], (0, 1))


def half_phone_times(take: Take) -> tuple[Tensor, Tensor]:
    """Their starts and ends in seconds. A pause's halves are only its edges."""
    is_pause = torch.tensor([word < 0 for word, phones in segments(take.sentence) for _ in phones])
    edges = take.edges + GAP
    edges[0], edges[-1] = min(edges[0], edges[1] - GAP), max(edges[-1], edges[-2] + GAP)
    start, end = edges[:-1], edges[1:]
    half = torch.where(is_pause, ((end - start) / 2).clamp(max=PAUSE_EDGE), (end - start) / 2)
    inner = torch.where(is_pause, end - half, start + half)
    return torch.stack([start, inner], 1).flatten(), torch.stack([start + half, end], 1).flatten()


def _snap(samples: Tensor, epochs: Tensor) -> Tensor:
    """The nearest epochs to alternating starts and ends, moved on where a unit would have none."""
    nearest = torch.searchsorted((epochs[1:] + epochs[:-1]) / 2, samples)
    needed = (torch.arange(len(samples)) + 1) // 2
    return ((nearest - needed).cummax(0).values.clamp(max=len(epochs) - 1 - len(samples) // 2) + needed).clamp(min=0)


def _flat_tops(wave: Tensor) -> Tensor:
    peak = wave.abs().max()
    high, flat = wave.abs() > 0.97 * peak, (wave[2:] - wave[:-2]).abs() < 0.01 * peak
    return pad(high[2:] & high[1:-1] & high[:-2] & flat, (1, 1)).float()
