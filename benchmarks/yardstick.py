"""Speak test sentences, and have the scoring scripts of an evaluation folder judge them."""

import json
import runpy
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from benchmarks.common import run
from torchtts import Speech, Voice
from torchtts.cli.batch_file import read_batch
from torchtts.files import read_text
from torchtts.methods import tuned

FRESH = Path(__file__).with_name("fresh.txt")


@dataclass(frozen=True)
class System:
    """A voice's method, with `settings` as `tuned` takes them."""

    voice: Voice
    method: str = "hybrid"
    settings: Mapping[str, Any] = field(default_factory=dict)

    def speak(self, texts: list[str]) -> list[Speech]:
        return self.voice._speak_with(tuned(self.voice._request({"method": self.method}).method, self.settings), texts)

    @contextmanager
    def spoken(self, sentences: Path) -> Iterator[Path]:
        """A folder with a file for each line of `sentences`."""
        lines = read_batch(read_text(sentences), str(sentences))
        with tempfile.TemporaryDirectory() as folder:
            for line, speech in zip(lines, self.speak([line.text for line in lines]), strict=True):
                speech.save(Path(folder, f"{line.id}.wav"))
            yield Path(folder)


@dataclass
class Yardstick:
    """`folder` holds yardstick/, sentences/ and corpora/, as docs/measurements.md describes."""

    folder: Path

    def sentences(self, name: str) -> Path:
        return FRESH if name == "fresh" else self.folder / "sentences" / f"{name}.txt"

    def speech(self, system: System, name: str) -> dict[str, float]:
        """Word errors in percent as "wer", and the predicted "mos" with its interval "mos_95"."""
        with system.spoken(self.sentences(name)) as audio:
            return dict(self._scorer.score(self.sentences(name), audio))

    def likeness(self, system: System, corpus: Path) -> dict[str, float]:
        """Against the held-out recordings of an ARCTIC `corpus`: "f0_correlation" and "length"."""
        script, sentences = self.folder / "yardstick" / "score_likeness.py", self.sentences("heldout")
        with system.spoken(sentences) as audio:
            return dict(json.loads(run([sys.executable, script, sentences, corpus / "wav", audio]).output))

    @cached_property
    def _scorer(self) -> Any:
        return runpy.run_path(str(self.folder / "yardstick" / "score_speech.py"))["Scorer"]()
