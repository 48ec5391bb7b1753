"""From evidence of glottal closures to one mark a cycle."""

import torch
from torch import Tensor
from torch.nn.functional import max_pool1d, pad

from torchtts.functional.cepstra import frames
from torchtts.functional.spectra import TINY_POWER

_REACH = 16  # Earlier candidates that a mark may follow.
_SHORTEST_STEP = 0.55  # Periods between two marks.
_RUN_GAP = 1.5  # Periods before a new run of marks.
_SETTLING_ROUNDS = 12  # Of Jacobi iteration.


def peaks(evidence: Tensor, floor: float, spacing: int) -> Tensor:
    """Indices where `evidence` (samples,) exceeds `floor` and all else within `spacing` samples."""
    highest = max_pool1d(evidence[None], 2 * spacing + 1, 1, spacing)[0]
    return ((evidence == highest) & (evidence > floor)).nonzero()[:, 0]


def chain_marks(times: Tensor, rewards: Tensor, periods: Tensor, stiffness: float, restart: float) -> Tensor:
    """Choose the candidates that earn most while lying about a period apart.

        score[i] = rewards[i] + max(score[j] - stiffness * |log2((times[i] - times[j]) / period)|, best - restart)

    where j is any of the candidates just before i, and `best` is the highest score of those that lie well before it.

    Args:
        times: (batch, candidates) seconds, rising.
        rewards: (batch, candidates); minus infinity for padding.
        periods: (batch, candidates) the period expected at each, in seconds.
        stiffness: the cost of a step that is an octave away from the period.
        restart: the cost of starting a run of marks.

    Returns:
        (batch, candidates), true where chosen.
    """
    batch, count = times.shape
    steps = (times[..., None] - _earlier(times, -1.0)) / (0.5 * (periods[..., None] + _earlier(periods, 1.0)))
    step_cost = stiffness * steps.clamp(min=1e-3).log2().abs()
    step_cost = torch.where(steps > _SHORTEST_STEP, step_cost, torch.inf)
    well_before = torch.searchsorted(times.contiguous(), times - _RUN_GAP * periods)  # How many candidates are.

    score = times.new_full((batch, _REACH + count), -torch.inf)
    # In these three, candidates count from 1, and 0 is "none".
    best_score = times.new_zeros(batch, count + 1)  # Up to each candidate.
    best_end = torch.zeros(batch, count + 1, dtype=torch.long, device=times.device)  # The one that has that score.
    origin = torch.zeros_like(best_end)  # The mark before each.
    for i in range(count):
        continued, which = (score[:, i : i + _REACH] - step_cost[:, i]).max(1)
        restarted = best_score.gather(1, well_before[:, i, None])[:, 0] - restart
        last_run_end = best_end.gather(1, well_before[:, i, None])[:, 0]
        origin[:, i + 1] = torch.where(continued > restarted, which + (i + 1 - _REACH), last_run_end)
        here = torch.maximum(continued, restarted) + rewards[:, i]
        score[:, _REACH + i] = here
        best_end[:, i + 1] = torch.where(here > best_score[:, i], i + 1, best_end[:, i])
        best_score[:, i + 1] = torch.maximum(here, best_score[:, i])

    # Follow the pointers by doubling: 1, 2, 4, ... marks at a time.
    visited = best_end[:, -1:]
    for _ in range(count.bit_length()):
        visited = torch.cat([visited, origin.gather(1, visited)], 1)
        origin = origin.gather(1, origin)
    return torch.zeros_like(best_end, dtype=torch.bool).scatter(1, visited, True)[:, 1:]


def _earlier(values: Tensor, fill: float) -> Tensor:
    """For each of `values` (batch, candidates), those of the candidates before it: (batch, candidates, `_REACH`)."""
    return pad(values, (_REACH, 0), value=fill).unfold(1, _REACH, 1)[:, :-1]


def settle_marks(wave: Tensor, marks: Tensor, linked: Tensor, trust: Tensor, size: int = 64, reach: int = 12) -> Tensor:
    """Move marks so that neighbours stand at the same place in their cycles.

    Each mark is drawn to where the cycles beside it put it, as far as they look alike, and to where it was.

    Args:
        wave: (samples,).
        marks: (marks,) sample indices.
        linked: (marks - 1,) whether each is a cycle from the next.
        trust: (marks,) the pull of each one's own place, where a neighbour's is at most 1.
        size, reach: the samples that are compared, and how far they are slid.

    Returns:
        (marks,) fractional samples.
    """
    correlation, lag = _cycle_lags(wave, marks, size, reach)
    pull = (2 * correlation - 1).clamp(min=0).square() * linked
    # This minimises sum(pull[i] * (shift[i + 1] - shift[i] - lag[i])^2) + sum(trust[i] * shift[i]^2).
    total = pad(pull, (1, 0)) + pad(pull, (0, 1)) + trust
    shift = torch.zeros_like(trust)
    for _ in range(_SETTLING_ROUNDS):
        by_earlier = pad(pull * (shift[:-1] + lag), (1, 0))
        by_later = pad(pull * (shift[1:] - lag), (0, 1))
        shift = (by_earlier + by_later) / total
    return (marks + shift).clamp(0, len(wave) - 1)


def _cycle_lags(wave: Tensor, marks: Tensor, size: int, reach: int) -> tuple[Tensor, Tensor]:
    """The highest normalised correlation of each cycle with the next, and its lag in samples: (marks - 1,) each."""
    window = torch.hann_window(size, dtype=wave.dtype, device=wave.device)
    length = size + 2 * reach
    earlier = frames(wave, size, 1)[marks[:-1]] * window
    later = frames(wave, length, 1)[marks[1:]]

    def slide(long: Tensor, short: Tensor) -> Tensor:
        product = torch.fft.rfft(long) * torch.fft.rfft(short, length).conj()
        return torch.fft.irfft(product, length)[..., : 2 * reach + 1]

    products = slide(later, earlier * window)
    energies = slide(later.square(), window.square()).clamp(min=1e-3) * earlier.square().sum(1, keepdim=True)
    correlation, best = (products * (energies + TINY_POWER).rsqrt()).max(1)
    return correlation, best - reach
