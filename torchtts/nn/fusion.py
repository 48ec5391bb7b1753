"""Plural unit fusion (Toshiba 2.2)."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from torchtts._support.arguments import ArgumentError, Shapes, check_floats
from torchtts.functional.spectra import TINY_POWER, apply_gains, power
from torchtts.functional.subbands import Subbands, band_lags, mean_in_phase, subbands

_SHORTEST_QUEFRENCY = 0.0004  # Seconds. Formants are finer than the spectral tilt.
_LONGEST_QUEFRENCY = 0.0025  # Seconds. They are coarser than the harmonics.
_SHORTEST_REACH = 4000  # Hz. Any band may be shifted each way by a period of this.
_LONGEST_REACH = 1000  # Hz. None is shifted by more than a period of this.
_SPECTRAL_FLOOR = 1e-6  # Of the highest power, before its logarithm is taken.
_MOST_LOG_GAIN = 10.0  # Of emphasis, on amplitude.


class SubbandFusion(nn.Module):
    """Average pitch cycles band by band, each shifted to match the first cycle's phase in that band.

    Args:
        size: samples in a cycle's window.
        edges: Hz between the bands. Three edges make four bands.
        emphasis: how much to sharpen the formants that averaging blurs; 0 leaves them.

    Example:
        >>> cycle = torch.randn(256) * torch.hann_window(256)
        >>> fused = SubbandFusion(256, 16_000)(torch.stack([cycle, cycle.roll(2)]))
        >>> torch.allclose(fused, cycle, atol=1e-4)
        True
    """

    lifter: Tensor
    cuts: Tensor
    reaches: Tensor
    members: Tensor
    turns: Tensor
    correlating: Tensor
    barred: Tensor

    def __init__(
        self, size: int, sample_rate: int, edges: tuple[float, ...] = (1000.0, 2000.0, 4000.0), emphasis: float = 0.0
    ) -> None:
        super().__init__()
        if any(low > high for low, high in pairwise((0, *edges))):
            raise ArgumentError(f"edges must rise from 0 Hz, but are {edges}.")
        self.size = size
        self.sample_rate = sample_rate
        self.edges = edges
        self.emphasis = emphasis
        bins = size // 2 + 1
        cuts = (0, *(min(round(edge * size / sample_rate), bins - 1) for edge in edges), bins)
        reaches = tuple(_reach(lowest_bin, size, sample_rate) for lowest_bin in cuts[:-1])
        tables = subbands(size, cuts, reaches)._asdict()
        self.step = tables.pop("step")
        self.register_buffer("lifter", _formant_lifter(size, sample_rate), persistent=False)
        for name, table in tables.items():
            self.register_buffer(name, table.to(self.lifter.device), persistent=False)

    def extra_repr(self) -> str:
        return f"size={self.size}, sample_rate={self.sample_rate}, edges={self.edges}, emphasis={self.emphasis}"

    def forward(self, cycles: Tensor, weights: Tensor | None = None) -> Tensor:
        """Fuse windowed `cycles` (..., units, size) into (..., size). `weights` (..., units) default to equal."""
        spectra = self._spectra(cycles)
        weights = _shares(weights, cycles)
        mean = mean_in_phase(spectra, weights, self._bands(cycles))
        if self.emphasis:
            mean = self._emphasised(mean, share_of_others=1 - weights[..., :1])
        return torch.fft.irfft(mean, self.size)

    def lags(self, cycles: Tensor) -> Tensor:
        """How many samples each of `cycles` (..., units, size) lies behind the first: (..., units, bands)."""
        whole, _ = band_lags(self._spectra(cycles), self._bands(cycles))
        return nn.functional.pad(whole, (0, 0, 1, 0))

    def _spectra(self, cycles: Tensor) -> Tensor:
        Shapes(size=self.size).check("cycles", cycles, "... units size")
        check_floats("cycles", cycles)
        return torch.fft.rfft(cycles)

    def _emphasised(self, spectrum: Tensor, share_of_others: Tensor) -> Tensor:
        """Deepen the formants of `spectrum` (..., bins), the more so the more it was mixed (..., 1)."""
        powers = power(spectrum)
        floor = _SPECTRAL_FLOOR * powers.amax(-1, keepdim=True) + TINY_POWER
        strength = 0.5 * self.emphasis * share_of_others
        log_gains = (powers + floor).log() @ self.lifter.to(powers) * strength
        return apply_gains(spectrum, log_gains, torch.zeros_like(strength[..., 0]), _MOST_LOG_GAIN)

    def _bands(self, cycles: Tensor) -> Subbands:
        """With the type and the device of `cycles`."""
        tables = (table.to(cycles) for table in (self.members, self.turns, self.correlating, self.barred))
        return Subbands(self.step, self.cuts, self.reaches, *tables)


def _shares(weights: Tensor | None, cycles: Tensor) -> Tensor:
    """(..., units) for `cycles` (..., units, size), which sum to 1."""
    if weights is None:
        weights = torch.ones_like(cycles[..., 0])
    Shapes(units=cycles.shape[-2]).check("weights", weights, "... units")
    return (weights / weights.sum(-1, keepdim=True)).expand(cycles.shape[:-1])


def _reach(lowest_bin: int, size: int, sample_rate: int) -> int:
    """Samples each way. A band's correlation repeats at about its lowest frequency, so no lag beyond that can win."""
    half_period = size // max(2 * lowest_bin, 1)
    return min(max(half_period, sample_rate // _SHORTEST_REACH), sample_rate // _LONGEST_REACH)


def _formant_lifter(size: int, sample_rate: int) -> Tensor:
    """(bins, bins), which keeps only the formants of a log spectrum."""
    samples = torch.arange(size)
    quefrency = torch.minimum(samples, size - samples) / sample_rate
    is_kept = (quefrency >= _SHORTEST_QUEFRENCY) & (quefrency <= _LONGEST_QUEFRENCY)
    cepstra = torch.fft.irfft(torch.eye(size // 2 + 1), size)
    return torch.fft.rfft(cepstra * is_kept).real.contiguous()
