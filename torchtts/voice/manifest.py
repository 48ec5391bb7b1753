"""The contents of voice.json, in the current format. docs/formats.md describes it."""

from dataclasses import dataclass, field
from typing import Any

from torchtts.data.language import Language
from torchtts.features import context, envelopes, frames, measures
from torchtts.functional import excitation

FORMAT = 3
# The version of what each model takes. `voice.migrations` says what happens to a voice that has another.
FEATURES = {
    "context": context.VERSION,
    "acoustics": measures.VERSION,
    "envelopes": envelopes.VERSION,
    "aligner": frames.VERSION,
    "pitch": excitation.VERSION,
}
MOST_SAMPLES = 2**31 - 64


@dataclass
class Manifest:
    """`files` gives each file's size in bytes, and `build` names what it was built from."""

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
    format: int = FORMAT
    features: dict[str, str] = field(default_factory=lambda: dict(FEATURES))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"language": self.language.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Manifest":
        values: dict[str, Any] = stored | {"language": Language.from_json(stored["language"])}
        manifest = cls(**values)
        if not (4000 <= manifest.sample_rate <= 384_000 and 0 < manifest.samples <= MOST_SAMPLES):
            raise ValueError("impossible sample rate or length")
        if not 20 <= manifest.median_f0 <= 1000:
            raise ValueError("impossible pitch")
        return manifest
