"""Build a text-to-speech voice from an hour of recordings, and speak with it in batches."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from torchtts.errors import Error, SpeechWarning
from torchtts.utterance import Utterance

if TYPE_CHECKING:
    from torchtts.speech import Speech
    from torchtts.training.build import build_voice
    from torchtts.voice import Voice

__all__ = ["Error", "Speech", "SpeechWarning", "Utterance", "Voice", "build_voice"]

# Imported on first use, so that the command line can answer --help without loading torch.
_HOMES = {"Speech": "speech", "Voice": "voice", "build_voice": "training.build"}


def __getattr__(name: str) -> Any:
    if name in ("nn", "functional"):
        return import_module(f"torchtts.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'torchtts' has no attribute {name!r}")
    return getattr(import_module(f"torchtts.{_HOMES[name]}"), name)
