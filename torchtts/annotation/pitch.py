"""Pitch marks, voicing and polarity for recordings at 16 kHz (Lessac 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.functional.cepstra import frames
from torchtts.functional.f0 import period_candidates, track_period
from torchtts.functional.lpc import group_delay
from torchtts.functional.marks import chain_marks, peaks, settle_marks
from torchtts.nn.pitch_marker import BLOCK, RATE, PitchMarker

HOP = 40  # Samples at 8 kHz between the frames of the period track.
_CYCLE = 48  # Samples around a mark that show its polarity.


@dataclass(frozen=True)
class Excitation:
    """One recording's `PitchMarker.signals`, with its period in seconds and its voicing every 5 ms."""

    fast: Tensor
    slow: Tensor
    period: Tensor
    voiced: Tensor

    def at(self, track: Tensor, samples: Tensor) -> Tensor:
        return track[((samples + HOP // 2) // HOP).clamp(max=len(track) - 1)]

    def inverted(self) -> "Excitation":
        return replace(self, fast=self.fast * self.fast.new_tensor([[-1.0], [-1.0], [1.0]]))


def usual_period(waves: Sequence[Tensor]) -> float:
    """The speaker's median period in seconds, from loud and clearly periodic frames."""
    found = []
    for wave in waves:
        fast, slow = PitchMarker.signals(wave)
        periods, strengths, level = _candidates(fast, slow, 0.008)
        found.append(periods[(strengths[:, 0] > 0.8) & (level > -15), 0])
    clear = torch.cat(found)
    return float(clear.median()) if len(clear) else 0.007


def excitations(waves: Sequence[Tensor], usual: float) -> list[Excitation]:
    signals = [PitchMarker.signals(wave) for wave in waves]
    periods, strengths, level = zip(*(_candidates(fast, slow, usual) for fast, slow in signals), strict=True)
    levels, lengths = ragged.pad(level)
    period, voiced = track_period(ragged.pad(periods, usual)[0], ragged.pad(strengths)[0], levels, lengths, usual)
    return [
        Excitation(fast, slow, period[row, :length], voiced[row, :length])
        for row, ((fast, slow), length) in enumerate(zip(signals, lengths.tolist(), strict=True))
    ]


def f0_track(wave: Tensor, usual_f0: float) -> Tensor:
    """Hz every 5 ms of `wave` (samples,), and NaN where it is unvoiced."""
    [item] = excitations([torch.nn.functional.pad(wave, (0, 320))], 1 / usual_f0)
    return torch.where(item.voiced, 1 / item.period, torch.nan)[: 1 + len(wave) // (2 * HOP)]


def group_delay_marks(batch: Sequence[Excitation], usual: float) -> list[Tensor]:
    """First marks, in seconds: voiced peaks of the envelope, favouring those where the group delay is zero."""
    places, rewards = [], []
    for item in batch:
        envelope = item.fast[2]
        delay = group_delay(envelope, round(1.4 * usual * RATE)) / (usual * RATE)
        place = peaks(envelope, 0.6, 4)
        place = place[item.at(item.voiced, place)]
        places.append(place)
        rewards.append(0.6 * envelope[place].clamp(max=3.5) - 2.0 * delay[place].abs())
    return _chain(batch, places, rewards, stiffness=4.0, restart=2.0)


@torch.no_grad()
def neural_marks(batch: Sequence[Excitation], marker: PitchMarker) -> list[Tensor]:
    """Marks in seconds, at the network's spikes."""
    places, rewards = [], []
    for item in batch:
        logits = marker.spikes(item.fast, item.slow)
        place = peaks(logits, -4.5, 6)
        places.append(place)
        rewards.append(logits[place].clamp(max=1.0) + torch.where(item.at(item.voiced, place), 1.55, 0.55))
    marks = _chain(batch, places, rewards, stiffness=3.0, restart=3.0)
    return [_settled(item, times) if len(times) > 1 else times for item, times in zip(batch, marks, strict=True)]


def irregularity(item: Excitation, marks: Tensor) -> float:
    """The share of marks that break their run's rhythm or are missing from it. Clean recordings score near zero."""
    if len(marks) < 3:
        return 1.0
    gaps = marks.diff()
    change = (gaps[1:] / gaps[:-1]).log().abs()
    in_run = torch.maximum(gaps[1:], gaps[:-1]) < 2.5 * item.at(item.period, (marks[1:-1] * RATE).long())
    return float(((change > 0.12) & in_run).float().mean())


def mean_cycle(item: Excitation) -> Tensor:
    """The mean speech and residual around strong voiced spikes, (2, samples). Inverting the recording negates it."""
    places = peaks(item.fast[2], 1.8, 16)
    places = places[item.at(item.voiced, places)]
    return frames(item.fast[:2], _CYCLE, 1)[:, places].sum(1) / max(len(places), 1)


def upright_cycle(cycles: Tensor) -> Tensor:
    """The shape that `mean_cycle`s (recordings, 2, samples) share, turned so that the residual's spike points up."""
    shape = torch.linalg.svd(cycles.flatten(1), full_matrices=False).Vh[0].view_as(cycles[0])
    return shape * (1 if shape[1].pow(3).sum() >= 0 else -1)


def _candidates(fast: Tensor, slow: Tensor, usual: float) -> tuple[Tensor, Tensor, Tensor]:
    periods, strengths = period_candidates(fast[0, ::2], RATE // 2, HOP // 2, round(max(1.5 * usual, 0.01) * RATE / 2))
    level = 20 * slow[:: HOP // BLOCK, 0]
    return periods[: len(level)], strengths[: len(level)], level


def _settled(item: Excitation, marks: Tensor) -> Tensor:
    """A mark on a weak spike follows its neighbours; one on a strong spike stays."""
    places = (marks * RATE).round().long()
    linked = marks.diff() < 1.4 * item.at(item.period, places[1:])
    trust = item.fast[2, places].clamp(1, 3.5) ** 4 / 160
    return settle_marks(item.fast[0], places, linked, trust).sort().values / RATE


def _chain(
    batch: Sequence[Excitation], places: list[Tensor], rewards: list[Tensor], stiffness: float, restart: float
) -> list[Tensor]:
    times = [place / RATE for place in places]
    periods = [item.at(item.period, place) for item, place in zip(batch, places, strict=True)]
    if not any(map(len, times)):
        return times
    chosen = chain_marks(
        ragged.pad(times, 1e6)[0], ragged.pad(rewards, -torch.inf)[0], ragged.pad(periods, 1.0)[0], stiffness, restart
    )
    return [time[row[: len(time)]] for time, row in zip(times, chosen, strict=True)]
