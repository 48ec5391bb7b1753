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
        half = splices.half.clamp(max=count - 1)
        by_frame = (_compact(part[row, :frames]) for part in (splices.envelopes, splices.frame_cues, half))
        by_half = (_compact(part[row, :count]) for part in (splices.phones, splices.traits, splices.join_cues))
        own = Splices(*by_frame, *by_half, splices.frames[row], splices.halves[row])
        wanted = (_compact(part[row, :frames]) for part in (batch.clear, batch.phone, batch.counts, batch.voicing))
        audio = _compact(batch.audio[row, : round(HOP * RATE) * frames])
        found.append(Lessons(own, *wanted, audio, batch.from_reference[row], batch.median_f0[row]))
    return found


def _compact(values: Tensor) -> Tensor:
    return values.half() if values.is_floating_point() else values.clone()


def collate(lessons: Sequence[Lessons]) -> Lessons:
    """The reverse of `one_by_one`."""

    def stacked(parts: Sequence[Tensor]) -> Tensor:
        padded = ragged.pad(parts)[0] if parts[0].dim() else torch.stack(parts)
        return padded.float() if padded.is_floating_point() else padded

    splices, *others = zip(*lessons, strict=True)
    return Lessons(Splices(*map(stacked, zip(*splices, strict=True))), *map(stacked, others))
