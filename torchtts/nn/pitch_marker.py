"""The neural pitch marker (Lessac 4.2)."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from torchtts._support.arguments import check_waves, mono
from torchtts.functional.cepstra import frames
from torchtts.functional.excitation import (
    BLOCK,
    ENVELOPE,
    PARCOR,
    RESIDUAL,
    SIGNAL_RATE,
    SPEECH,
    Excitation,
    excitation_signals,
    excitations,
    mean_cycle,
    median_period,
    polarity_template,
)
from torchtts.functional.filters import resample
from torchtts.functional.pitch_marks import spike_marks
from torchtts.nn.weights import restore, shipped

# What a block sees: the channel, the samples around it, and the step between those that it takes.
_VIEWS = ((SPEECH, 192, 2), (RESIDUAL, 48, 1), (ENVELOPE, 192, 2))
_SHORTEST = 640  # Samples at 16 kHz that the analysis needs.
_SLOW_CHANNELS = 2 + PARCOR  # Two levels come first.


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

    @classmethod
    def pretrained(cls) -> "PitchMarker":
        """The shipped marker, which has learnt from many speakers and rooms.

        Example:
            >>> pulses = (torch.arange(16_000) % 100 == 0).float()
            >>> vowel = torch.fft.irfft(torch.fft.rfft(pulses) * torch.fft.rfft(0.95 ** torch.arange(100.0), 16_000))
            >>> round(1 / PitchMarker.pretrained().marks(vowel, 16_000).diff().median().item())
            160
        """
        return restore(cls, shipped("pitch_marker"))

    def marks(self, wave: Tensor, sample_rate: int) -> Tensor:
        """The glottal closures (marks,) in seconds of `wave` (samples,) or (channels, samples), of either polarity."""
        narrow = resample(mono(wave), sample_rate, 2 * SIGNAL_RATE)
        narrow = nn.functional.pad(narrow, (0, max(_SHORTEST - len(narrow), 0)))
        [item] = excitations([narrow], median_period([narrow]))
        cycle = mean_cycle(item)
        is_inverted = (cycle * polarity_template(cycle[None])).sum() < 0
        return self.mark([item.inverted() if is_inverted else item])[0]

    def forward(self, wave: Tensor) -> Tensor:
        """Logits of a closure at 8 kHz, (..., samples / 2), for `wave` (..., samples) at 16 kHz."""
        check_waves("wave", wave)
        return self.spikes(*excitation_signals(wave))

    @torch.no_grad()
    def mark(self, batch: Sequence[Excitation]) -> list[Tensor]:
        """The closures in seconds of recordings that are analysed, and whose polarity is positive."""
        return spike_marks(batch, (self.spikes(item.fast, item.slow) for item in batch))

    def spikes(self, fast: Tensor, slow: Tensor) -> Tensor:
        """Like calling the module, for `excitation_signals` that are already computed."""
        logits: Tensor = self.layers(torch.cat(self.views(fast, slow), -1))
        return logits.flatten(-2)[..., : fast.shape[-1]]

    signals = staticmethod(excitation_signals)

    @staticmethod
    def views(fast: Tensor, slow: Tensor) -> list[Tensor]:
        """The parts of each millisecond's input, (..., milliseconds, size) each, without copying the windows."""
        centred = nn.functional.pad(fast, (-BLOCK // 2, BLOCK // 2))  # On the middle of each block.
        count = slow.shape[-2]
        views = []
        for channel, size, step in _VIEWS:
            windows = frames(centred[..., channel, :], size, BLOCK)
            views.append(windows[..., :count, ::step])
        return [*views, slow]
