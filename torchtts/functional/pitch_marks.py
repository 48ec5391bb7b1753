"""Pitch marks from an `Excitation`: by group delay, or at the spikes of a network (Lessac 4.2)."""

from collections.abc import Iterable, Sequence

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.functional.excitation import ENVELOPE, SIGNAL_RATE, SPEECH, Excitation
from torchtts.functional.lpc import group_delay
from torchtts.functional.marks import chain_marks, peaks, settle_marks

# Peaks of the envelope, whose heights are multiples of its steady level.
_LOWEST_PEAK = 0.6
_HIGHEST_PEAK = 3.5  # A higher one counts no more.
_PEAK_SPACING = 4  # Samples at 8 kHz.
_DELAY_WINDOW = 1.4  # Periods.
_HEIGHT_REWARD = 0.6  # For each unit of height.
_DELAY_COST = 2.0  # For each period of group delay.
_PEAK_STIFFNESS = 4.0  # See `chain_marks`.
_PEAK_RESTART = 2.0

# Spikes of the network, whose heights are logits.
_LOWEST_SPIKE = -4.5
_HIGHEST_SPIKE = 1.0  # A higher one counts no more.
_SPIKE_SPACING = 6  # Samples at 8 kHz.
_VOICED_REWARD = 1.55  # For a spike where the period track is voiced.
_UNVOICED_REWARD = 0.55  # For one elsewhere.
_SPIKE_STIFFNESS = 3.0  # See `chain_marks`.
_SPIKE_RESTART = 3.0

_NEXT_CYCLE = 1.4  # The most periods between the marks of neighbouring cycles.
_SAME_RUN = 2.5  # The most periods between two marks of one run.
_IRREGULAR = 0.12  # A change in log period.
_FULL_TRUST = 160  # The fourth power of the height at which a mark holds its place as firmly as a neighbour pulls.
_FAR_FUTURE = 1e6  # Seconds, for padding.


def group_delay_marks(batch: Sequence[Excitation], median_period: float) -> list[Tensor]:
    """First marks, in seconds: voiced peaks of the envelope, favouring those where the group delay is zero."""
    width = round(_DELAY_WINDOW * median_period * SIGNAL_RATE)
    places = []
    rewards = []
    for item in batch:
        envelope = item.fast[ENVELOPE]
        delay = group_delay(envelope, width) / (median_period * SIGNAL_RATE)  # Periods.
        place = peaks(envelope, _LOWEST_PEAK, _PEAK_SPACING)
        place = place[item.at(item.voiced, place)]
        height = envelope[place].clamp(max=_HIGHEST_PEAK)
        places.append(place)
        rewards.append(_HEIGHT_REWARD * height - _DELAY_COST * delay[place].abs())
    return _chain(batch, places, rewards, _PEAK_STIFFNESS, _PEAK_RESTART)


def spike_marks(batch: Sequence[Excitation], spikes: Iterable[Tensor]) -> list[Tensor]:
    """Marks in seconds, at each recording's `spikes` (samples,), which are logits of a closure."""
    places = []
    rewards = []
    for item, logits in zip(batch, spikes, strict=True):
        place = peaks(logits, _LOWEST_SPIKE, _SPIKE_SPACING)
        prior = torch.where(item.at(item.voiced, place), _VOICED_REWARD, _UNVOICED_REWARD)
        places.append(place)
        rewards.append(logits[place].clamp(max=_HIGHEST_SPIKE) + prior)
    marks = _chain(batch, places, rewards, _SPIKE_STIFFNESS, _SPIKE_RESTART)
    return [_settled(item, times) for item, times in zip(batch, marks, strict=True)]


def irregularity(item: Excitation, marks: Tensor) -> float:
    """The share of marks that break their run's rhythm or are missing from it. Clean recordings score near zero."""
    if len(marks) < 3:
        return 1.0
    gaps = marks.diff()
    change = (gaps[1:] / gaps[:-1]).log().abs()
    period = item.at(item.period, (marks[1:-1] * SIGNAL_RATE).long())
    is_in_run = torch.maximum(gaps[1:], gaps[:-1]) < _SAME_RUN * period
    return float(((change > _IRREGULAR) & is_in_run).float().mean())


def _settled(item: Excitation, marks: Tensor) -> Tensor:
    """A mark on a weak spike follows its neighbours; one on a strong spike stays."""
    if len(marks) < 2:
        return marks
    places = (marks * SIGNAL_RATE).round().long()
    linked = marks.diff() < _NEXT_CYCLE * item.at(item.period, places[1:])
    trust = item.fast[ENVELOPE, places].clamp(1, _HIGHEST_PEAK) ** 4 / _FULL_TRUST
    return settle_marks(item.fast[SPEECH], places, linked, trust).sort().values / SIGNAL_RATE


def _chain(
    batch: Sequence[Excitation], places: list[Tensor], rewards: list[Tensor], stiffness: float, restart: float
) -> list[Tensor]:
    """`chain_marks` on each recording's candidates, which lie at the samples `places`. Returns seconds."""
    times = [place.to(reward.dtype) / SIGNAL_RATE for place, reward in zip(places, rewards, strict=True)]
    if not any(map(len, times)):
        return times
    periods = [item.at(item.period, place) for item, place in zip(batch, places, strict=True)]
    padded_times, _ = ragged.pad(times, _FAR_FUTURE)
    padded_rewards, _ = ragged.pad(rewards, -torch.inf)
    padded_periods, _ = ragged.pad(periods, 1.0)
    chosen = chain_marks(padded_times, padded_rewards, padded_periods, stiffness, restart)
    return [own[is_chosen[: len(own)]] for own, is_chosen in zip(times, chosen, strict=True)]
