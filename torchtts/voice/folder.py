"""Read a voice's folder. docs/formats.md describes it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import safetensors.torch
import soundfile
import torch
from safetensors import SafetensorError
from torch import Tensor

from torchtts.data.take import Take
from torchtts.errors import Error
from torchtts.io.audio import write_audio
from torchtts.io.interchange import sentence_from_json
from torchtts.voice.cache import Cache, read_samples, read_tensors
from torchtts.voice.checks import check_labels, check_models, check_take
from torchtts.voice.checksums import bytes_checksum, file_checksum, json_checksum
from torchtts.voice.manifest import FEATURES, FORMAT, Manifest, unsealed
from torchtts.voice.migrations import migrate_manifest, migrate_models, needs_training, usable_models
from torchtts.voice.packed import MEASURES, PackedAudio

# The fields of a `Take` that labels.safetensors holds, with their names there.
LABELS = {"edges": "edges", "alignment_cost": "misfit", "marks": "marks"}
WAV = "audio.wav"  # In the cache.
UPGRADED = "upgraded.safetensors"  # In the cache: the models that `voice.upgrading` describes.
# What the libraries raise for a file that is not as it should be.
_FAULTS = (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError, SafetensorError)
# Speaking may need these long after loading, when a rebuild has perhaps replaced them.
_KEPT_IN_MEMORY = ("recordings.json", "labels.safetensors")


class VoiceFolder:
    """A voice's folder, opened for reading. One of an earlier format is migrated in memory.

    Opening reads only voice.json and the sizes of the files. Each file's checksum is checked before it is used.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._kept: dict[str, bytes] = {}
        if not (path / "voice.json").is_file():
            raise Error(f"{path} is not a voice: it has no voice.json. Build one with: torchtts build CORPUS -o VOICE")
        with self.reading("voice.json"):
            stored = json.loads(self.file("voice.json").read_bytes())
            self.stored_format: int = stored["format"]
            if self.stored_format > FORMAT:
                raise Error(f"{path / 'voice.json'} is in a newer format than this torchtts reads. Upgrade torchtts.")
            self.manifest = Manifest.from_json(migrate_manifest(unsealed(stored)))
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
        """Blames this file for what goes wrong meanwhile."""
        try:
            yield
        except _FAULTS as error:
            cause = str(error).splitlines()[0][:200] if str(error) else type(error).__name__
            raise Error(f"{self.path / name} is damaged ({cause}). Copy the voice again, or rebuild it.") from error

    def read(self, name: str) -> bytes:
        """The checked contents of a file."""
        if name in self._kept:
            return self._kept[name]
        with self.reading(name):
            data = self.file(name).read_bytes()
            self._compare(name, bytes_checksum(data))
        if name in _KEPT_IN_MEMORY:
            self._kept[name] = data
        return data

    def check(self, name: str) -> str:
        """Refuse a damaged file, and return its checksum."""
        with self.reading(name):
            checksum = bytes_checksum(self.read(name)) if name in _KEPT_IN_MEMORY else file_checksum(self.file(name))
            self._compare(name, checksum)
        return checksum

    def check_all(self) -> dict[str, str]:
        return {name: self.check(name) for name in self.manifest.files}

    def _compare(self, name: str, checksum: str) -> None:
        if self.manifest.checksums.get(name, checksum) != checksum:
            raise ValueError("its checksum is wrong")

    @cached_property
    def cache(self) -> Cache:
        """To ask for it checks every file."""
        manifest = self.manifest
        settings = (manifest.sample_rate, manifest.samples, manifest.median_f0, manifest.methods)
        fingerprint = json_checksum([self.check_all(), settings, manifest.language.to_json(), FEATURES])
        return Cache(self.path.absolute(), fingerprint)

    @cached_property
    def models(self) -> dict[str, Tensor]:
        """The weights, for today's code and features. While the voice `needs_upgrade`, those that speak are missing."""
        with self.reading("models.safetensors"):
            models = migrate_models(safetensors.torch.load(self.read("models.safetensors")), self.stored_format)
            check_models(models)
        return usable_models(models, self.manifest.features) | self._upgraded_models

    @property
    def needs_upgrade(self) -> bool:
        return needs_training(self.manifest.features) and not self._upgraded_models

    @cached_property
    def _upgraded_models(self) -> dict[str, Tensor]:
        path = self.cache.find(UPGRADED) if needs_training(self.manifest.features) else None
        return read_tensors(path) if path else {}

    @cached_property
    def takes(self) -> list[Take]:
        with self.reading("labels.safetensors"):
            labels = safetensors.torch.load(self.read("labels.safetensors"))
            tracks = [labels[name].split(labels[f"{name}_counts"].tolist()) for name in LABELS.values()]
        with self.reading("recordings.json"):
            rows = json.loads(self.read("recordings.json"))
            takes = [_take(row, own) for row, *own in zip(rows, *tracks, strict=True)]
            for take in takes:
                check_take(take, self.manifest)
        with self.reading("labels.safetensors"):
            for take in takes:
                check_labels(take, self.sample_rate)
        return takes

    @cached_property
    def packed_audio(self) -> PackedAudio | None:
        """Only a packed voice has it."""
        if MEASURES not in self.manifest.files:
            return None
        manifest = self.manifest
        return PackedAudio(self.read(manifest.audio), self.takes, manifest.samples, self.sample_rate, self.cache)

    @cached_property
    def audio(self) -> Tensor:
        """(samples,) 16-bit."""
        return self.packed_audio.whole() if self.packed_audio else read_samples(self.audio_file)

    @cached_property
    def audio_file(self) -> Path:
        """All the audio as a plain WAV, decoded on first use."""
        if path := self.cache.find(WAV):
            return path
        return self.cache.store(
            WAV, partial(write_audio, audio=self._decoded(), sample_rate=self.sample_rate, kind="WAV")
        )

    def _decoded(self) -> Tensor:
        if self.packed_audio:
            return self.packed_audio.whole()
        name = self.manifest.audio
        with self.reading(name), self.file(name).open("rb") as handle, soundfile.SoundFile(handle) as source:
            samples = source.read(dtype="int16") if source.frames == self.manifest.samples else None
            if samples is None or samples.shape != (self.manifest.samples,):
                raise ValueError("it has the wrong length")
        return torch.from_numpy(samples)

    def wave(self, take: Take) -> Tensor:
        """(samples,) one take, from -1 to 1."""
        return self.stretch(take.start, take.start + take.samples)

    def stretch(self, start: int, end: int) -> Tensor:
        """(samples,) from -1 to 1, between two samples of one take."""
        audio = self.packed_audio.around(torch.tensor([start])) if self.packed_audio else self.audio
        return audio[start:end] / 32768


def _take(row: dict[str, Any], tracks: Sequence[Tensor]) -> Take:
    values: dict[str, Any] = {**row, **dict(zip(LABELS, tracks, strict=True))}
    values["sentence"] = sentence_from_json(row["sentence"], row["id"])
    return Take(**values)
