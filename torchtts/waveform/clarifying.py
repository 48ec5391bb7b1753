"""The filter that ends the chain. It makes joined units clear, and gives back the harmonics that joins blur."""

from dataclasses import dataclass, field, replace

import torch
from torch import Tensor

from torchtts.data.acoustics import VOICING
from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.waveform import Waveform
from torchtts.features.envelopes import BANDS, SILENCE, EnvelopeAnalysis, envelope_analysis, level_change
from torchtts.features.splices import decibels_changed, describe_splices, sentence_frames
from torchtts.features.timbre import Timbre, phone_kinds
from torchtts.functional import ragged
from torchtts.functional.filters import local_mean
from torchtts.nn.clarifier import Clarifier
from torchtts.nn.splices import Splices

DEPTH = 1.2
HARMONICS = 0.7

_HOP_STEP = 2  # Samples. At 44.1 kHz the window would be of odd length, whose FFT takes three times as long.
_MOST_CUT = 8.0  # In log power.
_MOST_BOOST = 5.0
_LEAST_VOLUME = 0.01  # Below which speech is too quiet to be worth filtering well.


@dataclass(frozen=True)
class Clarifying:
    """A zero-phase filter that changes every 10 ms. The speaker's own pitch, timing and breath pass through it.

    The `Clarifier` was trained through this very filter, at its default settings.

    Attributes:
        spectrum, level: the shares of its change of shape, and of level, that are made.
        depth: a factor on the formants of voiced sounds.
        harmonics: how much those are sharpened. See `sharpened_changes`.
    """

    inventory: Inventory
    clarifier: Clarifier = field(repr=False)
    timbre: Timbre = field(repr=False)
    spectrum: float = 1.0
    level: float = 1.0
    depth: float = DEPTH
    harmonics: float = HARMONICS

    def __call__(self, waveform: Waveform) -> Waveform:
        inventory = self.inventory
        analysis = envelope_analysis(inventory.sample_rate, inventory.median_f0, inventory.device, _HOP_STEP)
        all_centres, is_inside = sentence_frames(waveform, analysis.hop)
        inside = is_inside.nonzero(as_tuple=True)
        centres = all_centres[inside]
        if not len(centres):
            return waveform
        blocks = ragged.blocks(len(centres), len(analysis.window), inventory.device)
        spectra = []
        envelopes = []
        for block in blocks:
            spectra.append(analysis.spectra(waveform.audio, centres[block]))
            envelopes.append(analysis.envelopes(spectra[-1]))
        own = torch.cat(envelopes)

        padded = own.new_full((*is_inside.shape, BANDS), SILENCE).index_put_(inside, own)
        splices = self._as_reference(describe_splices(waveform, inventory, padded, analysis.hop), waveform)
        is_speech = is_inside & (waveform.selection.targets.phone.gather(1, splices.half) > 0)
        voicing = frame_voicing(inventory, waveform.selection, splices.half) * is_speech
        change = self._change(splices, voicing, analysis) * is_speech[..., None]

        wanted = own + change[inside]
        sharpening = self.harmonics * voicing[inside]
        audio = waveform.audio.clone()
        # A pause's frames are added beyond the end, as even their rounding errors would spoil its silence.
        places = centres.where(is_speech[inside], len(audio) + len(analysis.window))
        for block, part in zip(blocks, spectra, strict=True):
            analysis.add(audio, places[block], analysis.changes(part, own[block], wanted[block], sharpening[block]))
        return replace(waveform, audio=audio, mended=decibels_changed(change, is_speech, splices))

    def _as_reference(self, splices: Splices, waveform: Waveform) -> Splices:
        """Without the speaker's timbre, and at the usual volume, or the network would undo the asked one."""
        targets = waveform.selection.targets
        volume = halves(targets.context.volume).clamp(min=_LEAST_VOLUME).gather(1, splices.half)
        envelopes = (splices.envelopes - 2 * volume.log()[..., None]).clamp(min=SILENCE)
        kinds = ragged.rows(phone_kinds(targets.context.phone_set, volume.device), targets.phone)
        return splices._replace(envelopes=self.timbre.removed_from(envelopes, kinds.gather(1, splices.half)))

    def _change(self, splices: Splices, voicing: Tensor, analysis: EnvelopeAnalysis) -> Tensor:
        """(batch, frames, bands) in log power, at the speaker's own frequencies."""
        own = splices.envelopes
        change = self.clarifier(splices)
        if (self.spectrum, self.level) != (1, 1):
            shape = self.spectrum * change
            change = shape + self.level * level_change(own, change) - level_change(own, shape)
        change = with_deeper_formants(own, change, (self.depth - 1) * voicing, self.clarifier.mean, analysis)
        return change @ self.timbre.from_reference


def frame_voicing(inventory: Inventory, selection: Selection, half: Tensor) -> Tensor:
    """(batch, frames) from 0 to 1, for frames that lie in the half-phones `half` (batch, frames)."""
    units = ragged.rows(inventory.acoustics, selection.units[..., 0])
    voicing = inventory.unstandardised(units, VOICING).gather(1, half)
    return local_mean(voicing[..., None], torch.ones_like(voicing), 1)[..., 0]


def with_deeper_formants(
    own: Tensor, change: Tensor, share: Tensor, mean: Tensor, analysis: EnvelopeAnalysis
) -> Tensor:
    """The `change` to the envelopes `own` (..., bands), within its limits, and with a `share` (...,) more of formants.

    Moving a formant by a smooth filter widens it, and that sounds muffled. `mean` (bands,) is the average envelope.
    """
    changed = own + change
    deepening = share[..., None] * ((changed - mean) @ analysis.formants)
    return (change + deepening - level_change(changed, deepening)).clamp(-_MOST_CUT, _MOST_BOOST)
