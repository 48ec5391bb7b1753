"""The contents of voice.json, in the current format. docs/formats.md describes it."""

import math
from dataclasses import dataclass, field
from typing import Any

from torchtts.data.language import Language
from torchtts.features import context, envelopes, frames, measures
from torchtts.functional import excitation
from torchtts.voice.checksums import json_checksum

FORMAT = 3
# The version of what each model takes. `voice.migrations` says what happens to a voice that has another.
FEATURES = {
    "context": context.VERSION,
    "acoustics": measures.VERSION,
    "envelopes": envelopes.VERSION,
    "aligner": frames.VERSION,
    "pitch": excitation.VERSION,
}
MOST_SAMPLES = 2**31 - 64  # Tables index them with 32 bits.
_FIRST_SEALED_FORMAT = 3
_UNSEALED = ("checksum", "about")  # The speaker's name and the licence may be edited by hand.
_SAMPLE_RATES = (4000, 384_000)  # Hz.
_MEDIAN_F0S = (20, 1000)  # Hz.
_PAUSES = (0, 10)  # Seconds.


@dataclass(frozen=True)
class Manifest:
    """What a voice says of itself.

    Attributes:
        build: names what it was built from.
        files: each file's size in bytes.
        checksums: each file's, from format 3 on.
    """

    sample_rate: int
    samples: int
    median_f0: float
    methods: list[str]
    build: str
    language: Language
    audio: str = "audio.flac"
    original_audio: str = ""
    cleaning: dict[str, float] = field(default_factory=dict)
    about: dict[str, str] = field(default_factory=dict)
    phone_counts: dict[str, int] = field(default_factory=dict)
    knows_questions: bool = False
    pauses: dict[str, float] = field(default_factory=dict)
    pronunciations: dict[str, str] = field(default_factory=dict)
    rule_probabilities: dict[str, float] = field(default_factory=dict)
    lexicon: dict[str, Any] = field(default_factory=dict)
    tuning: dict[str, float] = field(default_factory=dict)
    files: dict[str, int] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    format: int = FORMAT
    features: dict[str, str] = field(default_factory=lambda: dict(FEATURES))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"language": self.language.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Manifest":
        values: dict[str, Any] = stored | {"language": Language.from_json(stored["language"])}
        manifest = cls(**values)
        manifest._check()
        return manifest

    def _check(self) -> None:
        _check_within("sample rate", self.sample_rate, _SAMPLE_RATES)
        _check_within("length", self.samples, (1, MOST_SAMPLES))
        _check_within("pitch", self.median_f0, _MEDIAN_F0S)
        for seconds in self.pauses.values():
            _check_within("pause", seconds, _PAUSES)
        if not all(map(math.isfinite, [*self.tuning.values(), *self.phone_counts.values()])):
            raise ValueError("it holds a number that is not finite")
        if not all(isinstance(mapping, dict) for mapping in (self.about, self.features, self.checksums)):
            raise ValueError("a field is of the wrong kind")


def sealed(stored: dict[str, Any]) -> dict[str, Any]:
    """With a checksum of itself, if its format has one."""
    return stored | {"checksum": _checksum(stored)} if stored["format"] >= _FIRST_SEALED_FORMAT else stored


def unsealed(stored: dict[str, Any]) -> dict[str, Any]:
    """Without its checksum, which must be right if it is there."""
    if "checksum" in stored and stored["checksum"] != _checksum(stored):
        raise ValueError('its checksum is wrong; if you changed it on purpose, delete the field "checksum"')
    return {name: value for name, value in stored.items() if name != "checksum"}


def _checksum(stored: dict[str, Any]) -> str:
    return json_checksum({name: value for name, value in stored.items() if name not in _UNSEALED})


def _check_within(name: str, value: float, bounds: tuple[float, float]) -> None:
    if not bounds[0] <= value <= bounds[1]:
        raise ValueError(f"its {name} is impossible")
