"""Check the shape, range and finiteness of what a voice stores. A fault raises `ValueError`.

Checksums find damage, but voices of formats 1 and 2 have none, and a file may have been wrong when it was written.
"""

import math
from collections.abc import Mapping
from dataclasses import fields

import torch
from torch import Tensor

from torchtts.data.take import GAP, Take
from torchtts.data.utterance import phone_symbols
from torchtts.nn.trees import Trees
from torchtts.voice.manifest import Manifest

_NETWORKS = ("acoustic.", "contour.", "clarifier.", "mender.")
_ZEROED_BLOCK = 1024  # Weights. Training never leaves so many zeros in a row, but a failing disk does.
_TIME_SLACK = 0.5  # Seconds by which a label may lie outside its recording.
_UNIT_TABLES = ("first", "last", "take", "phone", "identities", "acoustics", "order", "keys", "manner")
_EPOCH_TABLES = ("epochs", "voiced", "edges")


def check_models(models: Mapping[str, Tensor]) -> None:
    """The networks' shapes are checked as they are loaded into their modules."""
    for name, value in models.items():
        prefix, _, field = name.rpartition(".")
        if field == "log_weights":  # A Gaussian that no frame chose has a weight of 0.
            value = value.exp()
        _check_finite(name, value)
        if field == "scale":
            _require(bool((value > 0).all()), f"{name} is not positive")
        if field == "keys":
            _require(bool((value[1:] > value[:-1]).all()), f"{name} is out of order")
            _require(len(models[f"{prefix}.weight"]) == len(value) + 1, f"{prefix}.weight has the wrong shape")
        if field == "roots":
            _check_trees(Trees.named(models, f"{prefix}."), prefix)
        if name.startswith(_NETWORKS) and field == "weight":
            _require(not _has_zeroed_block(value), f"a part of {name} is zeroed")


def check_take(take: Take, manifest: Manifest) -> None:
    """Its row of recordings.json."""
    gap = round(GAP * manifest.sample_rate)
    is_inside = gap <= take.start <= take.start + take.samples <= manifest.samples - gap
    _require(isinstance(take.start + take.samples, int) and is_inside, f"{take.id} lies outside the audio")
    if take.is_used:
        phones = phone_symbols(take.sentence)
        _require(all(phone in manifest.language.phone_set.index for phone in phones), f"{take.id} has an unknown phone")
        _require(len(phones) == len(take.alignment_cost), f"the phones of {take.id} do not fit their labels")


def check_labels(take: Take, sample_rate: int) -> None:
    """Its part of labels.safetensors."""
    for name, times in (("phone edges", take.edges), ("pitch marks", take.marks)):
        is_inside = (times >= -_TIME_SLACK) & (times <= take.samples / sample_rate + _TIME_SLACK)
        _require(times.ndim == 1 and bool(is_inside.all()), f"the {name} of {take.id} lie outside it")
        is_rising = len(times) < 2 or bool(times[-1] > times[0] and (times.diff() >= 0).all())
        _require(is_rising, f"the {name} of {take.id} are out of order")
    _require(not take.alignment_cost.isnan().any(), f"an alignment cost of {take.id} is not a number")
    if take.is_used:
        _require(len(take.edges) == len(take.alignment_cost) + 1, f"{take.id} has the wrong number of phone edges")


def check_tables(tables: Mapping[str, Tensor], manifest: Manifest) -> None:
    """Those of an `Inventory`, by which the kernels index without looking."""
    units = len(tables["phone"])
    epochs = len(tables["epochs"])
    lengths = dict.fromkeys(_UNIT_TABLES, units) | dict.fromkeys(_EPOCH_TABLES, epochs)
    for name, length in lengths.items():
        _require(len(tables[name]) == length, f"{name} has the wrong shape")
    _require(tables["patterns"].shape[1:] == (units,), "patterns has the wrong shape")
    ends = {
        "epochs": manifest.samples,
        "first": epochs - 1,
        "last": epochs,
        "phone": len(manifest.language.phone_set),
        "order": units,
        "clusters.units": units,
    }
    for name, table in tables.items():
        _check_finite(name, table)
        if name in ends:
            _check_indices(name, table, ends[name])
    _require(bool((tables["first"] < tables["last"]).all()), "a unit is empty")


def _check_trees(trees: Trees, name: str) -> None:
    nodes = len(trees.question)
    for field in fields(trees):
        _require(field.name == "roots" or len(getattr(trees, field.name)) == nodes, f"{name} has the wrong shape")
    _check_indices(f"{name}.roots", trees.roots, nodes)
    _check_indices(f"{name}.children", trees.children, nodes)
    parents = torch.arange(nodes, device=trees.children.device)[:, None]
    _require(bool((trees.children >= parents).all()), f"{name} has a loop")


def _check_finite(name: str, values: Tensor) -> None:
    if values.is_floating_point() and values.numel():
        # The extremes show any NaN or infinity, and take no copy of a large table.
        _require(all(math.isfinite(extreme) for extreme in values.aminmax()), f"{name} is not finite")


def _check_indices(name: str, indices: Tensor, end: int) -> None:
    lowest, highest = indices.aminmax()
    _require(not indices.is_floating_point() and bool(0 <= lowest <= highest < end), f"{name} holds a wrong index")


def _has_zeroed_block(weights: Tensor) -> bool:
    whole_blocks = weights.flatten()[: weights.numel() // _ZEROED_BLOCK * _ZEROED_BLOCK]
    return not whole_blocks.view(-1, _ZEROED_BLOCK).any(1).all()


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
