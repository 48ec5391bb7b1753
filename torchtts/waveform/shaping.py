"""Filter the joined units towards the spectrum that was predicted for them."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts.annotation.alignment import BANDS, RATE
from torchtts.functional import ragged
from torchtts.functional.cepstra import band_cosines, mel_bands
from torchtts.functional.filters import fft_size, local_mean
from torchtts.parts import Parts
from torchtts.phones import SONORANT
from torchtts.prosody.acoustic import CEPSTRA
from torchtts.prosody.script import halves
from torchtts.prosody.targets import Targets
from torchtts.selection.inventory import Selection
from torchtts.waveform.rendered import Rendered

_HOP = 0.008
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

    spectrum: float = 0.5
    level: float = 0.3
    formants: float = 0.1

    def __call__(self, parts: Parts, targets: Targets, selection: Selection, rendered: Rendered) -> Rendered:
        hop = fft_size(round(_HOP * parts.sample_rate))
        centres, quarter = _frames(targets, rendered.lengths, hop)
        if not len(centres):
            return rendered
        points = self._changes(parts, targets, selection, rendered).flatten(0, 1)
        before, share = quarter.long(), quarter.frac().float()[:, None]
        change = ragged.rows(points, before).lerp_(ragged.rows(points, before + 1), share)

        window = torch.hann_window(2 * hop, device=parts.device)
        spectra = torch.fft.rfft(ragged.rows(rendered.audio.unfold(0, 2 * hop, 1), centres - hop).mul_(window))
        hertz = torch.fft.rfftfreq(2 * hop, 1 / parts.sample_rate, device=parts.device)
        cosines = 0.5 * band_cosines(mel_bands(hertz, RATE, BANDS), BANDS, CEPSTRA)  # From log power to log amplitude.
        gain = (change[:, 1:] @ cosines[1:]).clamp_(-_MOST_LOG_GAIN, _MOST_LOG_GAIN).exp_()
        power = spectra.real.square().add_(spectra.imag.square()).add_(1e-12)
        same_power = (power.sum(1, keepdim=True) / power.mul_(gain).mul_(gain).sum(1, keepdim=True)).sqrt()
        gain *= same_power * (change[:, :1] * cosines[0, 0]).exp()

        corrections = torch.fft.irfft(spectra.mul_(gain.sub_(1)))
        places = centres[:, None] + torch.arange(-hop, hop, device=parts.device)
        # At most two frames meet in a sample, so the order in which a GPU adds them cannot matter.
        added = torch.zeros_like(rendered.audio).index_add_(0, places.flatten(), corrections.flatten())
        return replace(rendered, audio=added.add_(rendered.audio))

    def _changes(self, parts: Parts, targets: Targets, selection: Selection, rendered: Rendered) -> Tensor:
        """(batch, quarters of phones, `CEPSTRA`) what to add to the mel cepstra."""
        assert targets.mixture is not None and rendered.weights is not None
        weights = rendered.weights / rendered.weights.sum(-1, keepdim=True)
        units = ragged.rows(parts.inventory.acoustics, selection.units)[..., : 2 * CEPSTRA]
        own, wanted = (
            standard.reshape(len(units), -1, CEPSTRA) * parts.acoustic.scale[:CEPSTRA]
            for standard in ((units * weights[..., None]).sum(2), targets.mixture.mean[..., : 2 * CEPSTRA])
        )
        change = (wanted - own) * own.new_tensor([self.level] + [self.spectrum] * (CEPSTRA - 1))
        phone = halves(targets.phone)
        deepening = self.formants * ragged.rows(own.new_tensor(SONORANT), phone)
        change[..., _FIRST_FORMANT_TERM:] += deepening[..., None] * own[..., _FIRST_FORMANT_TERM:]
        return local_mean(change * (phone > 0)[..., None], torch.ones_like(deepening), 1)


def _frames(targets: Targets, lengths: Tensor, hop: int) -> tuple[Tensor, Tensor]:
    """The frames of speech, where `lengths` (batch, half-phones) are in samples.

    Frames count from the start of their own sentence and stay within it, so that it sounds the same in any batch.

    Returns:
        Their centres (frames,) in the batch's audio, and their places (frames,) along its quarters of phones.
    """
    totals, ends = lengths.sum(1), lengths.flatten().cumsum(0)
    sentence, number = ragged.expand((totals // hop - 1).clamp(min=0))
    centres = (totals.cumsum(0) - totals)[sentence] + (number + 1) * hop
    half = torch.searchsorted(ends, centres, right=True)
    speech = (targets.phone.flatten()[half] > 0).nonzero()[:, 0]
    centres, half = centres[speech], half[speech]
    return centres, 2 * (half + 1 - (ends[half] - centres).double() / lengths.flatten()[half]) - 0.5
