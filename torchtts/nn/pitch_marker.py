"""The neural pitch marker (Lessac 4.2)."""

import torch
from torch import Tensor, nn

from torchtts.functional.cepstra import frames
from torchtts.functional.filters import band_gain, fft_size, smooth
from torchtts.functional.lpc import lpc_residual

RATE = 8000
BLOCK = 8
_PARCOR = 4
# What a block sees: the channel, the samples around it, and the step between those that it takes.
_VIEWS = ((0, 192, 2), (1, 48, 1), (2, 192, 2))
_SLOW_CHANNELS = 2 + _PARCOR


class PitchMarker(nn.Module):
    """An MLP with two tanh layers that turns speech into a spike at each glottal closure.

    It sees 24 ms of the speech and of its residual's envelope, 6 ms of the residual, the level and the first PARCOR
    coefficients, and answers for the millisecond in the middle.

    Example:
        >>> PitchMarker()(torch.randn(2, 16_000)).shape
        torch.Size([2, 8000])
    """

    def __init__(self, hidden: tuple[int, int] = (96, 48)) -> None:
        super().__init__()
        inputs = sum(size // step for _, size, step in _VIEWS) + _SLOW_CHANNELS
        first, second = hidden
        self.layers = nn.Sequential(
            nn.Linear(inputs, first), nn.Tanh(), nn.Linear(first, second), nn.Tanh(), nn.Linear(second, BLOCK)
        )

    def forward(self, wave: Tensor) -> Tensor:
        """Logits of a closure at 8 kHz, (..., samples / 2), for `wave` (..., samples) at 16 kHz."""
        return self.spikes(*self.signals(wave))

    def spikes(self, fast: Tensor, slow: Tensor) -> Tensor:
        """Like calling the module, for `signals` that are already computed."""
        logits: Tensor = self.layers(torch.cat(self.views(fast, slow), -1))
        return logits.flatten(-2)[..., : fast.shape[-1]]

    @staticmethod
    def signals(wave: Tensor) -> tuple[Tensor, Tensor]:
        """Analyse `wave` (..., samples) at 16 kHz.

        Returns:
            fast: (..., 3, samples / 2) speech, residual and envelope at 8 kHz, each at a steady level.
            slow: (..., milliseconds, 6) the low band's level in units of 20 dB below loud speech, its share of all
                the power likewise, and the PARCOR coefficients.
        """
        residual, parcor = lpc_residual(wave)
        length, size = (wave.shape[-1] + 1) // 2, fft_size(wave.shape[-1] + RATE // 4)
        # Filtering, halving the rate and the Hilbert transform all happen in one spectrum.
        spectra = torch.fft.rfft(torch.stack([wave, residual]), size)[..., : size // 4 + 1]
        hertz = torch.fft.rfftfreq(size // 2, 1 / RATE, device=wave.device)
        low_band, error = spectra[0] * band_gain(hertz, 50, 1500), spectra[1] * band_gain(hertz, 50, 3400)
        speech, residual, quadrature = (
            0.5 * torch.fft.irfft(torch.stack([low_band, error, -1j * error]), size // 2)[..., :length]
        )
        channels = torch.stack([speech, residual, smooth(torch.hypot(residual, quadrature), 5), wave[..., ::2]], -2)
        blocks = nn.functional.pad(channels, (0, -length % BLOCK)).unflatten(-1, (-1, BLOCK))
        power = blocks.square().mean(-1)
        steadying = smooth(power[..., :3, :], 25).clamp(min=1e-12).rsqrt()
        fast = (blocks[..., :3, :, :] * steadying[..., None]).flatten(-2)[..., :length]
        low, whole = smooth(power[..., ::3, :], 13).clamp(min=1e-12).unbind(-2)
        loud = low.quantile(0.95, dim=-1, keepdim=True)
        levels = 0.5 * torch.stack([low / loud, low / whole], -1).log10().clamp(-6, 1)
        nearest = ((torch.arange(low.shape[-1], device=wave.device) + 5) // 10).clamp(max=parcor.shape[-2] - 1)
        return fast, torch.cat([levels, parcor[..., :_PARCOR].index_select(-2, nearest)], -1)

    @staticmethod
    def views(fast: Tensor, slow: Tensor) -> list[Tensor]:
        """The parts of each millisecond's input, (..., milliseconds, size) each, without copying the windows."""
        ahead = nn.functional.pad(fast, (-BLOCK // 2, BLOCK // 2))
        count = slow.shape[-2]
        return [frames(ahead[..., row, :], size, BLOCK)[..., :count, ::step] for row, size, step in _VIEWS] + [slow]
