"""The design and the statistics of listening tests (CMU 2.4 and 4.2, Lessac 5.1, Toshiba 6)."""

import math
import random
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

import torch
from torch import Tensor

from torchtts.functional.cepstra import frames
from torchtts.io.audio import limit

KINDS = ("ab", "mos", "similarity", "transcription")
SIGNIFICANCE = 0.05
_SILENCE = 0.2  # Seconds before and after each stimulus.
_SPEECH_RMS = 0.07
_LEAST_RMS = 1e-6
_FRAMES_A_SECOND = 100
_ACTIVE_POWER = 1e-3  # Of the loudest frame's. A frame with less is not speech.
_KEPT_FRAMES = 2  # On each side of the speech.
_UPPER_QUANTILE = 0.975  # Of a two-sided 95 % interval.


@dataclass(frozen=True)
class Score:
    """What one listener made of one system on one item: a rating, a preference from 0 to 1, or a word error rate.

    `rival` is the system that a preference was against.
    """

    listener: str
    item: int
    system: int
    value: float
    rival: int | None = None


def trials(kind: str, systems: int, items: int, listener: int) -> list[tuple[int, tuple[int, ...]]]:
    """The (item, systems heard) of each trial. By a Latin square, a listener hears each item once, and successive
    listeners hear every system, or every ordered pair, on every item."""
    conditions = list(permutations(range(systems), 2 if kind == "ab" else 1))
    order = random.Random(listener).sample(range(items), items)
    return [(item, conditions[(item + listener) % len(conditions)]) for item in order]


def equalised(wave: Tensor, sample_rate: int) -> Tensor:
    """`wave` (samples,) at one speech level and with the same silence around it, so neither gives a system away."""
    hop = sample_rate // _FRAMES_A_SECOND
    power = frames(wave, hop, hop).square().mean(1)
    active = (power >= _ACTIVE_POWER * power.max()).nonzero()[:, 0]
    first = max(int(active[0]) - _KEPT_FRAMES, 0)
    stop = int(active[-1]) + 1 + _KEPT_FRAMES
    rms = power[active].mean().sqrt().clamp(min=_LEAST_RMS)
    speech = limit(wave[first * hop : stop * hop] * _SPEECH_RMS / rms)
    silence = round(_SILENCE * sample_rate)
    return torch.nn.functional.pad(speech, (silence, silence))


def interval(values: Sequence[float]) -> tuple[float, float | None]:
    """The mean, and the half-width of its 95 % confidence interval."""
    from scipy import stats

    if len(values) < 2:
        return values[0], None
    error = statistics.stdev(values) / math.sqrt(len(values))
    return statistics.fmean(values), float(stats.t.ppf(_UPPER_QUANTILE, len(values) - 1)) * error


def pairwise(scores: Sequence[Score], systems: int) -> dict[tuple[int, int], float]:
    """Wilcoxon signed-rank p-values, Bonferroni-corrected. A listener's nth score of one system is paired with their
    nth of the other; a preference is a pair in itself."""
    from scipy import stats

    values = defaultdict(list)
    for score in sorted(scores, key=lambda score: score.item):
        values[score.system, score.rival, score.listener].append(score.value)
    listeners = sorted({score.listener for score in scores})
    pairs = list(combinations(range(systems), 2))
    p_values = dict.fromkeys(pairs, 1.0)
    for first, second in pairs:
        paired: list[tuple[float, float]] = []
        for listener in listeners:
            paired += zip(values[first, None, listener], values[second, None, listener], strict=False)
            paired += zip(values[first, second, listener], values[second, first, listener], strict=False)
        differences = [of_first - of_second for of_first, of_second in paired]
        if any(differences):
            p_values[first, second] = min(1.0, len(pairs) * float(stats.wilcoxon(differences).pvalue))
    return p_values


def groups(ranked: Sequence[int], p_values: Mapping[tuple[int, int], float]) -> dict[int, int]:
    """Toshiba's grouping: the best system left, with all that do not differ significantly from it, and so on.

    Returns each system's group, counted from 1.
    """
    group_of: dict[int, int] = {}
    for leader in ranked:
        if leader in group_of:
            continue
        number = max(group_of.values(), default=0) + 1
        for system in ranked:
            pair = (min(system, leader), max(system, leader))
            if system not in group_of and p_values.get(pair, 1.0) >= SIGNIFICANCE:
                group_of[system] = number
    return group_of
