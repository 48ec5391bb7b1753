"""From a stored voice to the parts that speak."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from torchtts.annotation.measures import Measures, measure
from torchtts.annotation.takes import Take
from torchtts.errors import Error
from torchtts.methods import METHODS
from torchtts.nn.log_linear import LogLinear
from torchtts.nn.trees import Trees
from torchtts.nn.weights import restore
from torchtts.parts import Parts
from torchtts.prosody.acoustic import AcousticModel
from torchtts.prosody.phrasing import Phrasing
from torchtts.ranks import own_device
from torchtts.selection.inventory import Inventory
from torchtts.selection.tables import cluster_tables, frame_table, unit_tables
from torchtts.storage import TABLES, Manifest, Stored, write_tensors
from torchtts.threads import in_threads


def find_device(name: str | torch.device) -> torch.device:
    try:
        return torch.zeros(1, device=own_device(str(name))).device
    except (RuntimeError, AssertionError, ImportError) as error:
        raise Error(f'The device "{name}" is not available. Use "cpu", or "cuda" with a GPU.') from error


def load_parts(stored: Stored, device: torch.device) -> Parts:
    with stored.reading("models.safetensors"):
        acoustic = restore(AcousticModel, stored.models, "acoustic.").to(device)
    tables = _tables(stored)
    with stored.reading(f"cache/{TABLES}"):
        own = {field.name: tables.pop(field.name).to(device) for field in fields(Inventory) if field.name != "audio"}
    others = {
        name: value.to(device) for name, value in (stored.models | tables).items() if not name.startswith("acoustic.")
    }
    inventory = Inventory(audio=stored.audio.to(device), **own)
    return Parts(stored.manifest.sample_rate, stored.manifest.usual_f0, inventory, acoustic, others)


def load_phrasing(manifest: Manifest, models: Mapping[str, Tensor]) -> Phrasing:
    breaks, accents, rises = (
        LogLinear.unpacked(models, f"phrasing.{name}.") for name in ("breaks", "accents", "rises")
    )
    return Phrasing(breaks, accents, rises, manifest.pauses, manifest.pronunciations)


def derive_tables(
    manifest: Manifest, takes: Sequence[Take], audio: Tensor, models: Mapping[str, Tensor], measures: Sequence[Measures]
) -> dict[str, Tensor]:
    """Everything that is only kept for speed."""
    with torch.device("cpu"), torch.no_grad():
        model = restore(AcousticModel, models, "acoustic.")
        tables = unit_tables(takes, measures, model, manifest.sample_rate, manifest.usual_f0)
        if "cluster" in manifest.methods:
            tables |= cluster_tables(takes, Trees.named(models, "clusters."))
        if "trajectory" in manifest.methods:
            tables |= frame_table(takes, measures, manifest.samples, manifest.sample_rate)
        return tables


def measure_used(manifest: Manifest, takes: Sequence[Take], audio: Tensor) -> list[Measures]:
    frames = any("frames" in METHODS[name].needs for name in manifest.methods if name in METHODS)
    work = partial(
        measure, audio=audio, sample_rate=manifest.sample_rate, usual_f0=manifest.usual_f0, trajectory=frames
    )
    return in_threads(work, [take for take in takes if take.is_used], "Measuring the recordings")


def _tables(stored: Stored) -> dict[str, Tensor]:
    places = stored.cached(TABLES)
    for path in places:
        with suppress(OSError, SafetensorError):  # A damaged cache is derived again.
            return load_file(path)
    manifest, audio = stored.manifest, stored.audio
    with stored.reading("labels.safetensors"), torch.device("cpu"):
        measures = measure_used(manifest, stored.takes, audio)
        tables = derive_tables(manifest, stored.takes, audio, stored.models, measures)
    write_tensors(places[-1], tables)
    return load_file(places[-1])
