"""Read a voice's folder. docs/formats.md describes it."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from torchtts._support.paths import cache_folder, writable_cache_folder
from torchtts.data.take import Take
from torchtts.errors import Error
from torchtts.io.audio import write_audio
from torchtts.io.files import replacing
from torchtts.io.interchange import sentence_from_json
from torchtts.io.tensors import read_record
from torchtts.voice.manifest import FEATURES, FORMAT, Manifest
from torchtts.voice.migrations import migrate_manifest, migrate_models, needs_training, usable_models

# The fields of a `Take` that labels.safetensors holds, with their names there.
LABELS = {"edges": "edges", "alignment_cost": "misfit", "marks": "marks"}
_WAV_HEADER = 44
UPGRADED = "upgraded.safetensors"  # In the cache: the models that `voice.upgrading` describes.


class VoiceFolder:
    """A voice's folder, opened for reading. One of an earlier format is migrated in memory."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not (path / "voice.json").is_file():
            raise Error(f"{path} is not a voice: it has no voice.json. Build one with: torchtts build CORPUS -o VOICE")
        with self.reading("voice.json"):
            stored = json.loads(self.file("voice.json").read_text("utf-8"))
            self.stored_format: int = stored["format"]
            if self.stored_format > FORMAT:
                raise Error(f"{path} is in a newer format than this torchtts reads. Upgrade torchtts.")
            self.manifest = Manifest.from_json(migrate_manifest(stored))
            self.file(self.manifest.audio)
            self.file(self.manifest.original_audio)
            sizes = self.manifest.files.items()
        for name, size in sizes:
            with self.reading(name):
                if self.file(name).stat().st_size != size:
                    raise ValueError("it is truncated or has been changed")

    @property
    def sample_rate(self) -> int:
        return self.manifest.sample_rate

    @property
    def median_f0(self) -> float:
        return self.manifest.median_f0

    def file(self, name: str) -> Path:
        if not (self.path / name).resolve().is_relative_to(self.path.resolve()):
            raise Error(f"{self.path} is refused: {name} lies outside the voice's folder.")
        return self.path / name

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RuntimeError, SafetensorError) as error:
            cause = str(error).splitlines()[0][:200] if str(error) else type(error).__name__
            raise Error(f"{self.path / name} is damaged ({cause}). Copy the voice again, or rebuild it.") from error

    @cached_property
    def models(self) -> dict[str, Tensor]:
        """The weights, for today's code and features. While the voice `needs_upgrade`, those that speak are missing."""
        with self.reading("models.safetensors"):
            models = migrate_models(load_file(self.file("models.safetensors")), self.stored_format)
        return usable_models(models, self.manifest.features) | self._upgraded_models

    @property
    def needs_upgrade(self) -> bool:
        return needs_training(self.manifest.features) and not self._upgraded_models

    @cached_property
    def _upgraded_models(self) -> dict[str, Tensor]:
        if needs_training(self.manifest.features):
            for path in self.cached(UPGRADED):
                with suppress(OSError, ValueError):
                    return read_record(path)
        return {}

    @cached_property
    def takes(self) -> list[Take]:
        with self.reading("labels.safetensors"):
            labels = load_file(self.file("labels.safetensors"))
            tracks = [labels[name].split(labels[f"{name}_counts"].tolist()) for name in LABELS.values()]
        with self.reading("recordings.json"):
            rows = json.loads(self.file("recordings.json").read_text("utf-8"))
            return [_take(row, own) for row, *own in zip(rows, *tracks, strict=True)]

    @cached_property
    def audio_file(self) -> Path:
        """All the audio as a plain WAV, decoded on first use."""
        size = _WAV_HEADER + 2 * self.manifest.samples
        for path in self.cached("audio.wav"):
            if path.is_file() and path.stat().st_size == size:
                return path
        name = self.manifest.audio
        with self.reading(name), self.file(name).open("rb") as handle, soundfile.SoundFile(handle) as source:
            if (source.frames, source.channels) != (self.manifest.samples, 1):
                raise ValueError("it has the wrong length")
            samples = source.read(dtype="int16")
        with replacing(self.cached("audio.wav")[-1]) as temporary:
            write_audio(temporary, torch.from_numpy(samples), self.manifest.sample_rate, "WAV")
        return self.cached("audio.wav")[-1]

    @property
    def audio(self) -> Tensor:
        """(samples,) 16-bit, mapped from disk."""
        return torch.from_numpy(np.memmap(self.audio_file, "<i2", "c", _WAV_HEADER))

    def wave(self, take: Take) -> Tensor:
        """(samples,) one take, from -1 to 1."""
        return self.audio[take.start : take.start + take.samples] / 32768

    def cached(self, name: str) -> tuple[Path, ...]:
        """Where a derived file may be: in the voice, or in the user's cache. Only the last is ever written."""
        models = self.file("models.safetensors").resolve()
        identity = os.fsencode(f"{models} {models.stat().st_mtime_ns} {self.manifest.build} {FEATURES}")
        key = hashlib.sha256(identity).hexdigest()[:16]
        inside = [self.file(f"cache/{name}")] if self.manifest.features == FEATURES else []
        places = [*inside, cache_folder() / key / name]
        is_at_hand = any(place.is_file() for place in places) and not os.access(cache_folder(), os.W_OK)
        return tuple(dict.fromkeys(places if is_at_hand else [*places, writable_cache_folder() / key / name]))


def _take(row: dict[str, Any], tracks: Sequence[Tensor]) -> Take:
    values: dict[str, Any] = {**row, **dict(zip(LABELS, tracks, strict=True))}
    values["sentence"] = sentence_from_json(row["sentence"], row["id"])
    return Take(**values)
