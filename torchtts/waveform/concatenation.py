"""Join units pitch-synchronously, changing as little as the method asks for.

The recordings are divided into *cycles*: from one glottal closure to the next in voiced speech, and about 5 ms
elsewhere. Each cycle of the chosen units is given a new pitch and level, and is dropped or repeated to reach a new
length. It is then cut out under a window, as a *grain*, and the grains are overlapped and added (PSOLA). A cycle that
needs no change comes out exactly as it was recorded.
"""

from collections.abc import Callable
from dataclasses import dataclass

from torchtts.data.inventory import Inventory
from torchtts.data.selection import Selection
from torchtts.data.waveform import Waveform
from torchtts.waveform.cycles import Plan, lay_out
from torchtts.waveform.fusing import Fusion
from torchtts.waveform.grains import bring_into_phase, cut_grains, overlap_add
from torchtts.waveform.level import cycle_gains
from torchtts.waveform.pauses import place_pauses
from torchtts.waveform.pitch import pitch_shifts, smooth_joins
from torchtts.waveform.timing import cycle_repeats, repeat_cycles, stretches

# Working memory, in bytes for each phone and each Hz of the sample rate.
_BYTES = 6
_BYTES_FUSING_ALL = 32


@dataclass(frozen=True)
class Concatenation:
    """The settings of the chain of steps in `__call__`.

    Attributes:
        drift: the share of the units' slow drift from the target F0 that is corrected, which keeps their fine detail.
        f0: the share of each cycle's distance from the target F0 that is corrected.
        duration: the share of a unit's distance from its target length that is corrected.
        tolerance: the factor by which a unit may be shorter or longer than its target without any change.
        smoothing: cycles on each side of a join over which a step in F0 is spread.
        steadiness: how much more the steady middles of phones are shortened in fast speech than their edges.
        phase: whether the two sides of a join are brought into phase.
        fusion: which cycles are averaged with those of other units.
        shaping: the equaliser of voices in formats 1 and 2.
        mending: the filter that ends the chain, which is `Clarifying`, or `Mending` in small voices of format 2.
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

    def __call__(self, selection: Selection) -> Waveform:
        plan = self.plan(selection)
        grains = cut_grains(plan)
        if self.phase:
            grains = bring_into_phase(grains)
        joined = overlap_add(grains)
        joined = self.fusion.fuse(joined)
        waveform = place_pauses(joined)
        if self.shaping:
            waveform = self.shaping(waveform)
        if self.mending:
            waveform = self.mending(waveform)
        return waveform

    def plan(self, selection: Selection) -> Plan:
        """Decide which cycles are said, how often, how high and how loud. No samples are touched yet."""
        inventory = self.inventory
        weights = self.fusion.unit_weights(inventory, selection)
        cycles = lay_out(inventory, selection)
        shifts = pitch_shifts(inventory, selection, cycles, self.f0, self.drift)
        stretch = stretches(inventory, selection, self.duration, self.tolerance)
        repeats = cycle_repeats(inventory, selection.targets, cycles, stretch, shifts, self.steadiness)
        if self.smoothing:
            shifts = shifts + (1 - self.f0) * smooth_joins(inventory, selection.targets, cycles, self.smoothing)
        gains = cycle_gains(inventory, selection, weights, cycles)
        source, copy = repeat_cycles(cycles, repeats, selection.targets)
        return Plan(inventory, selection, weights, cycles.pick(source), copy, shifts[source], gains[source])

    @property
    def bytes_a_phone(self) -> int:
        fuses_all = self.fusion.share and self.fusion.poor is None
        return (_BYTES_FUSING_ALL if fuses_all else _BYTES) * self.inventory.sample_rate
