"""Make a listening test: its sentences, and each system's sounds of them."""

import json
import secrets
from typing import Literal

import torch
from pydantic import BaseModel, Field
from torch import Tensor

from torchtts.corpus.audio import read_audio
from torchtts.corpus.layouts import Recording
from torchtts.corpus.prompts import built_in_script
from torchtts.errors import Error
from torchtts.evaluation.listening import equalised
from torchtts.evaluation.sentences import unpredictable_sentences
from torchtts.functional.filters import resample
from torchtts.io.audio import encode
from torchtts.io.files import write_durably
from torchtts.studio.folder import Folder
from torchtts.synthesis.options import Options

FORMAT = 1
NATURAL = "natural recordings"
_RATE = 24_000  # Hz.
_PARAGRAPH = 3  # Sentences.
_LONGEST_TEXT = 400  # Characters. A longer recording is a chapter, not a sentence.
_REFERENCE_RECORDINGS = 2  # That let a listener hear the speaker.
_SPARE_SENTENCES = 300  # For a speaker who has recorded the whole script.


class System(BaseModel):
    voice: str
    method: str = "hybrid"
    rate: float = 1.0
    pitch: float = 0.0

    @property
    def name(self) -> str:
        if self.voice == NATURAL:
            return NATURAL
        settings = [self.method]
        if self.rate != 1:
            settings.append(f"rate {self.rate:g}")
        if self.pitch:
            settings.append(f"pitch {self.pitch:+g}")
        return f"{self.voice}: {', '.join(settings)}"


class Design(BaseModel):
    name: str = Field(min_length=1, max_length=100)
    kind: Literal["ab", "mos", "similarity", "transcription"]
    systems: list[System] = Field(min_length=1, max_length=12)
    items: int = Field(12, ge=1, le=100)
    paragraphs: bool = False


def create_test(folder: Folder, design: Design) -> str:
    """Speak and store a test's sounds, and return its id."""
    if design.kind == "ab" and len(design.systems) < 2:
        raise Error("A preference test needs two systems or more.")
    size = _PARAGRAPH if design.paragraphs and design.kind != "transcription" else 1
    spoken = _natural_recordings(folder)
    sentences = _sentences(folder, design, [recording.text for recording in spoken])
    if len(sentences) < design.items * size or (design.kind == "similarity" and not spoken):
        raise Error("There are too few recordings for this test. Record more, or ask for fewer items.")
    items = [slice(size * item, size * (item + 1)) for item in range(design.items)]
    texts = [" ".join(sentences[item]) for item in items]
    path = folder.own / "tests" / secrets.token_hex(6)

    def sounds(system: System) -> list[Tensor]:
        if system.voice == NATURAL:
            return [_joined(folder, spoken[item]) for item in items]
        options = Options(method=system.method, rate=system.rate, pitch=system.pitch, sample_rate=_RATE)
        return [speech.audio for speech in folder.voice(system.voice).synthesize_batch(texts, **options)]

    def keep(wave: Tensor) -> str:
        """Under a name that tells a listener nothing."""
        name = secrets.token_hex(8)
        write_durably(path / f"{name}.wav", encode(equalised(wave, _RATE), _RATE, ".wav"))
        return name

    test = {
        "format": FORMAT,
        "name": design.name,
        "kind": design.kind,
        "systems": [system.name for system in design.systems],
        "texts": texts,
        "audio": [[keep(wave) for wave in sounds(system)] for system in design.systems],
        "reference": keep(_joined(folder, spoken[-_REFERENCE_RECORDINGS:])) if design.kind == "similarity" else None,
    }
    write_durably(path / "test.json", json.dumps(test, indent=1).encode())
    return path.name


def _natural_recordings(folder: Folder) -> list[Recording]:
    """Those that the build held out come first."""
    excluded = set(folder.corpus.edits.excluded)
    held_out = {name for name, take in folder.takes.items() if take.held_out}
    recordings = folder.recordings_and_cuts().values()
    usable = [own for own in recordings if own.id not in excluded and len(own.text) < _LONGEST_TEXT]
    return sorted(usable, key=lambda recording: recording.id not in held_out)


def _joined(folder: Folder, recordings: list[Recording]) -> Tensor:
    """(samples,) one after another."""
    waves = []
    for recording in recordings:
        wave, rate = read_audio(folder.inside(recording.path), recording.start, recording.end)
        waves.append(resample(wave, rate, _RATE))
    return torch.cat(waves)


def _sentences(folder: Folder, design: Design, recorded: list[str]) -> list[str]:
    if any(system.voice == NATURAL for system in design.systems):
        return recorded
    if not folder.is_english:
        return [text for text in reversed(folder.own_prompts) if text not in recorded] + recorded
    if design.kind == "transcription":
        return unpredictable_sentences(design.items, seed=secrets.randbits(32))
    # A voice would only play back the sentences that it was built from.
    unrecorded = [text for text in reversed(built_in_script()) if text not in recorded]
    return unrecorded + unpredictable_sentences(_SPARE_SENTENCES, long_words=True)
