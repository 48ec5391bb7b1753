"""Train the shipped `Clarifier`: first to imitate clear teachers, and then to be understood with the least change."""

import math

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, smooth_l1_loss

from recipes.pretrain.lessons import Lessons
from recipes.pretrain.listener import HOP as LISTENER_HOP
from recipes.pretrain.listener import Listener
from torchtts.features.envelopes import BANDS, HOP, envelope_analysis, formant_projection
from torchtts.features.frames import RATE
from torchtts.nn.clarifier import Clarifier
from torchtts.training.fit import Task
from torchtts.training.schedule import Schedule
from torchtts.waveform.clarifying import DEPTH, HARMONICS, with_deeper_formants

_QUIET_BANDS = 7.0  # A band this far below a frame's strongest, in log power, counts for about half.
_SLOPE_WEIGHT = 1.0
_DEPTH_WEIGHT = 1.0
_COLOUR_SPREAD = 0.3  # Of the random tilt and level, in log power, by which a `Timbre` may be wrong.

# Against the listener's cross-entropy.
_IMITATION_WEIGHT = 0.1
_SIZE_WEIGHT = 0.015
_FLICKER_WEIGHT = 0.06
_PEAKS_WEIGHT = 0.2
_COLOUR_WEIGHT = 0.5
_BOOST_COST = 2.0  # Against a cut of the same size.
_LOUDEST_NOISE = 1e-3  # In amplitude, about 40 dB below the speech.


class ImitationTask(Task):
    """Learn the teacher's envelopes, their slopes in time, and the depth of their formants."""

    def __init__(self, clarifier: Clarifier, schedule: Schedule) -> None:
        super().__init__(schedule)
        self.clarifier = clarifier.requires_grad_()

    def loss(self, batch: Lessons) -> Tensor:
        if self.training:
            batch = _in_another_colour(batch)
        return self.imitation_loss(batch, self.clarifier(batch.splices))

    def imitation_loss(self, batch: Lessons, change: Tensor) -> Tensor:
        clarified = batch.splices.envelopes + change
        below_peak = batch.clear.amax(-1, keepdim=True) - batch.clear
        weights = batch.counts[..., None] / (1 + (below_peak / _QUIET_BANDS).square())
        steady = _mean(smooth_l1_loss(clarified, batch.clear, reduction="none"), weights)
        slopes = _mean((clarified - batch.clear).diff(dim=1).abs(), torch.minimum(weights[:, 1:], weights[:, :-1]))
        # The likeliest envelope is an average, whose formants are shallower than those of any real sound.
        depth = _mean((_formant_depth(clarified) - _formant_depth(batch.clear)).abs(), batch.counts)
        return steady + _SLOPE_WEIGHT * slopes + _DEPTH_WEIGHT * depth


def _mean(values: Tensor, weights: Tensor) -> Tensor:
    return (values * weights).sum() / weights.expand_as(values).sum().clamp(min=1)


def _formant_depth(envelopes: Tensor) -> Tensor:
    """(batch, frames) the root mean square of what is left without level, tilt and broad curve."""
    formants = envelopes @ formant_projection().to(envelopes)
    return (formants.square().mean(-1) + 1e-4).sqrt()


def _in_another_colour(batch: Lessons) -> Lessons:
    """Pupil and teacher through the same random, smooth filter."""
    device = batch.clear.device
    cosines = (math.pi * torch.arange(4, device=device)[:, None] * torch.linspace(0, 1, BANDS, device=device)).cos()
    colour = _COLOUR_SPREAD * torch.randn(len(batch.clear), 1, len(cosines), device=device) @ cosines
    splices = batch.splices._replace(envelopes=batch.splices.envelopes + colour)
    return batch._replace(splices=splices, clear=batch.clear + colour)


class ListeningTask(ImitationTask):
    """Filter the speech itself, so that the `Listener` tells its phones, and change no more than that takes."""

    def __init__(self, clarifier: Clarifier, listener: Listener, schedule: Schedule) -> None:
        super().__init__(clarifier, schedule)
        self.listener = listener.requires_grad_(False)

    def loss(self, batch: Lessons) -> Tensor:
        change = self.clarifier(batch.splices)
        audio, before, after = self._filtered(batch, change)
        is_speech = (batch.phone > 0)[..., None]

        listening_loss = self._listening_loss(audio, batch.phone)
        imitation = self.imitation_loss(batch, change)
        # A boost brings up noise with the speech, and a gain that flickers is heard as roughness.
        size = _mean(change.square() * torch.where(change > 0, _BOOST_COST, 1.0), is_speech)
        flicker = _mean(change.diff(dim=1).square(), is_speech[:, 1:])
        # People are known by the strongest parts of their spectrum, and by its long-term average.
        own = (0.5 * before).exp() * is_speech
        filtered = (0.5 * after).exp() * is_speech
        peaks = ((filtered - own).abs().sum((1, 2)) / own.sum((1, 2))).mean()
        colour = (filtered.sum(1) / own.sum(1)).log().square().mean()
        return (
            listening_loss
            + _IMITATION_WEIGHT * imitation
            + _SIZE_WEIGHT * size
            + _FLICKER_WEIGHT * flicker
            + _PEAKS_WEIGHT * peaks
            + _COLOUR_WEIGHT * colour
        )

    def _filtered(self, batch: Lessons, change: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The audio (batch, samples) as `Clarifying` makes it, and its envelopes before and after."""
        analysis = envelope_analysis(RATE, round(float(batch.median_f0.mean()), -1), change.device)
        is_speech = batch.phone > 0
        voicing = batch.voicing * is_speech
        deepening = (DEPTH - 1) * voicing
        change = with_deeper_formants(batch.splices.envelopes, change, deepening, self.clarifier.mean, analysis)
        change = change @ batch.from_reference * is_speech[..., None]

        rows, samples = batch.audio.shape
        row_starts = samples * torch.arange(rows, device=change.device)[:, None]
        centres = row_starts + analysis.hop * torch.arange(change.shape[1], device=change.device)
        spectra = analysis.spectra(batch.audio.flatten(), centres)
        before = analysis.envelopes(spectra)
        changes = analysis.changes(spectra, before, before + change, HARMONICS * voicing)
        wave = analysis.added(batch.audio.flatten(), centres, changes)
        return wave.view(rows, samples), before, analysis.envelopes(analysis.spectra(wave, centres))

    def _listening_loss(self, audio: Tensor, phone: Tensor) -> Tensor:
        start = 0
        if self.training:  # Another start and some noise, so that no pattern too fine for a person fools the listener.
            start = int(torch.randint(LISTENER_HOP, ()))
            audio = audio + _LOUDEST_NOISE * torch.rand_like(audio[:, :1]) * torch.randn_like(audio)
        logits = self.listener(audio[:, start:])
        seconds = (start + LISTENER_HOP * torch.arange(logits.shape[1], device=audio.device)) / RATE
        wanted = phone[:, (seconds / HOP).round().long().clamp(max=phone.shape[1] - 1)]
        return _mean(cross_entropy(logits.mT, wanted, reduction="none"), wanted > 0)
