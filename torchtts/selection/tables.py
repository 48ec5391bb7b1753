"""Derive the inventory's tables from labelled takes."""

import math
from collections.abc import Iterator, Sequence

import torch
from torch import Tensor

from torchtts.annotation.intonation import standard_scores
from torchtts.annotation.measures import Measures
from torchtts.annotation.takes import GAP, Take
from torchtts.nn.target_cost import TargetCost
from torchtts.nn.trees import Trees
from torchtts.prosody.acoustic import LOG_DURATION, AcousticModel
from torchtts.prosody.script import COLUMN, IDENTITIES, Script, halves, write_script
from torchtts.prosody.tree_targets import FRAME
from torchtts.selection.clusters import cluster_leaves
from torchtts.selection.inventory import UNUSABLE
from torchtts.selection.patterns import describe


def scripts(takes: Sequence[Take]) -> Iterator[Script]:
    """The takes' sentences in order, a few hundred at a time."""
    for first in range(0, len(takes), 256):
        yield write_script([take.sentence for take in takes[first : first + 256]], torch.device("cpu"))


def unit_tables(
    takes: Sequence[Take], measures: Sequence[Measures], model: AcousticModel, sample_rate: int, usual_f0: float
) -> dict[str, Tensor]:
    """The fields of `Inventory` but its audio. `measures` are those of the takes that are used."""
    numbers = torch.tensor([number for number, take in enumerate(takes) if take.is_used])
    takes = [take for take in takes if take.is_used]
    described = [
        [part[halves(script.mask)] for part in (*describe(script), halves(script.context))] for script in scripts(takes)
    ]
    patterns, keys, context = (torch.cat(parts) for parts in zip(*described, strict=True))
    phone = context[:, COLUMN["phone"]]
    counts = torch.tensor([len(item.first) for item in measures])
    epoch_counts = torch.tensor([len(item.epochs) for item in measures])
    epochs_before = (epoch_counts.cumsum(0) - epoch_counts).repeat_interleave(counts)
    acoustics = torch.cat([item.acoustics for item in measures])
    standard = (acoustics - model.mean) / model.scale
    features = torch.cat([TargetCost.unit_features(part, model.hme.whitening) for part in standard.split(8192)])
    channels = _channels(standard, phone, counts).tolist()
    doubt = _doubt(takes, measures, acoustics, phone)
    order = keys.argsort(stable=True)
    gap = round(GAP * sample_rate)
    change = _usual_change(measures)
    return {
        "epochs": torch.cat([item.epochs + take.start - gap for take, item in zip(takes, measures, strict=True)]).int(),
        "voiced": torch.cat([item.voiced for item in measures]),
        "edges": torch.cat([_edges(*pair, change, usual_f0) for pair in zip(measures, channels, strict=True)]),
        "first": (torch.cat([item.first for item in measures]) + epochs_before).int(),
        "last": (torch.cat([item.last for item in measures]) + epochs_before).int(),
        "take": numbers.repeat_interleave(counts).int(),
        "phone": phone.int(),
        "identities": context[:, [COLUMN[name] for name in IDENTITIES]],
        "acoustics": torch.cat([features, doubt[:, None]], 1),
        "order": order.int(),
        "keys": keys[order],
        "patterns": patterns[order].T.contiguous(),
    }


def _edges(item: Measures, channel: float, change: float, usual_f0: float) -> Tensor:
    rest = [item.log_f0 - math.log(usual_f0), item.voiced.float(), torch.full_like(item.log_f0, channel)]
    return torch.cat([item.loudness / change, torch.stack(rest, 1).half()], 1)


def _usual_change(measures: Sequence[Measures]) -> float:
    """How far this speaker's voiced sound moves in four cycles: the unit of join distances for any voice."""
    moves = [(item.loudness[4:] - item.loudness[:-4]).float().norm(dim=1)[item.voiced[4:]] for item in measures[:200]]
    return float(torch.cat(moves).mean().nan_to_num(1.0).clamp(min=0.01))


def _channels(standard: Tensor, phone: Tensor, counts: Tensor) -> Tensor:
    """(takes,) each take's place along the main way in which takes differ in spectrum, whatever their phones."""
    spectra = standard[:, 1:13]
    totals = spectra.new_zeros(int(phone.max()) + 1, 12).index_add(0, phone, spectra)
    means = totals / torch.bincount(phone).clamp(min=1)[:, None]
    take = torch.repeat_interleave(counts)
    colour = spectra.new_zeros(len(counts), 12).index_add(0, take, spectra - means[phone]) / counts[:, None]
    return colour @ torch.linalg.eigh(colour.T @ colour).eigenvectors[:, -1]


def _doubt(takes: Sequence[Take], measures: Sequence[Measures], acoustics: Tensor, phone: Tensor) -> Tensor:
    """(units,) about 1 for each sign of trouble: poor alignment, outlying length, creak, clipping, or a noisy pause."""
    misfit = torch.cat([take.misfit for take in takes]).repeat_interleave(2)
    usable, speech = misfit.isfinite(), phone > 0
    misaligned = standard_scores(torch.where(usable, misfit, 0.0), phone).clamp(min=0)
    outlying = (standard_scores(acoustics[:, LOG_DURATION], phone).abs() - 2).clamp(min=0) * speech
    creak = (10 * torch.cat([item.roughness for item in measures]) - 0.5).clamp(0, 3)
    clipping = (200 * torch.cat([item.clipped for item in measures])).clamp(max=5)
    noise = standard_scores(acoustics[:, 0] + acoustics[:, 13], phone).clamp(min=0) * ~speech
    return torch.where(usable, misaligned + outlying + creak + clipping + noise, UNUSABLE)


def cluster_tables(takes: Sequence[Take], trees: Trees) -> dict[str, Tensor]:
    """The units in the order of their clusters, and those clusters."""
    used = [take for take in takes if take.is_used]
    found = torch.cat([cluster_leaves(trees, script)[halves(script.mask)] for script in scripts(used)])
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
