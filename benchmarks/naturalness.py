"""Predicted naturalness by NISQA-TTS (Mittag and Möller, 2020), which hears joins where Distill-MOS does not.

Its weights, nisqa_tts.tar, are at github.com/gabrielmittag/NISQA under CC BY-NC-SA 4.0.
Compare its figures only within one speaker.
"""

import statistics
from collections.abc import Sequence

import librosa
import torch
from torch import Tensor, nn

from torchtts.evaluation.recognition import RATE

_CHANNELS = (1, 16, 32, 64, 64, 64, 64)
_POOLING_PADDING = {1: (0, 1), 2: (0, 0), 4: (0, 0)}  # The layers that halve their output.
_PATCH = 15  # Frames of 10 ms.
_TRIMMED = 35  # dB below the peak, at each end.
_PEAK = 0.7


class Nisqa(nn.Module):
    """Convolutions over each patch of a mel spectrogram, and an LSTM over the patches in both directions."""

    def __init__(self, weights: str) -> None:
        super().__init__()
        for layer in range(1, len(_CHANNELS)):
            self.add_module(f"conv{layer}", nn.Conv2d(_CHANNELS[layer - 1], _CHANNELS[layer], 3, padding=1))
            self.add_module(f"bn{layer}", nn.BatchNorm2d(_CHANNELS[layer]))
        self.fc_out = nn.Linear(768, 20)
        self.lstm = nn.LSTM(20, 128, bidirectional=True)
        self.linear = nn.Linear(256, 1)
        stored = torch.load(weights, map_location="cpu", weights_only=True)["model_state_dict"]
        self.load_state_dict({name.partition(".model.")[2]: value for name, value in stored.items()})
        self.eval()

    def forward(self, decibels: Tensor) -> Tensor:
        """From 1 to 5, for a spectrogram (bands, frames)."""
        state = decibels.unfold(1, _PATCH, 1).movedim(1, 0)[:, None]
        for layer in range(1, len(_CHANNELS)):
            state = self.get_submodule(f"bn{layer}")(self.get_submodule(f"conv{layer}")(state)).relu()
            if layer in _POOLING_PADDING:
                state = nn.functional.max_pool2d(state, 2, padding=_POOLING_PADDING[layer])
        _, (last_states, _) = self.lstm(self.fc_out(state.flatten(1)))
        return self.linear(last_states.flatten())

    @torch.inference_mode()
    def mean(self, waves: Sequence[Tensor]) -> float:
        """Of waves (samples,) at 16 kHz."""
        return statistics.fmean(float(self(_spectrogram(wave))) for wave in waves)


def _spectrogram(wave: Tensor) -> Tensor:
    """With the settings that the weights' file names."""
    samples = librosa.effects.trim(wave.numpy(), top_db=_TRIMMED)[0]
    amplitudes = librosa.feature.melspectrogram(
        y=_PEAK * samples / abs(samples).max(),
        sr=RATE,
        n_fft=4096,
        hop_length=RATE // 100,
        win_length=RATE // 50,
        n_mels=48,
        power=1,
        pad_mode="reflect",
    )
    return torch.from_numpy(librosa.amplitude_to_db(amplitudes, amin=1e-4))
