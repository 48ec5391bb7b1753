"""Fundamental frequency from normalised cross-correlation."""

import math

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts._support.arguments import Shapes, check_floats, check_integers, check_waves
from torchtts.functional.cepstra import frames
from torchtts.functional.filters import fft_size
from torchtts.functional.search import cheapest_path

LOWEST_F0 = 50.0  # Hz.
HIGHEST_F0 = 600.0  # Hz.
_CANDIDATES = 6  # For each frame.
_BETTER_SIDE = 0.7  # The weight of the higher of the correlations ahead of a frame and behind it.
_WORSE_SIDE = 0.3  # That of the lower.
_LONG_LAG = 0.1  # The correlation that the longest lag loses in ranking, as multiples of a period also correlate.
_RELATIVE_FLOOR = 1e-5  # On a window's energy, as a share of all its context's.
_ENERGY_FLOOR = 1e-10

# The track's costs, where a frame with no correlation costs 1.
_FREE_OCTAVES = 0.4  # The range around the median period that costs nothing.
_OUTLYING_COST = 0.3  # For each octave beyond that range.
_LOWER_COST = 0.03  # For each octave downwards.
_JUMP_COST = 1.5  # For each octave between two frames.
_VOICING_CHANGE_COST = 0.5
_UNVOICED_COST = 0.45  # Of a frame at `_QUIET`.
_UNVOICED_COST_A_DECIBEL = 0.04  # More for each dB above that.
_QUIET = -28.0  # dB from loud speech.
_AROUND_QUIET = (-15.0, 5.0)  # dB: the range that counts.
_IMPOSSIBLE = 1e4  # The cost of a candidate that is not a number.


def period_candidates(wave: Tensor, sample_rate: int, hop: int, window: int) -> tuple[Tensor, Tensor]:
    """The lags at which each frame of `wave` (..., samples) best repeats itself.

    Returns periods in seconds and their correlations, both (..., frames, candidates), the strongest first.

    Example:
        >>> wave = torch.sin(2 * math.pi * 200 * torch.arange(4000) / 4000)
        >>> round(1 / period_candidates(wave, 4000, hop=20, window=60)[0][100, 0].item())
        200
    """
    check_waves("wave", wave)
    longest = int(sample_rate / LOWEST_F0)
    correlation = _correlations(frames(wave, window + 2 * longest, hop), window, longest)
    left = correlation[..., :-2]
    middle = correlation[..., 1:-1]
    right = correlation[..., 2:]
    lags = torch.arange(1, longest, dtype=wave.dtype, device=wave.device)
    is_peak = (middle > left) & (middle >= right) & (lags >= sample_rate / HIGHEST_F0)
    ranking = torch.where(is_peak, middle - _LONG_LAG * lags / longest, -1.0)
    index = ranking.topk(_CANDIDATES).indices
    offset, height = _vertex(left.gather(-1, index), middle.gather(-1, index), right.gather(-1, index))
    return (index + 1 + offset) / sample_rate, torch.where(is_peak.gather(-1, index), height, 0.0)


def _vertex(left: Tensor, middle: Tensor, right: Tensor) -> tuple[Tensor, Tensor]:
    """The top of the parabola through a peak and its neighbours: its offset in samples, and its height."""
    curvature = (2 * middle - left - right).clamp(min=1e-6)
    offset = (0.5 * (right - left) / curvature).clamp(-0.5, 0.5)
    return offset, middle + 0.25 * (right - left) * offset


def _correlations(context: Tensor, window: int, longest: int) -> Tensor:
    """How the middle `window` samples of `context` (..., samples) repeat at each lag: (..., longest + 1).

    r(lag) = sum(x[n] x[n + lag]) / sqrt(sum(x[n]^2) * sum(x[n + lag]^2))
    """
    points = fft_size(context.shape[-1])
    centre = torch.fft.rfft(context[..., longest : longest + window], points)
    products = torch.fft.irfft(torch.fft.rfft(context, points) * centre.conj(), points)[..., : 2 * longest + 1]
    running = pad(context.square().cumsum(-1), (1, 0))
    energy = (running[..., window:] - running[..., :-window]).clamp(min=0)
    energy = energy + _RELATIVE_FLOOR * running[..., -1:] + _ENERGY_FLOOR
    both_ways = products / (energy * energy[..., longest, None]).sqrt()
    ahead = both_ways[..., longest:]
    behind = both_ways[..., : longest + 1].flip(-1)
    # At the edge of a voiced stretch only one direction repeats.
    return _BETTER_SIDE * torch.maximum(ahead, behind) + _WORSE_SIDE * torch.minimum(ahead, behind)


def track_period(
    periods: Tensor, strengths: Tensor, level: Tensor, lengths: Tensor, usual_period: float
) -> tuple[Tensor, Tensor]:
    """Choose a smooth path through `period_candidates` (batch, frames, candidates).

    Args:
        level: (batch, frames) dB relative to loud speech. Quiet frames lean to unvoiced.
        lengths: (batch,) frames that count.
        usual_period: the speaker's median, in seconds.

    Returns:
        The period in seconds, held through unvoiced frames, and voicing, both (batch, frames).

    Example:
        >>> periods, strengths = torch.full((1, 3, 1), 0.005), torch.ones(1, 3, 1)
        >>> track_period(periods, strengths, torch.zeros(1, 3), torch.tensor([3]), 0.005)[1]
        tensor([[True, True, True]])
    """
    shapes = Shapes()
    shapes.check("periods", periods, "batch frames candidates")
    shapes.check("strengths", strengths, "batch frames candidates")
    shapes.check("level", level, "batch frames")
    shapes.check("lengths", lengths, "batch")
    check_floats("periods", periods)
    check_integers("lengths", lengths)

    # The states are the candidates, and then one for an unvoiced frame.
    unvoiced = periods.shape[-1]
    octaves = periods.log2()
    below_median = octaves - math.log2(usual_period)
    outlying = (below_median.abs() - _FREE_OCTAVES).clamp(min=0)
    voiced_cost = 1 - strengths + _OUTLYING_COST * outlying + _LOWER_COST * below_median
    unvoiced_cost = _UNVOICED_COST + _UNVOICED_COST_A_DECIBEL * (level - _QUIET).clamp(*_AROUND_QUIET)
    local = torch.cat([voiced_cost, unvoiced_cost[..., None]], -1)
    jumps = (octaves[:, :-1, :, None] - octaves[:, 1:, None]).abs()
    transitions = pad(_JUMP_COST * jumps, (0, 1, 0, 1), value=_VOICING_CHANGE_COST)
    transitions[..., unvoiced, unvoiced] = 0

    path = cheapest_path(_finite(local), _finite(transitions), lengths)
    voiced = path < unvoiced
    period = periods.gather(-1, path.clamp(max=unvoiced - 1)[..., None])[..., 0]
    return fill_gaps(period, voiced, usual_period, nearest=True), voiced


def _finite(costs: Tensor) -> Tensor:
    return costs.nan_to_num_(_IMPOSSIBLE, _IMPOSSIBLE, _IMPOSSIBLE)


def fill_gaps(values: Tensor, known: Tensor, default: float, *, nearest: bool = False) -> Tensor:
    """Bridge `values` (..., frames) where they are not `known`, in a line or from the nearest known frame.

    Where none is known, all are the `default`.
    """
    size = values.shape[-1]
    index = torch.arange(size, device=values.device)
    latest = torch.where(known, index, -1).cummax(-1).values
    soonest = torch.where(known, index, size).flip(-1).cummin(-1).values.flip(-1)
    # A gap at either end has a known frame on one side only.
    before = torch.where(latest < 0, soonest, latest)
    after = torch.where(soonest == size, latest, soonest)
    share = ((index - before).to(values.dtype) / (after - before).clamp(min=1)).clamp(0, 1)
    left = values.gather(-1, before.clamp(0, size - 1))
    right = values.gather(-1, after.clamp(0, size - 1))
    bridged = left.lerp(right, share.round() if nearest else share)
    return torch.where(known.any(-1, keepdim=True), bridged, default)
