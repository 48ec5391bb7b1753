"""A voice on disk. The format is described in docs/formats.md."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import torch
from safetensors import SafetensorError
from safetensors.torch import load_file, save
from torch import Tensor

from torchtts.annotation.takes import Take
from torchtts.errors import Error
from torchtts.files import replacing
from torchtts.interchange import sentence_from_json, sentence_to_json
from torchtts.phones import PHONES
from torchtts.prosody import acoustic, script

FORMAT = 1
FEATURES = {"context": script.VERSION, "acoustics": acoustic.VERSION, "aligner": "mfcc-39-1", "pitch": "excitation-1"}
TABLES = "tables-1.safetensors"  # A change to how tables are derived needs a new name.
MOST_SAMPLES = 2**31 - 64
_LABELS = ("edges", "misfit", "marks")
_WAV_HEADER = 44


@dataclass
class Manifest:
    """The contents of voice.json. `files` gives each file's size in bytes, and `build` names what it was built from."""

    sample_rate: int
    samples: int
    usual_f0: float
    methods: list[str]
    build: str
    audio: str = "audio.flac"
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
    phones: list[str] = field(default_factory=lambda: list(PHONES))
    features: dict[str, str] = field(default_factory=lambda: dict(FEATURES))


class Stored:
    """A voice's folder, opened for reading."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not (path / "voice.json").is_file():
            raise Error(f"{path} is not a voice: it has no voice.json. Build one with: torchtts build CORPUS -o VOICE")
        with self.reading("voice.json"):
            stored = json.loads(self.file("voice.json").read_text("utf-8"))
            if stored["format"] > FORMAT or stored["features"] != FEATURES or stored["phones"] != list(PHONES):
                raise Error(f"{path} is in a newer format than this torchtts reads. Upgrade torchtts.")
            self.manifest = manifest = Manifest(**stored)
            if not (4000 <= manifest.sample_rate <= 384_000 and 0 < manifest.samples <= MOST_SAMPLES):
                raise ValueError("impossible sample rate or length")
            if not 20 <= manifest.usual_f0 <= 1000:
                raise ValueError("impossible pitch")
            self.file(manifest.audio)
            sizes = manifest.files.items()
        for name, size in sizes:
            with self.reading(name):
                if self.file(name).stat().st_size != size:
                    raise ValueError("it is truncated or has been changed")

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
        with self.reading("models.safetensors"):
            return load_file(self.file("models.safetensors"))

    @cached_property
    def takes(self) -> list[Take]:
        with self.reading("labels.safetensors"):
            labels = load_file(self.file("labels.safetensors"))
            tracks = [labels[name].split(labels[f"{name}_counts"].tolist()) for name in _LABELS]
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

    def cached(self, name: str) -> tuple[Path, Path]:
        """Where a derived file may be: in the voice, or in the user's cache."""
        models = self.file("models.safetensors").resolve()
        identity = os.fsencode(f"{models} {models.stat().st_mtime_ns} {self.manifest.build}")
        return self.file(f"cache/{name}"), cache_folder() / hashlib.sha256(identity).hexdigest()[:16] / name


def _take(row: dict[str, Any], tracks: Sequence[Tensor]) -> Take:
    values: dict[str, Any] = {**row, **dict(zip(_LABELS, tracks, strict=True))}
    values["sentence"] = sentence_from_json(row["sentence"], row["id"])
    return Take(**values)


def cache_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("TORCHTTS_CACHE") or platformdirs.user_cache_dir("torchtts"))


def write_audio(path: Path, audio: Tensor, sample_rate: int, kind: str) -> None:
    try:
        with path.open("wb") as handle, soundfile.SoundFile(handle, "w", sample_rate, 1, "PCM_16", format=kind) as file:
            for block in audio.split(1 << 20):
                file.write(block.numpy())
    except (soundfile.SoundFileError, AssertionError) as error:
        raise OSError(f"the audio could not be written; the disk may be full ({error})") from error


def write_tensors(path: Path, tensors: Mapping[str, Tensor]) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(save({name: value.contiguous() for name, value in tensors.items()}))


def write_voice(folder: Path, manifest: Manifest, takes: Sequence[Take], models: Mapping[str, Tensor]) -> None:
    """Write the labels and models into `folder`, which already holds the audio, and last of all voice.json."""
    labels = {name: torch.cat([getattr(take, name) for take in takes]) for name in _LABELS}
    labels |= {f"{name}_counts": torch.tensor([len(getattr(take, name)) for take in takes]) for name in _LABELS}
    write_tensors(folder / "labels.safetensors", labels)
    write_tensors(folder / "models.safetensors", models)
    rows = [
        {name: value for name, value in vars(take).items() if name not in _LABELS}
        | {"sentence": sentence_to_json(take.sentence)}
        for take in takes
    ]
    listed = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
    (folder / "recordings.json").write_text(f"[\n{listed}\n]\n", "utf-8", newline="\n")
    names = (manifest.audio, "labels.safetensors", "models.safetensors", "recordings.json")
    manifest.files = {name: (folder / name).stat().st_size for name in names}
    write_manifest(folder, manifest)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    with replacing(folder / "voice.json") as temporary:
        temporary.write_text(json.dumps(asdict(manifest), indent=1) + "\n", "utf-8", newline="\n")


def install(finished: Path, output: Path) -> None:
    """Put a finished voice in the place of `output`, in one step where the system can swap folders."""
    if output.is_dir() and any(output.iterdir()):
        if not _swap(finished, output):
            aside = output.rename(finished.with_name("replaced"))
            finished.rename(output)
            finished = aside
        shutil.rmtree(finished, ignore_errors=True)
    else:
        if output.is_dir():
            output.rmdir()
        finished.rename(output)


def _swap(first: Path, second: Path) -> bool:
    import ctypes

    library = ctypes.CDLL(None) if os.name == "posix" else None
    names, here, exchange = (os.fsencode(first), os.fsencode(second)), -100, 2
    if library is not None and hasattr(library, "renameat2"):  # Linux
        return bool(library.renameat2(here, names[0], here, names[1], exchange) == 0)
    return library is not None and hasattr(library, "renamex_np") and library.renamex_np(*names, exchange) == 0  # macOS
