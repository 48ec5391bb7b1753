"""From a voice's folder to the models that speak."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import cached_property, partial

import safetensors.torch
import torch
from torch import Tensor

from torchtts.data.inventory import Inventory, PackedSamples
from torchtts.features.measures import Measures
from torchtts.io.tensors import write_tensors
from torchtts.nn.log_linear import LogLinear
from torchtts.prosody.phrasing import Phrasing
from torchtts.synthesis.models import VoiceModels
from torchtts.voice.cache import read_tensors
from torchtts.voice.checks import check_tables
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.manifest import FEATURES, Manifest
from torchtts.voice.packed import MEASURES, unpack_measures
from torchtts.voice.tables import FRAMES, TABLES, derive_tables, frame_table, measure_used

Tables = dict[str, Tensor]


class _StoredModels(VoiceModels):
    """The recorded frames are as large as all other tables together, and only one method needs them."""

    def __init__(self, folder: VoiceFolder, inventory: Inventory, tensors: Mapping[str, Tensor]) -> None:
        super().__init__(inventory, folder.manifest.language, tensors)
        self._folder = folder

    @cached_property
    def recorded_frames(self) -> Tensor:
        return _cached(self._folder, FRAMES, _derive_frames)["frames.recorded"].to(self.inventory.device)


def load_models(folder: VoiceFolder, device: torch.device) -> VoiceModels:
    weights = folder.models
    tables = _cached(folder, TABLES, _derive_tables)
    with folder.reading(f"cache/{TABLES}"):
        check_tables(tables, folder.manifest)
    audio = folder.packed_audio if folder.packed_audio and device.type == "cpu" else folder.audio.to(device)
    with folder.reading("models.safetensors"):
        inventory = _inventory(folder.manifest, audio, weights, tables, device)
    return _StoredModels(folder, inventory, weights | tables)


def assemble_models(
    manifest: Manifest, audio: Tensor, weights: dict[str, Tensor], tables: Tables, device: torch.device
) -> VoiceModels:
    """Of a voice that is not stored."""
    return VoiceModels(
        _inventory(manifest, audio.to(device), weights, tables, device), manifest.language, weights | tables
    )


def load_phrasing(manifest: Manifest, models: Mapping[str, Tensor]) -> Phrasing:
    breaks = LogLinear.unpacked(models, "phrasing.breaks.")
    accents = LogLinear.unpacked(models, "phrasing.accents.")
    rises = LogLinear.unpacked(models, "phrasing.rises.")
    return Phrasing(manifest.language, breaks, accents, rises, manifest.pauses, manifest.pronunciations)


def measure_units(folder: VoiceFolder) -> list[Measures]:
    """The measures of the takes that are used, without trajectories."""
    return measure_used(replace(folder.manifest, methods=["hybrid"]), folder.takes, folder.audio)


def _inventory(
    manifest: Manifest,
    audio: Tensor | PackedSamples,
    weights: Mapping[str, Tensor],
    tables: Tables,
    device: torch.device,
) -> Inventory:
    own = {field.name: tables[field.name].to(device) for field in fields(Inventory) if field.name in tables}
    mean = weights["acoustic.mean"].to(device)
    scale = weights["acoustic.scale"].to(device)
    return Inventory(manifest.sample_rate, manifest.median_f0, mean, scale, audio, **own)


def _cached(folder: VoiceFolder, name: str, derive: Callable[[VoiceFolder], Tables]) -> Tables:
    path = folder.cache.find(name)
    if path is None:
        with torch.device("cpu"):
            path = folder.cache.store(name, partial(write_tensors, tensors=derive(folder)))
    with folder.reading(f"cache/{name}"):
        return read_tensors(path)


def _derive_tables(folder: VoiceFolder) -> Tables:
    measures = _unit_measures(folder)
    with folder.reading("models.safetensors"):
        return derive_tables(folder.manifest, folder.takes, folder.models, measures)


def _unit_measures(folder: VoiceFolder) -> list[Measures]:
    if folder.packed_audio and folder.manifest.features["acoustics"] == FEATURES["acoustics"]:
        with folder.reading(MEASURES):
            return unpack_measures(safetensors.torch.load(folder.read(MEASURES)))
    with folder.reading("labels.safetensors"):
        return measure_units(folder)


def _derive_frames(folder: VoiceFolder) -> Tables:
    measures = measure_used(folder.manifest, folder.takes, folder.audio)
    return frame_table(folder.takes, measures, folder.manifest.samples, folder.sample_rate)
