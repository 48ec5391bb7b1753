"""The shipped mender."""

import math
import random
from collections import Counter
from collections.abc import Sequence

import torch
from torch import Tensor

from recipes.pretrain.speakers import Speaker, draw_sessions
from torchtts.annotation.intonation import with_intonation
from torchtts.building.phrasing import as_predicted, train_classifiers
from torchtts.building.pretrained import Pretrained
from torchtts.features.envelopes import BANDS
from torchtts.features.splices import TRAITS
from torchtts.nn.mender import Mender, Splices
from torchtts.nn.weights import named
from torchtts.training.batches import Batches, split_for_validation
from torchtts.training.fit import fit
from torchtts.training.hme import standardisation
from torchtts.training.mender import MenderTask, mean_envelope
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule
from torchtts.training.splicing import Pairs, Splicer
from torchtts.voice.loading import load_phrasing

_SCHEDULE = Schedule(100, 0, 3000, 2e-3, weight_decay=0.03, validate_every=250)
_SESSIONS, _SESSION_SECONDS = 60, 150
_INVENTORY_SECONDS = (60, 150, 300, 300, 900)
_WARP = 2.0  # Bands by which the middle of the spectrum may move, as in another vocal tract.
_NOISE = (-9.0, -2.0)  # In log power against the mean envelope.


class _VariedTask(MenderTask):
    """Each batch comes from another vocal tract, and some from a noisy room."""

    def training_step(self, batch: Pairs) -> Tensor:
        bands = torch.arange(BANDS, device=self.device)
        place = bands + _WARP * (2 * torch.rand(()) - 1) * (math.pi * bands / (BANDS - 1)).sin()
        warp = (1 - (place - bands[:, None]).abs()).clamp(min=0)
        noise = torch.empty(()).uniform_(*_NOISE) + torch.randn(()) * torch.linspace(-1, 1, BANDS)
        spliced, recorded = (torch.logaddexp(side @ warp, noise) for side in (batch.splices.envelopes, batch.recorded))
        splices = Splices(spliced, *batch.splices[1:])
        return super().training_step(Pairs(splices, recorded, batch.counts))


def _speaker_pairs(speaker: Speaker, sessions: int, pretrained: Pretrained) -> list[Pairs]:
    """Around the speaker's mean envelope. Each session splices from an inventory of another size."""
    manifest, acoustics = speaker.folder.manifest, [item.acoustics for item in speaker.measures]
    speaker.takes = with_intonation(speaker.takes, acoustics, manifest.language)
    models = train_classifiers([take.sentence for take in speaker.takes], manifest.language, pretrained)
    acoustic = pretrained.acoustic(manifest.language)
    acoustic.mean, acoustic.scale = standardisation(acoustics)
    takes = as_predicted(speaker.takes, load_phrasing(manifest, models))
    targets = named(acoustic, "acoustic.") | named(pretrained.contour(manifest.language), "contour.")
    splicer = Splicer(manifest, takes, speaker.measures, speaker.folder.audio, targets)
    pairs, chance = [], random.Random(0)
    for _ in range(sessions):
        spoken = sorted(set(speaker.sample(_SESSION_SECONDS, chance)))
        sources = set(speaker.sample(chance.choice(_INVENTORY_SECONDS), chance)) - set(spoken)
        pairs += splicer.pairs(spoken, sorted(sources))
    mean = mean_envelope(pairs)
    return [Pairs(Splices(own.envelopes - mean, *own[1:]), recorded - mean, counts) for own, recorded, counts in pairs]


def make_pairs(speakers: Sequence[Speaker], pretrained: Pretrained) -> list[Pairs]:
    sessions = Counter(id(speaker) for speaker in draw_sessions(speakers, _SESSIONS))
    return [batch for speaker in speakers for batch in _speaker_pairs(speaker, sessions[id(speaker)], pretrained)]


def train_mender(speakers: Sequence[Speaker], pretrained: Pretrained, run: Run) -> dict[str, Tensor]:
    mender = Mender(len(speakers[0].folder.manifest.language.phone_set), TRAITS, BANDS)
    fit(_VariedTask(mender, _SCHEDULE), Batches(*split_for_validation(make_pairs(speakers, pretrained))), "mender", run)
    return named(mender, "mender.")
