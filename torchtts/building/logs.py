"""Show a finished voice in TensorBoard."""

import warnings
from pathlib import Path

from torchtts.text.languages import is_english
from torchtts.voice.voice import Voice

_SAMPLE = "This is how the new voice sounds. Can you understand it?"


def log_voice(voice: Voice, logs: Path) -> None:
    from torch.utils.tensorboard import SummaryWriter

    own = " ".join(take.text for take in voice.folder.takes[:2])
    text = _SAMPLE if is_english(voice.frontend.language.code) else own
    with SummaryWriter(logs / "voice") as writer, warnings.catch_warnings(action="ignore"):
        speech = voice.synthesize(text, method=voice.method().tuned({"plays_recordings": False}))
        writer.add_audio("sample", speech.audio.cpu(), sample_rate=voice.sample_rate)
