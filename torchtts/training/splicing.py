"""Pairs for the `Mender` to learn from: a sentence spliced out of other recordings' units, and its own recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts._support.threads import in_threads
from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.take import Take
from torchtts.features.context import encode_context
from torchtts.features.envelopes import envelope_analysis
from torchtts.features.measures import Measures, half_phone_times, padded_wave
from torchtts.features.splices import describe_splices, sentence_frames
from torchtts.functional import ragged
from torchtts.functional.search import cheapest_path
from torchtts.nn.mender import Splices
from torchtts.synthesis.method import Method
from torchtts.synthesis.methods import hybrid
from torchtts.synthesis.models import VoiceModels
from torchtts.voice.loading import assemble_models
from torchtts.voice.manifest import Manifest
from torchtts.voice.tables import derive_tables

_PHONES_A_BATCH = 300
_SLIDE = 4  # Half hops by which a recorded frame may move, so that bursts and onsets meet their like.
_SLIDE_COST = 0.25  # For each step of a change in the slide, in mean log power.
_STRAY_COST = 0.02  # For each step of the slide itself.


class Pairs(NamedTuple):
    """`recorded` (batch, frames, bands) is the natural envelope of each frame that `counts` (batch, frames)."""

    splices: Splices
    recorded: Tensor
    counts: Tensor


@dataclass
class Splicer:
    """One voice before it has a mender. `takes` are those that it uses, with the accents that it would predict."""

    manifest: Manifest
    takes: Sequence[Take]
    measures: Sequence[Measures]
    audio: Tensor
    models: Mapping[str, Tensor]

    @torch.no_grad()
    def pairs(self, spoken: Sequence[int], sources: Sequence[int]) -> list[Pairs]:
        """The takes numbered `spoken`, each made of the units of the takes numbered `sources`."""
        models = self._models(sources)
        method = hybrid(models).tuned({"render.shaping": None})
        groups = ragged.buckets([len(self.takes[index].alignment_cost) for index in spoken], _PHONES_A_BATCH)
        batches = [[self.takes[spoken[k]] for k in group] for group in groups]
        return in_threads(torch.no_grad()(partial(self._pair, method, models.inventory)), batches)

    def _models(self, sources: Sequence[int]) -> VoiceModels:
        manifest = replace(self.manifest, methods=["hybrid"])
        takes, measures = [self.takes[i] for i in sources], [self.measures[i] for i in sources]
        tables = derive_tables(manifest, takes, self.models, measures)
        return assemble_models(manifest, self.audio, dict(self.models), tables, torch.device("cpu"))

    def _pair(self, method: Method, inventory: Inventory, takes: Sequence[Take]) -> Pairs:
        waveform = method(encode_context([take.sentence for take in takes], self.manifest.language, inventory.device))
        analysis = envelope_analysis(inventory.sample_rate, inventory.median_f0, inventory.device)
        envelopes = analysis.envelopes(analysis.spectra(waveform.audio, sentence_frames(waveform, analysis.hop)[0]))
        splices = describe_splices(waveform, inventory, envelopes, analysis.hop)

        fine_hop = analysis.hop // 2
        waves = ragged.pad([padded_wave(take, self.audio, inventory.sample_rate) for take in takes])[0]
        centres = waves.shape[1] * torch.arange(len(waves))[:, None] + torch.arange(0, waves.shape[1], fine_hop)
        natural = analysis.envelopes(analysis.spectra(waves.flatten(), centres))
        start, end = (
            ragged.pad(side)[0].gather(1, splices.half) for side in zip(*map(half_phone_times, takes), strict=True)
        )
        seconds = start.lerp(end, (splices.frame_cues[..., 0] + 1) / 2)
        recorded = _best_matching(natural, (seconds * inventory.sample_rate / fine_hop).round().long(), splices)

        usable = halves(ragged.pad([take.alignment_cost.isfinite() for take in takes])[0]) & (
            waveform.selection.targets.phone > 0
        )
        counts = usable.gather(1, splices.half) & ragged.length_mask(splices.frames, envelopes.shape[1])
        return Pairs(splices, recorded, counts)


def _best_matching(natural: Tensor, places: Tensor, splices: Splices) -> Tensor:
    """(batch, frames, bands) of `natural` (batch, its frames, bands), from near `places` (batch, frames)."""
    slides = torch.arange(-_SLIDE, _SLIDE + 1)
    around = (places[..., None] + slides).clamp(0, natural.shape[1] - 1)
    candidates = natural[torch.arange(len(natural))[:, None, None], around]
    distances = (candidates - splices.envelopes[:, :, None]).abs().mean(-1) + _STRAY_COST * slides.abs()
    path = cheapest_path(distances, _SLIDE_COST * (slides[:, None] - slides).abs()[None, None], splices.frames)
    return candidates.gather(2, path[..., None, None].expand(-1, -1, 1, natural.shape[2]))[:, :, 0]
