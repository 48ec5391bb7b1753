"""A judge of clarity that gives gradients: Whisper's encoder, frozen, under a small classifier of phones."""

import random
from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, gelu

from recipes.pretrain.speakers import Speaker
from torchtts.features.frames import RATE
from torchtts.functional.spectra import power
from torchtts.training.batches import Batches, split_for_validation
from torchtts.training.fit import Task, fit
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

WHISPER = "openai/whisper-tiny"
HOP = 320  # Samples between the encoder's frames.

_MEL_HOP = 160  # Samples.
_MEL_WINDOW = 400
_MEL_RANGE = 8.0  # Powers of ten below the peak that Whisper hears.
_HIDDEN = 256
_DROPOUT = 0.2
_SECONDS_A_SPEAKER = 80
_LONGEST_SAMPLES = 8 * RATE
_FRAMES_A_BATCH = 1024
_SCHEDULE = Schedule(epochs=5, least_steps=0, most_steps=2000, learning_rate=2e-3, validate_every=200)


class Listener(nn.Module):
    """Tells the phone of every 20 ms. It takes speech of any length up to 30 s, without Whisper's usual padding."""

    mel_filters: Tensor

    def __init__(self, phones: int) -> None:
        from transformers import WhisperFeatureExtractor, WhisperModel

        super().__init__()
        self.encoder = WhisperModel.from_pretrained(WHISPER).encoder.eval().requires_grad_(False)
        filters = WhisperFeatureExtractor.from_pretrained(WHISPER).mel_filters
        self.register_buffer("mel_filters", torch.from_numpy(filters).float())
        self.classifier = nn.Sequential(
            nn.Dropout(_DROPOUT),
            nn.Linear(self.encoder.config.d_model, _HIDDEN),
            nn.GELU(),
            nn.Linear(_HIDDEN, phones),
        )

    def forward(self, audio: Tensor) -> Tensor:
        """Logits (batch, frames, phones) for `audio` (batch, samples) at 16 kHz."""
        logits: Tensor = self.classifier(self.encode(audio))
        return logits

    def encode(self, audio: Tensor) -> Tensor:
        """(batch, frames, width)."""
        encoder = self.encoder
        state = gelu(encoder.conv2(gelu(encoder.conv1(self._log_mel(audio))))).mT
        state = state + encoder.embed_positions.weight[: state.shape[1]]
        for layer in encoder.layers:
            state = layer(state, None)
        encoded: Tensor = encoder.layer_norm(state)
        return encoded

    def _log_mel(self, audio: Tensor) -> Tensor:
        window = torch.hann_window(_MEL_WINDOW, device=audio.device)
        spectra = torch.stft(audio, _MEL_WINDOW, _MEL_HOP, window=window, return_complex=True)
        log_mel = (power(spectra.mT) @ self.mel_filters).clamp(min=1e-10).log10().mT
        floor = log_mel.detach().amax((1, 2), keepdim=True) - _MEL_RANGE
        return (torch.maximum(log_mel, floor) + 4) / 4


class _ClassifierTask(Task):
    def __init__(self, classifier: nn.Module) -> None:
        super().__init__(_SCHEDULE)
        self.classifier = classifier

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        encoded, phones = batch
        return cross_entropy(self.classifier(encoded.float()), phones)


def train_classifier(listener: Listener, speakers: Sequence[Speaker], run: Run) -> dict[str, Tensor]:
    """Its weights, from the speakers' own recordings."""
    chance = random.Random(0)
    heard = [
        _heard(listener, speaker, index)
        for speaker in speakers
        for index in sorted(set(speaker.sample(_SECONDS_A_SPEAKER, chance)))
    ]
    training, validation = map(_shuffled_frames, split_for_validation(heard))
    fit(_ClassifierTask(listener.classifier), Batches(training, validation), "listener", run)
    return listener.classifier.state_dict()


@torch.no_grad()
def _heard(listener: Listener, speaker: Speaker, index: int) -> tuple[Tensor, Tensor]:
    """A take's encoded frames (frames, width) and their phones (frames,), where its labels are sound."""
    take = speaker.takes[index]
    encoded = listener.encode(speaker.wave(index)[None, :_LONGEST_SAMPLES])[0]
    place = torch.searchsorted(take.edges[1:-1].contiguous(), torch.arange(len(encoded)) * (HOP / RATE))
    is_usable = take.alignment_cost.isfinite()[place]
    return encoded[is_usable].half(), take.phone_numbers(speaker.folder.manifest.language.phone_set)[place][is_usable]


def _shuffled_frames(heard: Sequence[tuple[Tensor, Tensor]]) -> list[tuple[Tensor, Tensor]]:
    encoded, phones = (torch.cat(side) for side in zip(*heard, strict=True))
    return [(encoded[batch], phones[batch]) for batch in torch.randperm(len(phones)).split(_FRAMES_A_BATCH)]
