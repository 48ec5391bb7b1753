"""Filter the joined units towards the envelope that natural speech would have had."""

import math
from dataclasses import dataclass, field, replace

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.data.waveform import Waveform
from torchtts.features.envelopes import EnvelopeAnalysis, envelope_analysis
from torchtts.features.splices import describe_splices, sentence_frames
from torchtts.functional.filters import local_mean
from torchtts.nn.mender import Mender, Splices

_DECIBELS = 10 / math.log(10)  # In one unit of log power.
_MOST_CUT, _MOST_BOOST = 8.0, 4.0  # In log power.
_CHANGE_REACH, _DEPTH_REACH = 1, 2  # Frames over which each is averaged.
_MOST_DEEPENING = 2.0


@dataclass(frozen=True)
class Mending:
    """The speaker's own excitation stays as it was recorded, under a zero-phase filter that changes every 10 ms.

    A prediction is an average, so it has shallower formants than any real sound, and following it would fill the
    valleys between them with noise. The formants therefore move as predicted, but get their depth from the units.

    Attributes:
        spectrum, level: the shares of the `Mender`'s change of shape, and of level, that are made.
        depth: of the formants, against that of the units' own.
    """

    inventory: Inventory
    mender: Mender = field(repr=False)
    spectrum: float = 0.6
    level: float = 1.0
    depth: float = 1.2

    def __call__(self, waveform: Waveform) -> Waveform:
        inventory, targets = self.inventory, waveform.selection.targets
        analysis = envelope_analysis(inventory.sample_rate, inventory.median_f0, inventory.device)
        centres, within = sentence_frames(waveform, analysis.hop)
        spectra = analysis.spectra(waveform.audio, centres)
        splices = describe_splices(waveform, inventory, analysis.envelopes(spectra), analysis.hop)
        counts = within & (targets.phone.gather(1, splices.half) > 0)
        change = self._change(splices, counts, analysis)
        audio = analysis.filtered(waveform.audio, centres, spectra, change)
        return replace(waveform, audio=audio, mended=_decibels(change, counts, splices))

    def _change(self, splices: Splices, counts: Tensor, analysis: EnvelopeAnalysis) -> Tensor:
        """(batch, frames, bands) in log power, and 0 where a frame does not count (batch, frames)."""
        envelopes, weights, predicted = splices.envelopes, counts.to(splices.envelopes), self.mender(splices)
        own = envelopes - self.mender.mean
        moved = own + self.spectrum * local_mean(predicted, weights, _CHANGE_REACH)
        formants = moved @ analysis.formants
        depths = torch.stack([side.square().sum(-1) for side in (own @ analysis.formants, formants)], -1)
        had, has = local_mean(depths, weights, _DEPTH_REACH).unbind(-1)
        deepening = (self.depth * (had / has.clamp(min=1e-3)).sqrt()).clamp(max=_MOST_DEEPENING)
        shape = torch.addcmul(moved - own, formants, deepening[..., None] - 1)
        powers = envelopes.exp()
        wanted, shaped = ((powers * side.exp()).sum(-1).log() - powers.sum(-1).log() for side in (predicted, shape))
        return (shape + (self.level * wanted - shaped)[..., None]).clamp(-_MOST_CUT, _MOST_BOOST) * weights[..., None]


def _decibels(change: Tensor, counts: Tensor, splices: Splices) -> Tensor:
    """(batch, half-phones) the root mean square of `change` (batch, frames, bands) over the frames that `counts`."""
    sums = change.new_zeros(splices.phones.shape[:2])
    squares, frames = (sums.scatter_add(1, splices.half, own) for own in (change.square().mean(-1), counts.to(sums)))
    return _DECIBELS * (squares / frames.clamp(min=1)).sqrt()
