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

import torch

from benchmarks.common import run
from torchtts import Speech, Voice
from torchtts.cli.batch_file import Line, read_batch
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.functional.filters import resample
from torchtts.io.files import read_text

FRESH = Path(__file__).with_name("fresh.txt")


@dataclass(frozen=True)
class System:
    """A voice's method, with `settings` as `Method.tuned` takes them."""

    voice: Voice
    method: str = "hybrid"
    settings: Mapping[str, Any] = field(default_factory=dict)

    def speak(self, texts: list[str]) -> list[Speech]:
        return self.voice.synthesize_batch(
            texts, method=self.voice.method(self.method).tuned({"plays_recordings": False, **self.settings})
        )

    @contextmanager
    def spoken(self, sentences: Path) -> Iterator[Path]:
        """A folder with a file for each line of `sentences`."""
        lines = _lines(sentences)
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

    def texts(self, name: str) -> list[str]:
        return [line.text for line in _lines(self.sentences(name))]

    def speech(self, system: System, name: str) -> dict[str, float]:
        """Word errors in percent as "wer", and the predicted "mos" with its interval "mos_95"."""
        with system.spoken(self.sentences(name)) as audio:
            return dict(self._scorer.score(self.sentences(name), audio))

    @torch.inference_mode()
    def word_errors(self, system: System, name: str) -> float:
        """The "wer" of `speech`, without the time that a MOS takes."""
        lines, scorer, read_audio = _lines(self.sentences(name)), self._scorer, self._script["read_audio"]
        with system.spoken(self.sentences(name)) as audio:
            heard = [scorer.as_sounds(scorer.transcribe(read_audio(audio, line.id))) for line in lines]
        return round(100 * self._script["jiwer"].wer([scorer.as_sounds(line.text) for line in lines], heard), 1)

    def whisper_errors(self, system: System, name: str) -> float:
        texts = self.texts(name)
        waves = [resample(speech.audio, speech.sample_rate, RATE) for speech in system.speak(texts)]
        wrong, words = map(sum, zip(*Recogniser(download=True).word_errors(texts, waves), strict=True))
        return round(100 * wrong / words, 1)

    def likeness(self, system: System, corpus: Path) -> dict[str, float]:
        """Against the held-out recordings of an ARCTIC `corpus`: "f0_correlation" and "length"."""
        script, sentences = self.folder / "yardstick" / "score_likeness.py", self.sentences("heldout")
        with system.spoken(sentences) as audio:
            return dict(json.loads(run([sys.executable, script, sentences, corpus / "wav", audio]).output))

    @cached_property
    def _script(self) -> dict[str, Any]:
        return runpy.run_path(str(self.folder / "yardstick" / "score_speech.py"))

    @cached_property
    def _scorer(self) -> Any:
        return self._script["Scorer"]()


def _lines(path: Path) -> list[Line]:
    return read_batch(read_text(path), str(path))
