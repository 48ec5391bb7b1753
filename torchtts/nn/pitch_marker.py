"""The neural pitch marker (Lessac 4.2)."""

import torch
from torch import Tensor, nn

from torchtts.functional.cepstra import frames
from torchtts.functional.filters import band_pass, hilbert_envelope, smooth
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
        speech = band_pass(wave, 2 * RATE, 50, 1500)[..., ::2]
        residual = band_pass(residual, 2 * RATE, 50, 3400)[..., ::2]
        envelope = smooth(hilbert_envelope(residual), 5)
        power = smooth(torch.stack([speech, residual, envelope], -2).square(), RATE // 40).clamp(min=1e-12)
        fast = torch.stack([speech, residual, envelope], -2) * power.rsqrt()
        low, whole = smooth(torch.stack([speech, wave[..., ::2]]).square(), RATE // 80)[..., ::BLOCK].clamp(min=1e-12)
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
