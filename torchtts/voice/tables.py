"""Derive the inventory's tables from labelled takes."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import torch
from torch import Tensor

from torchtts._support.threads import in_threads
from torchtts.data.acoustics import CEPSTRA, EARLY, EARLY_LEVEL, FRAME, LATE_LEVEL, LOG_DURATION
from torchtts.data.context import COLUMN, IDENTITIES, column_sizes, halves
from torchtts.data.inventory import EXCLAIMED, SAID_ALONE, UNUSABLE
from torchtts.data.language import Language
from torchtts.data.take import GAP, Take
from torchtts.features.context import encode_takes
from torchtts.features.measures import Measures, measure
from torchtts.features.scores import standard_scores
from torchtts.nn.target_cost import TargetCost
from torchtts.nn.trees import Trees
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.selection.clusters import cluster_leaves
from torchtts.selection.patterns import describe
from torchtts.synthesis.methods import extra_models
from torchtts.voice.manifest import Manifest

# The files in a voice's cache. A change to how one is derived needs a new name.
TABLES = "tables-2.safetensors"
FRAMES = "frames-1.safetensors"

_LONGEST_REPLY = 2  # Words.
_CHANGE_CYCLES = 4  # Over which the usual change of the sound is measured,
_CHANGE_TAKES = 200  # in at most so many takes.
# The signs of trouble that count towards a unit's defects.
_OUTLYING = 2.0  # Standard deviations of log duration.
_CREAK = 10.0  # For each unit of `Measures.roughness`.
_USUAL_CREAK = 0.5
_MOST_CREAK = 3.0
_CLIPPING = 200.0  # For a unit whose every sample is clipped.
_MOST_CLIPPING = 5.0


def derive_tables(
    manifest: Manifest, takes: Sequence[Take], models: Mapping[str, Tensor], measures: Sequence[Measures]
) -> dict[str, Tensor]:
    """The tables of the units. `measures` are those of the takes that are used."""
    with torch.device("cpu"), torch.no_grad():
        model = AcousticModel.stored(models, column_sizes(manifest.language))
        tables = unit_tables(takes, measures, model, manifest)
        if "cluster" in manifest.methods:
            tables |= cluster_tables(takes, Trees.named(models, "clusters."), manifest.language)
        return tables


def measure_used(manifest: Manifest, takes: Sequence[Take], audio: Tensor) -> list[Measures]:
    trajectory = "frames" in extra_models(manifest.methods)
    work = partial(
        measure, audio=audio, sample_rate=manifest.sample_rate, median_f0=manifest.median_f0, trajectory=trajectory
    )
    return in_threads(work, [take for take in takes if take.is_used], "Measuring the recordings")


def unit_tables(
    takes: Sequence[Take], measures: Sequence[Measures], model: AcousticModel, manifest: Manifest
) -> dict[str, Tensor]:
    """The tables of `Inventory`."""
    numbers = torch.tensor([number for number, take in enumerate(takes) if take.is_used])
    takes = [take for take in takes if take.is_used]
    described = [
        [part[halves(context.mask)] for part in (*describe(context), halves(context.columns))]
        for context in encode_takes(takes, manifest.language)
    ]
    patterns, keys, columns = (torch.cat(parts) for parts in zip(*described, strict=True))
    phone = columns[:, COLUMN["phone"]]
    counts = torch.tensor([len(item.first) for item in measures])
    epoch_counts = torch.tensor([len(item.epochs) for item in measures])
    epochs_before = (epoch_counts.cumsum(0) - epoch_counts).repeat_interleave(counts)
    acoustics = torch.cat([item.acoustics for item in measures])
    standard = (acoustics - model.mean) / model.scale
    features = torch.cat([TargetCost.unit_features(part, model.hme.whitening) for part in standard.split(8192)])
    channels = _channels(standard, phone, counts).tolist()
    defects = _defects(takes, measures, acoustics, phone)
    order = keys.argsort(stable=True)
    gap = round(GAP * manifest.sample_rate)
    change = _usual_change(measures)
    return {
        "epochs": torch.cat([item.epochs + take.start - gap for take, item in zip(takes, measures, strict=True)]).int(),
        "voiced": torch.cat([item.voiced for item in measures]),
        "edges": torch.cat(
            [_edges(*pair, change, manifest.median_f0) for pair in zip(measures, channels, strict=True)]
        ),
        "first": (torch.cat([item.first for item in measures]) + epochs_before).int(),
        "last": (torch.cat([item.last for item in measures]) + epochs_before).int(),
        "take": numbers.repeat_interleave(counts).int(),
        "phone": phone.int(),
        "identities": columns[:, [COLUMN[name] for name in IDENTITIES]],
        "acoustics": torch.cat([features, defects[:, None]], 1),
        "order": order.int(),
        "keys": keys[order],
        "patterns": patterns[order].T.contiguous(),
        "manner": torch.tensor([_manner(take) for take in takes]).repeat_interleave(counts).int(),
    }


def _manner(take: Take) -> int:
    exclaimed = EXCLAIMED if take.sentence.tone == "exclamation" else 0
    said_alone = SAID_ALONE if len(take.sentence.words) <= _LONGEST_REPLY else 0
    return exclaimed | said_alone


def _edges(item: Measures, channel: float, change: float, median_f0: float) -> Tensor:
    rest = [item.log_f0 - math.log(median_f0), item.voiced.float(), torch.full_like(item.log_f0, channel)]
    return torch.cat([item.loudness / change, torch.stack(rest, 1).half()], 1)


def _usual_change(measures: Sequence[Measures]) -> float:
    """How far this speaker's voiced sound moves in a few cycles: the unit of join distances for any voice."""
    step = _CHANGE_CYCLES
    moves = [
        (item.loudness[step:] - item.loudness[:-step]).float().norm(dim=1)[item.voiced[step:]]
        for item in measures[:_CHANGE_TAKES]
    ]
    return float(torch.cat(moves).mean().nan_to_num(1.0).clamp(min=0.01))


def _channels(standard: Tensor, phone: Tensor, counts: Tensor) -> Tensor:
    """(takes,) each take's place along the main way in which takes differ in spectrum, whatever their phones."""
    spectra = standard[:, EARLY_LEVEL + 1 : EARLY.stop]
    totals = spectra.new_zeros(int(phone.max()) + 1, CEPSTRA - 1).index_add(0, phone, spectra)
    means = totals / torch.bincount(phone).clamp(min=1)[:, None]
    take = torch.repeat_interleave(counts)
    colour = spectra.new_zeros(len(counts), CEPSTRA - 1).index_add(0, take, spectra - means[phone]) / counts[:, None]
    return colour @ torch.linalg.eigh(colour.T @ colour).eigenvectors[:, -1]


def _defects(takes: Sequence[Take], measures: Sequence[Measures], acoustics: Tensor, phone: Tensor) -> Tensor:
    """(units,) about 1 for each sign of trouble: poor alignment, outlying length, creak, clipping, or a noisy pause."""
    alignment_cost = torch.cat([take.alignment_cost for take in takes]).repeat_interleave(2)
    usable, speech = alignment_cost.isfinite(), phone > 0
    misaligned = standard_scores(torch.where(usable, alignment_cost, 0.0), phone).clamp(min=0)
    outlying = (standard_scores(acoustics[:, LOG_DURATION], phone).abs() - _OUTLYING).clamp(min=0) * speech
    creak = (_CREAK * torch.cat([item.roughness for item in measures]) - _USUAL_CREAK).clamp(0, _MOST_CREAK)
    clipping = (_CLIPPING * torch.cat([item.clipped for item in measures])).clamp(max=_MOST_CLIPPING)
    noise = standard_scores(acoustics[:, EARLY_LEVEL] + acoustics[:, LATE_LEVEL], phone).clamp(min=0) * ~speech
    return torch.where(usable, misaligned + outlying + creak + clipping + noise, UNUSABLE)


def cluster_tables(takes: Sequence[Take], trees: Trees, language: Language) -> dict[str, Tensor]:
    """The units in the order of their clusters, and those clusters."""
    used = [take for take in takes if take.is_used]
    found = torch.cat(
        [cluster_leaves(trees, context)[halves(context.mask)] for context in encode_takes(used, language)]
    )
    leaves, units = found.sort(stable=True)
    return {"clusters.leaves": leaves, "clusters.units": units.int()}


def frame_table(
    takes: Sequence[Take], measures: Sequence[Measures], samples: int, sample_rate: int
) -> dict[str, Tensor]:
    """The trajectory of the voice's whole audio."""
    table = torch.zeros(round(samples / sample_rate / FRAME) + 4, measures[0].trajectory.shape[1], dtype=torch.half)
    for take, item in zip((take for take in takes if take.is_used), measures, strict=True):
        first = round((take.start / sample_rate - GAP) / FRAME)
        table[first : first + len(item.trajectory)] = item.trajectory
    return {"frames.recorded": table}
