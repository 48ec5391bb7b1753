"""Teach the pitch marker from the recordings whose first marks are cleanest (Lessac 4.2)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from torchtts.functional.excitation import BLOCK, SIGNAL_RATE, Excitation
from torchtts.functional.filters import correlate
from torchtts.functional.pitch_marks import group_delay_marks, irregularity
from torchtts.nn.pitch_marker import PitchMarker
from torchtts.training.batches import Batches, split_for_validation
from torchtts.training.fit import Task, fit
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

_BLOCKS_A_BATCH = 1024
_VALIDATION_BATCHES = 20
_BELL_WIDTH = 2.0  # Samples: the standard deviation of the spike that is wanted at each mark.
_BELL_REACH = 8  # Samples on each side.
_STARTING_LOGIT = -3.0  # Of a closure, which is rare.
_FROM_GROUP_DELAY = Schedule(epochs=100, least_steps=700, most_steps=700, learning_rate=6e-3, validate_every=100)
_FROM_OWN_MARKS = replace(_FROM_GROUP_DELAY, least_steps=1000, most_steps=1000)

Marked = tuple[Excitation, Tensor]  # A recording, and its marks in seconds.


class PitchMarkerTask(Task):
    def __init__(self, marker: PitchMarker, schedule: Schedule) -> None:
        super().__init__(schedule)
        self.marker = marker.requires_grad_()

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        """The cross-entropy between the network's output and a narrow bell at each closure."""
        inputs, bells = batch
        return nn.functional.binary_cross_entropy_with_logits(self.marker.layers(inputs), bells)


class _Blocks(Sequence[tuple[Tensor, Tensor]]):
    """Batches of random milliseconds of some recordings, cut out as they are asked for."""

    def __init__(self, recordings: Sequence[Marked]) -> None:
        fast = torch.cat([pad(item.fast, (0, -item.fast.shape[1] % BLOCK)) for item, _ in recordings], 1)
        self.views = PitchMarker.views(fast, torch.cat([item.slow for item, _ in recordings]))
        self.bells = torch.cat([_bells(marks, len(item.slow) * BLOCK) for item, marks in recordings]).view(-1, BLOCK)
        order = torch.randperm(len(self.bells), generator=torch.Generator().manual_seed(0))
        self.batches = order.to(fast.device).split(_BLOCKS_A_BATCH)

    def __len__(self) -> int:
        return len(self.batches)

    def __getitem__(self, index: Any) -> Any:
        blocks = self.batches[index]
        return torch.cat([view[blocks] for view in self.views], 1), self.bells[blocks]


def teach_marker(marker: PitchMarker, recordings: Sequence[Marked], schedule: Schedule, run: Run) -> PitchMarker:
    training, validation = map(_Blocks, split_for_validation(recordings))
    fit(
        PitchMarkerTask(marker, schedule),
        Batches(training, list(islice(validation, _VALIDATION_BATCHES))),
        "pitch marker",
        run,
    )
    return marker.to(run.device)


def cleaner_half(items: Sequence[Excitation], marks: Sequence[Tensor]) -> list[Marked]:
    """The recordings whose marks are the most regular."""
    ranked = sorted(zip(items, marks, strict=True), key=lambda pair: irregularity(*pair))
    return ranked[: (len(items) + 1) // 2]


def adapt_marker(marker: PitchMarker, items: Sequence[Excitation], schedule: Schedule, run: Run) -> PitchMarker:
    """Learn a speaker from the shipped marker's own marks, which the period track has made steadier than its spikes."""
    return teach_marker(marker, cleaner_half(items, marker.mark(items)), schedule, run)


def marker_from_flat_start(
    items: Sequence[Excitation], period: float, hidden: tuple[int, int], run: Run
) -> PitchMarker:
    """Learn from marks by group delay, and then from its own. `period` is the speaker's median, in seconds."""
    run = replace(run, checkpoints=None)  # The two trainings would find each other's.
    recordings = cleaner_half(items, group_delay_marks(items, period))
    marker = teach_marker(blank_marker(hidden), recordings, _FROM_GROUP_DELAY, run)
    clean = [item for item, _ in recordings]
    return teach_marker(marker, list(zip(clean, marker.mark(clean), strict=True)), _FROM_OWN_MARKS, run)


def blank_marker(hidden: tuple[int, int]) -> PitchMarker:
    torch.default_generator.manual_seed(0)
    marker = PitchMarker(hidden)
    nn.init.constant_(marker.get_parameter("layers.4.bias"), _STARTING_LOGIT)
    return marker


def _bells(marks: Tensor, samples: int) -> Tensor:
    """(samples,) with a bell of height 1 at each of the `marks` (marks,), which are in seconds."""
    places = (marks * SIGNAL_RATE).round().long().clamp(max=samples - 1)
    offsets = torch.arange(-_BELL_REACH, _BELL_REACH + 1, device=marks.device)
    bell = torch.exp(-0.5 * (offsets / _BELL_WIDTH) ** 2)
    return correlate(marks.new_zeros(samples).index_fill(0, places, 1.0), bell).clamp(0, 1)
