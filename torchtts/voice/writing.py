"""Write a voice, so that it appears whole or not at all."""

import json
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch
from torch import Tensor

from torchtts.data.take import Take
from torchtts.io.files import replacing
from torchtts.io.interchange import sentence_to_json
from torchtts.io.tensors import write_tensors
from torchtts.voice.folder import LABELS
from torchtts.voice.manifest import Manifest


def write_voice(folder: Path, manifest: Manifest, takes: Sequence[Take], models: Mapping[str, Tensor]) -> None:
    """Write the labels and models into `folder`, which already holds the audio, and last of all voice.json."""
    labels = {}
    for field, name in LABELS.items():
        tracks = [getattr(take, field) for take in takes]
        labels[name] = torch.cat(tracks)
        labels[f"{name}_counts"] = torch.tensor([len(track) for track in tracks])
    write_tensors(folder / "labels.safetensors", labels)
    write_tensors(folder / "models.safetensors", models)
    rows = [
        {name: value for name, value in vars(take).items() if name not in LABELS}
        | {"sentence": sentence_to_json(take.sentence)}
        for take in takes
    ]
    listed = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
    (folder / "recordings.json").write_text(f"[\n{listed}\n]\n", "utf-8", newline="\n")
    names = (manifest.audio, manifest.original_audio, "labels.safetensors", "models.safetensors", "recordings.json")
    manifest.files = {name: (folder / name).stat().st_size for name in names if name}
    write_manifest(folder, manifest)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    with replacing(folder / "voice.json") as temporary:
        temporary.write_text(json.dumps(manifest.to_json(), indent=1) + "\n", "utf-8", newline="\n")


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
