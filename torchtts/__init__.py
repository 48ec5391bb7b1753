"""Build a text-to-speech voice from minutes of recordings, and speak with it in batches."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from torchtts.data.utterance import Utterance
from torchtts.errors import Error, SpeechWarning

if TYPE_CHECKING:
    from torchtts._support.progress import Progress
    from torchtts.building.build_voice import build_voice
    from torchtts.data.context import Context
    from torchtts.data.phone_set import PhoneSet
    from torchtts.data.recording import LabelledRecording
    from torchtts.data.selection import Selection
    from torchtts.data.targets import Targets
    from torchtts.data.waveform import Waveform
    from torchtts.synthesis.method import Method
    from torchtts.synthesis.speech import Speech
    from torchtts.voice.voice import Voice

__version__ = "0.1.0"

__all__ = [
    "Context",
    "Error",
    "LabelledRecording",
    "Method",
    "PhoneSet",
    "Progress",
    "Selection",
    "Speech",
    "SpeechWarning",
    "Targets",
    "Utterance",
    "Voice",
    "Waveform",
    "build_voice",
]

# Imported on first use, so that the command line can answer --help without loading torch.
_HOMES = {
    "Context": "data.context",
    "LabelledRecording": "data.recording",
    "Method": "synthesis.method",
    "PhoneSet": "data.phone_set",
    "Progress": "_support.progress",
    "Selection": "data.selection",
    "Speech": "synthesis.speech",
    "Targets": "data.targets",
    "Voice": "voice.voice",
    "Waveform": "data.waveform",
    "build_voice": "building.build_voice",
}


def __getattr__(name: str) -> Any:
    if name in ("nn", "functional"):
        return import_module(f"torchtts.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'torchtts' has no attribute {name!r}")
    return getattr(import_module(f"torchtts.{_HOMES[name]}"), name)
