"""The equaliser of voices in formats 1 and 2: it moves units towards the spectrum that was predicted for them."""

from dataclasses import dataclass, replace
from functools import lru_cache

import torch
from torch import Tensor

from torchtts.data.acoustics import CEPSTRA, SPECTRA
from torchtts.data.context import halves
from torchtts.data.inventory import Inventory
from torchtts.data.targets import Targets
from torchtts.data.waveform import Waveform
from torchtts.errors import Error
from torchtts.features.frames import BANDS, RATE
from torchtts.functional import ragged
from torchtts.functional.cepstra import band_cosines, mel_bands
from torchtts.functional.filters import fft_size, local_mean
from torchtts.functional.spectra import add_frames, apply_gains, cut_frames

_HOP = 0.008  # Seconds.
_FIRST_FORMANT_TERM = 3  # The cepstra below it hold level and tilt.
_MOST_LOG_GAIN = 1.2


@dataclass(frozen=True)
class Shaping:
    """A gentle, zero-phase equaliser that changes from one quarter of a phone to the next.

    A unit comes from another word, and brings some of that word's colour along. The filter takes part of it out, and
    leaves pitch, timing and fine detail as they were recorded.

    Attributes:
        spectrum, level: the share of the units' distance from the predicted cepstra that is corrected.
        formants: the share by which the formants of sonorants are deepened.
    """

    inventory: Inventory
    spectrum: float = 0.5
    level: float = 0.3
    formants: float = 0.2

    def __call__(self, waveform: Waveform) -> Waveform:
        if not (self.spectrum or self.level or self.formants):
            return waveform
        inventory = self.inventory
        hop = fft_size(round(_HOP * inventory.sample_rate))
        centres, before, share = _frames(waveform.selection.targets, waveform.lengths, hop)
        if not len(centres):
            return waveform
        points = self._changes(waveform).flatten(0, 1)
        change = ragged.rows(points, before).lerp_(ragged.rows(points, before + 1), share[:, None])
        window, cosines = _tables(hop, inventory.sample_rate, inventory.device)
        starts = centres - hop
        audio = waveform.audio.clone()
        for block in ragged.blocks(len(starts), len(window), inventory.device):
            frames = cut_frames(waveform.audio, starts[block], window)
            log_gains = change[block, 1:] @ cosines[1:]
            log_levels = change[block, 0] * cosines[0, 0]
            shaped = torch.fft.irfft(apply_gains(torch.fft.rfft(frames), log_gains, log_levels, _MOST_LOG_GAIN))
            add_frames(audio, starts[block], torch.ones_like(window), shaped.sub_(frames))
        return replace(waveform, audio=audio)

    def _changes(self, waveform: Waveform) -> Tensor:
        """(batch, quarters of phones, `CEPSTRA`) what to add to the mel cepstra."""
        inventory = self.inventory
        selection = waveform.selection
        targets = selection.targets
        if targets.mixture is None:
            raise Error('Shaping needs targets with a mixture. Turn it off: method.tuned({"render.shaping": None})')
        weights = waveform.weights / waveform.weights.sum(-1, keepdim=True)
        units = ragged.rows(inventory.acoustics, selection.units)[..., SPECTRA]
        own = self._by_quarter((units * weights[..., None]).sum(2))
        wanted = self._by_quarter(targets.mixture.mean[..., SPECTRA])
        change = (wanted - own) * ragged.constant((self.level,) + (self.spectrum,) * (CEPSTRA - 1), own.device)
        phone = halves(targets.phone)
        deepening = self.formants * halves(halves(targets.context.is_sonorant))
        change[..., _FIRST_FORMANT_TERM:] += deepening[..., None] * own[..., _FIRST_FORMANT_TERM:]
        return local_mean(change * (phone > 0)[..., None], torch.ones_like(deepening), 1)

    def _by_quarter(self, standardised: Tensor) -> Tensor:
        """(batch, half-phones, 2 * `CEPSTRA`) to (batch, quarters of phones, `CEPSTRA`) in their own unit."""
        return standardised.reshape(len(standardised), -1, CEPSTRA) * self.inventory.scale[:CEPSTRA]


@lru_cache(maxsize=16)
def _tables(hop: int, sample_rate: int, device: torch.device) -> tuple[Tensor, Tensor]:
    """The window (2 * hop,), and what turns cepstra into log amplitudes (`CEPSTRA`, bins)."""
    with torch.device("cpu"), torch.inference_mode(False):
        places = mel_bands(torch.fft.rfftfreq(2 * hop, 1 / sample_rate), RATE, BANDS)
        return torch.hann_window(2 * hop).to(device), (0.5 * band_cosines(places, BANDS, CEPSTRA)).to(device)


def _frames(targets: Targets, lengths: Tensor, hop: int) -> tuple[Tensor, Tensor, Tensor]:
    """The frames of speech, where `lengths` (batch, half-phones) are in samples.

    Frames count from the start of their own sentence and stay within it, so that it sounds the same in any batch.

    Returns:
        Their centres (frames,) in the batch's audio, the quarter of a phone whose middle comes before each, and
        how far each lies from there to the next, from 0 to 1.
    """
    totals = lengths.sum(1)
    ends = lengths.flatten().cumsum(0)
    sentence, number = ragged.expand((totals // hop - 1).clamp(min=0))
    centres = (totals.cumsum(0) - totals)[sentence] + (number + 1) * hop
    half = torch.searchsorted(ends, centres, right=True)
    speech = (targets.phone.flatten()[half] > 0).nonzero()[:, 0]
    centres = centres[speech]
    half = half[speech]
    quarters = 1.5 - 2 * (ends[half] - centres) / lengths.flatten()[half]
    return centres, 2 * half + quarters.floor().long(), quarters - quarters.floor()
