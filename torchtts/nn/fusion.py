"""Plural unit fusion (Toshiba 2.2)."""

import math

import torch
from torch import Tensor, nn

from torchtts.functional import ragged

_FORMANT_QUEFRENCIES = (0.0004, 0.0025)  # Seconds: finer than the spectral tilt, coarser than a cycle.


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
        self.size, self.emphasis = size, emphasis
        bins = size // 2 + 1
        cuts = [0, *(min(round(edge * size / sample_rate), bins - 1) for edge in edges), bins]
        self.widths = [high - low for low, high in zip(cuts, cuts[1:], strict=False)]
        self.reaches = []
        for band, (low, high) in enumerate(zip(cuts, cuts[1:], strict=False)):
            # A band's correlation repeats at about its lowest frequency, so only the lags within that period can win.
            reach = min(max(size // max(2 * low, 1), sample_rate // 4000), sample_rate // 1000)
            angles = torch.arange(-reach, reach + 1)[:, None] * torch.arange(low, high) * (2 * math.pi / size)
            self.register_buffer(f"shifts{band}", torch.stack([angles.cos(), angles.sin()], -1), persistent=False)
            self.reaches.append(reach)
        quefrency = torch.minimum(torch.arange(size), size - torch.arange(size)) / sample_rate
        kept = (quefrency >= _FORMANT_QUEFRENCIES[0]) & (quefrency <= _FORMANT_QUEFRENCIES[1])
        lifter = torch.fft.rfft(torch.fft.irfft(torch.eye(bins), size) * kept).real
        self.register_buffer("lifter", lifter.contiguous(), persistent=False)

    def forward(self, cycles: Tensor, weights: Tensor | None = None) -> Tensor:
        """Fuse windowed `cycles` (..., units, size) into (..., size). `weights` (..., units) default to equal."""
        weights = torch.ones_like(cycles[..., 0]) if weights is None else weights
        weights = weights / weights.sum(-1, keepdim=True)
        fused = []
        for band, spectra in enumerate(torch.fft.rfft(cycles).split(self.widths, -1)):
            shifts = self.get_buffer(f"shifts{band}")
            turned = torch.view_as_complex(ragged.rows(shifts, self._best_shifts(spectra, shifts)))
            mean = (torch.view_as_real(spectra * turned) * weights[..., None, None]).sum(-3)
            # What is out of phase cancels; give the band its units' mean power back.
            wanted = (torch.view_as_real(spectra).square().sum((-2, -1)) * weights).sum(-1)
            gain = ((wanted + 1e-12) / (mean.square().sum((-2, -1)) + 1e-12)).sqrt().clamp(max=3)
            fused.append(mean * gain[..., None, None])
        spectrum = torch.cat(fused, -2)
        if self.emphasis:
            spectrum = self._emphasise(spectrum, self.emphasis * (1 - weights[..., :1]))
        return torch.fft.irfft(torch.view_as_complex(spectrum), self.size)

    def lags(self, cycles: Tensor) -> Tensor:
        """How many samples each of `cycles` (..., units, size) lies behind the first: (..., units, bands)."""
        bands = enumerate(torch.fft.rfft(cycles).split(self.widths, -1))
        return torch.stack(
            [self._best_shifts(s, self.get_buffer(f"shifts{b}")) - self.reaches[b] for b, s in bands], -1
        )

    def _emphasise(self, spectrum: Tensor, strength: Tensor) -> Tensor:
        """Deepen the formants of `spectrum` (..., bins, 2), keeping its power."""
        power = spectrum.square().sum(-1) + 1e-12
        formants = (power + 1e-6 * power.amax(-1, keepdim=True)).log() @ self.lifter
        gain = (formants * strength).exp()
        gain = gain * power.sum(-1, keepdim=True) / (gain * power).sum(-1, keepdim=True)
        return spectrum * gain.sqrt()[..., None]

    @staticmethod
    def _best_shifts(spectra: Tensor, shifts: Tensor) -> Tensor:
        cross = torch.view_as_real(spectra[..., :1, :] * spectra.conj())
        return (cross.flatten(-2) @ shifts.flatten(-2).T).argmax(-1)
