"""From a voice's folder to the models that speak."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.io.tensors import write_tensors
from torchtts.nn.log_linear import LogLinear
from torchtts.prosody.phrasing import Phrasing
from torchtts.synthesis.models import VoiceModels
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.manifest import Manifest
from torchtts.voice.tables import TABLES, derive_tables, measure_used


def load_models(folder: VoiceFolder, device: torch.device) -> VoiceModels:
    weights, tables = folder.models, _tables(folder)
    with folder.reading(f"cache/{TABLES}"):
        return assemble_models(folder.manifest, folder.audio, weights, tables, device)


def assemble_models(
    manifest: Manifest, audio: Tensor, weights: dict[str, Tensor], tables: dict[str, Tensor], device: torch.device
) -> VoiceModels:
    own = {field.name: tables.pop(field.name).to(device) for field in fields(Inventory) if field.name in tables}
    mean, scale = (weights[f"acoustic.{name}"].to(device) for name in ("mean", "scale"))
    inventory = Inventory(manifest.sample_rate, manifest.median_f0, mean, scale, audio.to(device), **own)
    return VoiceModels(inventory, manifest.language, weights | tables)


def load_phrasing(manifest: Manifest, models: Mapping[str, Tensor]) -> Phrasing:
    breaks, accents, rises = (
        LogLinear.unpacked(models, f"phrasing.{name}.") for name in ("breaks", "accents", "rises")
    )
    return Phrasing(manifest.language, breaks, accents, rises, manifest.pauses, manifest.pronunciations)


def _tables(folder: VoiceFolder) -> dict[str, Tensor]:
    places = folder.cached(TABLES)
    for path in places:
        with suppress(OSError, SafetensorError):  # A damaged cache is derived again.
            return load_file(path)
    audio = folder.audio
    with folder.reading("labels.safetensors"), torch.device("cpu"):
        measures = measure_used(folder.manifest, folder.takes, audio)
        tables = derive_tables(folder.manifest, folder.takes, folder.models, measures)
    write_tensors(places[-1], tables)
    return load_file(places[-1])
