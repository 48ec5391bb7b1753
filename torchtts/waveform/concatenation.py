"""Join units pitch-synchronously, changing as little as the method asks for."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.data.acoustics import ACOUSTICS, EARLY_LEVEL, LATE_LEVEL, LOG_F0, SEMITONE, VOICING
from torchtts.data.context import halves
from torchtts.data.inventory import EDGE_F0, Inventory
from torchtts.data.selection import Selection
from torchtts.data.waveform import Waveform
from torchtts.features.frames import BANDS
from torchtts.functional import ragged
from torchtts.functional.filters import local_mean
from torchtts.functional.psola import overlap_add_of_size, place
from torchtts.functional.spectra import add_frames
from torchtts.waveform.cycles import Cycles, lay_out, repeat, spread_steps
from torchtts.waveform.fusing import Fusion, periods, phase_lags
from torchtts.waveform.placement import pause_gaps
from torchtts.waveform.tempo import cycle_worth

# In log F0: the most that is smoothed at a join, that a cycle is moved, and that a unit counts towards the drift.
_LARGEST_STEP, _LARGEST_SHIFT, _LARGEST_DRIFT = 0.4, 0.7, 0.3
_LARGEST_GAIN = 1.4  # In log power.
_STRETCH_STEPS = 16  # In a factor e. Rounding errors must not add or drop a cycle.
_RISE_SLACK = SEMITONE
_PITCH_STEPS = 4  # In a semitone. Rounding errors must not move a cycle.
_FULL_SCALE = 32768  # Of 16-bit samples.
_SCATTER_PRIMES = (7919, 104_729)  # They hash an epoch and its repeat number.
_BYTES, _BYTES_FUSING_ALL = 6, 32  # Of working memory, for each phone and each Hz of the sample rate.
_DRIFT_REACH = 6  # Quarters of a phone.
_LOG_AMPLITUDE = 0.5 / math.sqrt(BANDS)  # For each unit of cepstral coefficient 0.


@dataclass(frozen=True)
class Concatenation:
    """Copy natural runs, and overlap-add cycles where something changes.

    Attributes:
        drift: the share of the units' slow drift from the target F0 that is corrected, which keeps their fine detail.
        f0, duration: the share of a unit's distance from its target that is corrected.
        tolerance: the factor by which a unit may be shorter or longer than its target without any change.
        smoothing: cycles on each side of a join over which a step in F0 is spread.
        steadiness: how much more the steady middles of phones are shortened in fast speech than their edges.
        phase: whether the two sides of a join are brought into phase.
        shaping, mending: filters that follow, in this order.
    """

    inventory: Inventory
    drift: float = 0.0
    f0: float = 0.0
    duration: float = 0.0
    tolerance: float = 1.0
    smoothing: int = 0
    steadiness: float = 1.5
    phase: bool = True
    fusion: Fusion = Fusion()
    shaping: Callable[[Waveform], Waveform] | None = None
    mending: Callable[[Waveform], Waveform] | None = None

    @property
    def bytes_a_phone(self) -> int:
        fuses_all = self.fusion.share and self.fusion.poor is None
        return (_BYTES_FUSING_ALL if fuses_all else _BYTES) * self.inventory.sample_rate

    def __call__(self, selection: Selection) -> Waveform:
        inventory, targets = self.inventory, selection.targets
        context = targets.context
        cycles = lay_out(inventory, selection)
        weights = self.fusion.unit_weights(inventory, selection)
        shift = self._pitch_change(selection, cycles)
        density = cycles.of(self._stretch(selection)) * shift.exp()
        if context.is_fast:
            density = density * cycle_worth(inventory, targets, cycles, self.steadiness)
        gain = self._gain(selection, weights, cycles)
        if self.smoothing:
            steps = spread_steps(cycles, inventory.edges[:, EDGE_F0], self.smoothing, _LARGEST_STEP, inventory.voiced)
            is_free = cycles.voiced & cycles.of((targets.phone > 0) & ~halves(context.rise))
            shift = shift + (1 - self.f0) * steps * is_free
        source, number = repeat(cycles, density, targets.phone.shape[1])
        cycles, shift, gain = cycles.pick(source), shift.index_select(0, source), gain.index_select(0, source)

        marks, before, after = periods(inventory, cycles.epoch)
        lengths = (after * (-shift).exp()).round().int().clamp(min=1)
        # Noise repeated exactly would buzz, so its repeats come from a little to one side.
        hashed = cycles.epoch * _SCATTER_PRIMES[0] + number * _SCATTER_PRIMES[1]
        scatter = (hashed % after - after // 2).int()
        marks = marks + scatter * (~cycles.voiced & (number > 0))
        lags = phase_lags(inventory, cycles) if self.phase else torch.zeros_like(lengths)
        lengths = (lengths + lags).clamp(min=1)
        fused, corrections = self.fusion.corrections(inventory, selection, weights, cycles, lags)
        tally = torch.stack([lengths, cycles.voiced, torch.zeros_like(cycles.half).index_fill_(0, fused, 1)], 1)
        tally = tally.new_zeros(targets.phone.numel(), 3).index_add_(0, cycles.half, tally).view(len(weights), -1, 3)
        gaps = pause_gaps(targets, tally[..., 0], inventory.sample_rate)
        sounding, silent = torch.stack([lengths.sum(), gaps.sum()]).tolist()

        wave = overlap_add_of_size(inventory.audio, marks, before, after, lengths, sounding)
        size, centres = corrections.shape[1], (lengths.cumsum(0) - lengths).index_select(0, fused)
        add_frames(wave, centres - size // 2, wave.new_ones(size), corrections)
        silence_before = gaps.flatten().cumsum(0).view_as(gaps) - gaps
        audio = place(wave, lengths, gain / _FULL_SCALE, cycles.of(silence_before), sounding + silent)
        waveform = Waveform(selection, audio, tally[..., 0] + gaps, weights, tally[..., 1:])
        shaped = self.shaping(waveform) if self.shaping else waveform
        return self.mending(shaped) if self.mending else shaped

    def _pitch_change(self, selection: Selection, cycles: Cycles) -> Tensor:
        """(cycles,) in log F0."""
        inventory, targets = self.inventory, selection.targets
        context = targets.context
        own = inventory.edges[cycles.epoch, EDGE_F0].float() + math.log(inventory.median_f0)
        lacking = (_on_cycles(targets.log_f0, cycles) - own).clamp(-_LARGEST_SHIFT, _LARGEST_SHIFT)
        drift = _on_cycles(self.drift * _drift(inventory, selection), cycles) if self.drift else 0.0
        # A question is raised only as far as its units fall well short of the rise.
        rise = ((1 - self.f0) * lacking - drift - _RISE_SLACK).clamp(min=0) * cycles.of(halves(context.rise))
        change = self.f0 * lacking + drift + rise + SEMITONE * cycles.of(halves(context.pitch))
        # A voice that trails into a pause, or starts in one, goes with the speech beside it.
        speech = cycles.of(targets.phone > 0)
        beside = torch.where(cycles.half % 2 == 0, ragged.latest(speech), ragged.soonest(speech))
        return change.index_select(0, beside) * (cycles.voiced & (speech | ~cycles.is_inmost))

    def _stretch(self, selection: Selection) -> Tensor:
        """(batch, half-phones) factors on duration."""
        inventory, targets = self.inventory, selection.targets
        epochs = inventory.epochs
        seconds = (ragged.rows(epochs, selection.last) - ragged.rows(epochs, selection.first)) / inventory.sample_rate
        wanted, allowed = (targets.duration / seconds).log(), math.log(self.tolerance)
        excess = (wanted - wanted.clamp(-allowed, allowed)).clamp(-1.0, 1.0)
        change = (self.duration * excess * _STRETCH_STEPS).round() / _STRETCH_STEPS
        return torch.where(targets.phone > 0, change.exp() / halves(targets.context.rate), 1.0)

    def _gain(self, selection: Selection, weights: Tensor, cycles: Cycles) -> Tensor:
        """(cycles,) factors on amplitude."""
        inventory, targets = self.inventory, selection.targets
        # Noise cannot be averaged, so a voiceless unit only takes the mean power of the N best.
        acoustics = ragged.rows(inventory.acoustics, selection.units)
        to_log_amplitude = inventory.scale[EARLY_LEVEL] * _LOG_AMPLITUDE
        level = (acoustics[..., EARLY_LEVEL] + acoustics[..., LATE_LEVEL]) * to_log_amplitude
        power = ((level - level[..., :1]).exp() * weights).sum(-1) / weights.sum(-1)
        change = 0.5 * cycles.of(power.log().clamp(-_LARGEST_GAIN, _LARGEST_GAIN)) * ~cycles.voiced
        is_pause = cycles.of(targets.phone == 0)
        # A pause's edges fade to nothing where they meet its silence.
        edge = torch.where(cycles.half % 2 == 0, 1 - cycles.place, cycles.place)
        fade = torch.where(is_pause, (2 * edge).clamp(max=1) * ~cycles.is_inmost, 1.0)
        return change.exp() * fade * cycles.of(halves(targets.context.volume))


def _drift(inventory: Inventory, selection: Selection) -> Tensor:
    """(batch, half-phones, 2) how far the voiced units around each point lie below their targets, in log F0."""
    targets = selection.targets
    acoustics = inventory.unstandardised(ragged.rows(inventory.acoustics, selection.units[..., 0]), slice(ACOUSTICS))
    lacking = (targets.log_f0 - acoustics[..., LOG_F0]).clamp(-_LARGEST_DRIFT, _LARGEST_DRIFT)
    voicing = halves(acoustics[..., VOICING] * (targets.phone > 0))
    return local_mean(lacking.flatten(1)[..., None], voicing, _DRIFT_REACH).view_as(lacking)


def _on_cycles(log_f0: Tensor, cycles: Cycles) -> Tensor:
    """(cycles,) the line through the points `log_f0` (batch, half-phones, 2)."""
    points = torch.nn.functional.pad(log_f0.flatten(1), (1, 1), mode="replicate")
    points = (points / SEMITONE * _PITCH_STEPS).round() * (SEMITONE / _PITCH_STEPS)
    around, position = cycles.of(points.unfold(1, 4, 2)), 2 * cycles.place + 0.5
    left, right = (around.gather(1, position.long()[:, None] + step)[:, 0] for step in (0, 1))
    return left.lerp(right, position.frac())
