"""Write a voice's files."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

from torchtts.data.take import Take
from torchtts.io.audio import write_audio
from torchtts.io.files import write_durably
from torchtts.io.interchange import sentence_to_json
from torchtts.io.tensors import write_tensors
from torchtts.voice.checksums import file_checksum
from torchtts.voice.folder import LABELS, WAV, VoiceFolder
from torchtts.voice.manifest import Manifest, sealed
from torchtts.voice.packed import MEASURES


def write_voice(folder: Path, manifest: Manifest, takes: Sequence[Take], models: Mapping[str, Tensor]) -> None:
    """Write the labels and models into `folder`, which already holds the audio, and last of all voice.json."""
    write_tensors(folder / "labels.safetensors", _labels(takes))
    write_tensors(folder / "models.safetensors", models)
    rows = ",\n".join(json.dumps(_row(take), separators=(",", ":")) for take in takes)
    (folder / "recordings.json").write_text(f"[\n{rows}\n]\n", "utf-8", newline="\n")

    audio = [name for name in (manifest.audio, manifest.original_audio, MEASURES) if (folder / name).is_file()]
    names = [*audio, "labels.safetensors", "models.safetensors", "recordings.json"]
    sizes = {name: (folder / name).stat().st_size for name in names}
    checksums = {name: file_checksum(folder / name) for name in names}
    write_manifest(folder, replace(manifest, files=sizes, checksums=checksums))


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """For files of the current format. A voice that may be older takes `edit_manifest`."""
    _write_json(folder, manifest.to_json())


def edit_manifest(folder: VoiceFolder, **changes: object) -> None:
    """Change fields that every format has, such as the lexicon or the tuning. The voice keeps its format."""
    stored = json.loads(folder.read("voice.json")) | changes
    _write_json(folder.path, stored)


def write_cache(folder: Path, audio: Tensor, tables: Mapping[str, Mapping[str, Tensor]]) -> None:
    """Give a written voice its 16-bit `audio` (samples,) and its `tables`, by the names of their files."""
    voice = VoiceFolder(folder)
    voice.cache.ship(WAV, partial(write_audio, audio=audio, sample_rate=voice.sample_rate, kind="WAV"))
    for name, tensors in tables.items():
        voice.cache.ship(name, partial(write_tensors, tensors=tensors))


def _labels(takes: Sequence[Take]) -> dict[str, Tensor]:
    labels = {}
    for field, name in LABELS.items():
        tracks = [getattr(take, field) for take in takes]
        labels[name] = torch.cat(tracks)
        labels[f"{name}_counts"] = torch.tensor([len(track) for track in tracks])
    return labels


def _row(take: Take) -> dict[str, Any]:
    row = {name: value for name, value in vars(take).items() if name not in LABELS}
    return row | {"sentence": sentence_to_json(take.sentence)}


def _write_json(folder: Path, stored: dict[str, Any]) -> None:
    write_durably(folder / "voice.json", (json.dumps(sealed(stored), indent=1) + "\n").encode())
