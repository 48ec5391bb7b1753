"""The filter of small voices in format 2: it moves units towards the envelope of the speaker's natural speech."""

from dataclasses import dataclass, field, replace

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.data.waveform import Waveform
from torchtts.features.envelopes import EnvelopeAnalysis, envelope_analysis, level_change
from torchtts.features.splices import decibels_changed, describe_splices, sentence_frames
from torchtts.functional.filters import local_mean
from torchtts.nn.mender import Mender
from torchtts.nn.splices import Splices

_MOST_CUT = 8.0  # In log power.
_MOST_BOOST = 4.0
_CHANGE_REACH = 1  # Frames on each side over which it is averaged.
_DEPTH_REACH = 2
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
        inventory = self.inventory
        targets = waveform.selection.targets
        analysis = envelope_analysis(inventory.sample_rate, inventory.median_f0, inventory.device)
        centres, within = sentence_frames(waveform, analysis.hop)
        spectra = analysis.spectra(waveform.audio, centres)
        splices = describe_splices(waveform, inventory, analysis.envelopes(spectra), analysis.hop)
        counts = within & (targets.phone.gather(1, splices.half) > 0)
        change = self._change(splices, counts, analysis)
        extra_gains = (0.5 * change).expm1() @ analysis.spreading.matrix
        audio = analysis.added(waveform.audio, centres, spectra * extra_gains)
        return replace(waveform, audio=audio, mended=decibels_changed(change, counts, splices))

    def _change(self, splices: Splices, counts: Tensor, analysis: EnvelopeAnalysis) -> Tensor:
        """(batch, frames, bands) in log power, and 0 where a frame does not count (batch, frames)."""
        weights = counts.to(splices.envelopes)
        predicted = self.mender(splices)
        own = splices.envelopes - self.mender.mean
        moved = own + self.spectrum * local_mean(predicted, weights, _CHANGE_REACH)

        formants = moved @ analysis.formants
        own_depth = _depth(own @ analysis.formants, weights)
        deepening = self.depth * (own_depth / _depth(formants, weights).clamp(min=1e-3)).sqrt()
        shape = torch.addcmul(moved - own, formants, deepening.clamp(max=_MOST_DEEPENING) - 1)

        level = self.level * level_change(splices.envelopes, predicted) - level_change(splices.envelopes, shape)
        return (shape + level).clamp(-_MOST_CUT, _MOST_BOOST) * weights[..., None]


def _depth(formants: Tensor, weights: Tensor) -> Tensor:
    """(batch, frames, 1) the sum of squares of `formants` (batch, frames, bands), averaged over a few frames."""
    return local_mean(formants.square().sum(-1, keepdim=True), weights, _DEPTH_REACH)
