"""Plural unit fusion (Toshiba 2.2)."""

import torch
from torch import Tensor, nn

from torchtts.functional.spectra import TINY_POWER, apply_gains, power
from torchtts.functional.subbands import Subbands, band_lags, mean_in_phase, subbands

_FORMANT_QUEFRENCIES = (0.0004, 0.0025)  # Seconds: finer than the spectral tilt, coarser than a cycle.
_SHORTEST_REACH, _LONGEST_REACH = 4000, 1000  # Hz. A band may be shifted each way by a period of these.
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

    def __init__(
        self, size: int, sample_rate: int, edges: tuple[float, ...] = (1000.0, 2000.0, 4000.0), emphasis: float = 0.0
    ) -> None:
        super().__init__()
        self.size, self.sample_rate, self.edges, self.emphasis = size, sample_rate, edges, emphasis
        bins = size // 2 + 1
        self._cuts = (0, *(min(round(edge * size / sample_rate), bins - 1) for edge in edges), bins)
        # A band's correlation repeats at about its lowest frequency, so only the lags within that period can win.
        shortest, longest = sample_rate // _SHORTEST_REACH, sample_rate // _LONGEST_REACH
        self._reaches = tuple(min(max(size // max(2 * low, 1), shortest), longest) for low in self._cuts[:-1])
        quefrency = torch.minimum(torch.arange(size), size - torch.arange(size)) / sample_rate
        kept = (quefrency >= _FORMANT_QUEFRENCIES[0]) & (quefrency <= _FORMANT_QUEFRENCIES[1])
        lifter = torch.fft.rfft(torch.fft.irfft(torch.eye(bins), size) * kept).real
        self.register_buffer("lifter", lifter.contiguous(), persistent=False)

    def extra_repr(self) -> str:
        return f"size={self.size}, sample_rate={self.sample_rate}, edges={self.edges}, emphasis={self.emphasis}"

    def forward(self, cycles: Tensor, weights: Tensor | None = None) -> Tensor:
        """Fuse windowed `cycles` (..., units, size) into (..., size). `weights` (..., units) default to equal."""
        weights = torch.ones_like(cycles[..., 0]) if weights is None else weights
        weights = weights / weights.sum(-1, keepdim=True)
        mean = mean_in_phase(torch.fft.rfft(cycles), weights, self._bands(cycles))
        if self.emphasis:
            powers = power(mean)
            floor = _SPECTRAL_FLOOR * powers.amax(-1, keepdim=True) + TINY_POWER
            strength = 0.5 * self.emphasis * (1 - weights[..., :1])
            formants = (powers + floor).log() @ self.lifter * strength
            mean = apply_gains(mean, formants, torch.zeros_like(strength[..., 0]), _MOST_LOG_GAIN)
        return torch.fft.irfft(mean, self.size)

    def lags(self, cycles: Tensor) -> Tensor:
        """How many samples each of `cycles` (..., units, size) lies behind the first: (..., units, bands)."""
        return nn.functional.pad(band_lags(torch.fft.rfft(cycles), self._bands(cycles))[0], (0, 0, 1, 0))

    def _bands(self, cycles: Tensor) -> Subbands:
        return subbands(self.size, self._cuts, self._reaches, cycles.dtype, cycles.device)
