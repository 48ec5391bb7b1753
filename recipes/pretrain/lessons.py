"""The batches that the `Clarifier` learns from, and how hours of them are kept in memory."""

from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.features.envelopes import HOP
from torchtts.features.frames import RATE
from torchtts.functional import ragged
from torchtts.nn.splices import Splices

_PITCH_CLASSES = (130.0, 175.0)  # Hz. A batch shares one analysis, whose bands depend on the pitch.


class Lessons(NamedTuple):
    """A padded batch. All envelopes are the reference speaker's.

    Attributes:
        clear: (batch, frames, bands) the teacher's envelopes, at the times of the `splices`.
        phone: (batch, frames) what is being said.
        counts: (batch, frames) whether the teacher's frame is speech with sound labels.
        voicing: (batch, frames) from 0 to 1.
        audio: (batch, samples) the spliced speech.
        from_reference: (batch, bands, bands) see `Timbre`.
        median_f0: (batch,) the reader's, in Hz.
    """

    splices: Splices
    clear: Tensor
    phone: Tensor
    counts: Tensor
    voicing: Tensor
    audio: Tensor
    from_reference: Tensor
    median_f0: Tensor


class LessonBatches(Sequence[Lessons]):
    """Lessons of about one length and pitch, which are put together only when they are needed."""

    def __init__(self, lessons: Sequence[Lessons], frames: int) -> None:
        self.lessons = lessons
        self.groups = []
        pitch_classes = [bisect(_PITCH_CLASSES, float(lesson.median_f0)) for lesson in lessons]
        for pitch_class in sorted(set(pitch_classes)):
            members = [index for index, own in enumerate(pitch_classes) if own == pitch_class]
            buckets = ragged.buckets([len(lessons[index].phone) for index in members], frames)
            self.groups += [[members[place] for place in bucket] for bucket in buckets]

    def __len__(self) -> int:
        return len(self.groups)

    def __getitem__(self, index: int) -> Lessons:  # type: ignore[override]
        return collate([self.lessons[number] for number in self.groups[index]])


def one_by_one(batch: Lessons) -> list[Lessons]:
    """Without padding or the batch's dimension, and in half precision, as hours of them are kept in memory."""
    found = []
    splices = batch.splices
    for row, (frames, count) in enumerate(zip(splices.frames.tolist(), splices.halves.tolist(), strict=True)):
        own = Splices(
            envelopes=_compact(splices.envelopes[row, :frames]),
            frame_cues=_compact(splices.frame_cues[row, :frames]),
            half=splices.half[row, :frames].clamp(max=count - 1),
            phones=_compact(splices.phones[row, :count]),
            traits=_compact(splices.traits[row, :count]),
            join_cues=_compact(splices.join_cues[row, :count]),
            frames=splices.frames[row],
            halves=splices.halves[row],
        )
        lesson = Lessons(
            own,
            clear=_compact(batch.clear[row, :frames]),
            phone=_compact(batch.phone[row, :frames]),
            counts=_compact(batch.counts[row, :frames]),
            voicing=_compact(batch.voicing[row, :frames]),
            audio=_compact(batch.audio[row, : round(HOP * RATE) * frames]),
            from_reference=batch.from_reference[row],
            median_f0=batch.median_f0[row],
        )
        found.append(lesson)
    return found


def _compact(values: Tensor) -> Tensor:
    return values.half() if values.is_floating_point() else values.clone()


def collate(lessons: Sequence[Lessons]) -> Lessons:
    """The reverse of `one_by_one`."""

    def stacked(parts: Sequence[Tensor]) -> Tensor:
        padded = ragged.pad(parts)[0] if parts[0].dim() else torch.stack(list(parts))
        return padded.float() if padded.is_floating_point() else padded

    splices, *others = zip(*lessons, strict=True)
    return Lessons(Splices(*map(stacked, zip(*splices, strict=True))), *map(stacked, others))
