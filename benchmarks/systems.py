"""What is scored: a way of speaking, and the project's own test sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from torch import Tensor

from torchtts import Speech, Voice
from torchtts.evaluation.recognition import RATE
from torchtts.functional.filters import resample

FRESH = Path(__file__).with_name("fresh.txt")
SETS = ("odd", "prose")  # No word of an odd sentence can be guessed from its meaning.


def fresh_sentences(name: str = "odd", count: int = 100) -> list[str]:
    """The first `count` of one of the `SETS`. They are model-written, and nothing is trained on them."""
    rows = [line.split("|") for line in FRESH.read_text("utf-8").splitlines()]
    return [text for key, text in rows if key.startswith(name)][:count]


@dataclass(frozen=True)
class System:
    """A voice's method, with `settings` as `Method.tuned` takes them."""

    voice: Voice
    method: str = "hybrid"
    settings: Mapping[str, Any] = field(default_factory=dict)

    def speak(self, texts: list[str]) -> list[Speech]:
        method = self.voice.method(self.method).tuned({"plays_recordings": False, **self.settings})
        return self.voice.synthesize_batch(texts, method=method)

    def waves(self, texts: list[str]) -> list[Tensor]:
        """At the judges' 16 kHz."""
        return [resample(speech.audio, speech.sample_rate, RATE) for speech in self.speak(texts)]
