"""Cut the planned cycles out of the recordings, and overlap and add them at their new pitch."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts.data.inventory import Inventory
from torchtts.functional import psola, ragged
from torchtts.functional.filters import fft_size
from torchtts.waveform.cycles import Plan

_PHASE_REACH = 700  # Hz. A join may slide by one period of this each way.
_WINDOW_PERIODS = 2.6  # Of the speaker's median F0, in the window that holds a grain.
# Primes that hash a cycle's epoch and copy into an offset, which is the same on every device.
_EPOCH_PRIME = 7919
_COPY_PRIME = 104_729


@dataclass(frozen=True)
class Grains:
    """Where each cycle of a `plan` is cut and laid. The other fields are (cycles,), in samples.

    Attributes:
        marks: its centre in the voice's audio.
        before, after: the recorded periods on its two sides.
        lengths: from its centre to the next one's in the output.
        lags: the part of `lengths` that brings the join after it into phase.
    """

    plan: Plan
    marks: Tensor
    before: Tensor
    after: Tensor
    lengths: Tensor
    lags: Tensor


@dataclass(frozen=True)
class Joined:
    """The grains added up, before their gains and pauses.

    Attributes:
        wave: (samples,) on the scale of 16-bit audio.
        fused: the indices of the cycles that are averaged with others.
    """

    grains: Grains
    wave: Tensor
    fused: Tensor


def cut_grains(plan: Plan) -> Grains:
    cycles = plan.cycles
    marks, before, after = periods(plan.inventory, cycles.epoch)
    lengths = (after * (-plan.shifts).exp()).round().int().clamp(min=1)
    # Noise repeated exactly would buzz, so its repeats come from a little to one side.
    hashed = cycles.epoch * _EPOCH_PRIME + plan.copy * _COPY_PRIME
    offsets = (hashed % after - after // 2).int()
    is_repeated_noise = ~cycles.voiced & (plan.copy > 0)
    return Grains(plan, marks + offsets * is_repeated_noise, before, after, lengths, torch.zeros_like(lengths))


def bring_into_phase(grains: Grains) -> Grains:
    """Change the last cycle before each voiced join, so that the next arrives in phase with what would have come.

    Pitch marks alone do not ensure that, as closures are hard to place in nasals and weak voicing.
    """
    inventory = grains.plan.inventory
    cycles = grains.plan.cycles
    following = cycles.epoch.roll(-1)
    is_join = (cycles.until_join == 0) & (following == cycles.next_run_start)
    joins = (is_join & cycles.voiced & cycles.voiced.roll(-1)).nonzero()[:, 0]
    if not len(joins):
        return grains
    sides = torch.stack([cycles.epoch[joins] + 1, following[joins]])
    marks, before, after = periods(inventory, sides)
    expected, arriving = psola.grains(inventory.audio_around(marks), marks, before, after, window_size(inventory))
    found = psola.best_lags(expected, arriving, inventory.sample_rate // _PHASE_REACH)
    lags = grains.lags.index_put((joins,), found)
    return replace(grains, lengths=(grains.lengths + lags).clamp(min=1), lags=lags)


def overlap_add(grains: Grains) -> Joined:
    audio = grains.plan.inventory.audio_around(grains.marks)
    samples = int(grains.lengths.sum())
    wave = psola.overlap_add_of_size(audio, grains.marks, grains.before, grains.after, grains.lengths, samples)
    return Joined(grains, wave, fused=grains.plan.copy[:0])


def periods(inventory: Inventory, epochs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The sample at each of `epochs`, and the samples since the epoch before and until the one after."""
    previous = ragged.rows(inventory.epochs, (epochs - 1).clamp(min=0))
    marks = ragged.rows(inventory.epochs, epochs)
    following = ragged.rows(inventory.epochs, epochs + 1)
    return marks, (marks - previous).clamp(min=1), (following - marks).clamp(min=1)


def window_size(inventory: Inventory) -> int:
    """An even number of samples that holds one of the speaker's grains."""
    return fft_size(round(_WINDOW_PERIODS * inventory.sample_rate / inventory.median_f0)) // 2 * 2
