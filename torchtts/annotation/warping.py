"""Carry phone labels from synthetic speech to a recording by dynamic time warping (Bonn 3 and 5.3, Javiss 3.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.data.acoustics import FRAME
from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import PAUSE
from torchtts.data.utterance import Sentence
from torchtts.features.frames import Normaliser, is_speech
from torchtts.functional import ragged
from torchtts.functional.filters import smooth
from torchtts.functional.search import dtw

_STRIDE = 2  # Warping takes every second frame, and calls that a step.
_STEP = FRAME * _STRIDE  # Seconds.
# The parameterisations, as columns of the aligner's features.
_WITH_SLOPES = slice(0, 26)
_WITHOUT_LEVEL = slice(1, 26)
_CEPSTRA_ALONE = slice(0, 13)
_IMPLAUSIBLE = math.log(2.5)  # The log ratio of a phone's length to the expected one.
_SPARE_IMPLAUSIBLE = 2  # Phones more than the best candidate has.
_SMOOTHING = 15  # Steps.


@dataclass(frozen=True)
class Spoken:
    """Speech without its pauses: normalised `features` (steps, 39), and each one's index (steps,) in the whole."""

    features: Tensor
    steps: Tensor
    seconds: float

    @classmethod
    def of(cls, cepstra: Tensor, normalise: Normaliser) -> "Spoken":
        speech = is_speech(cepstra)[::_STRIDE]
        steps = speech.nonzero()[:, 0] if speech.any() else torch.arange(len(speech))
        return cls(normalise(cepstra)[::_STRIDE][steps], steps, len(cepstra) * FRAME)


class Candidate(NamedTuple):
    """The steps (phones + 1,) at which a recording's phones start: as found, and by the reference's scaled lengths."""

    found: Tensor
    expected: Tensor


def warp(recordings: Sequence[Spoken], references: Sequence[Spoken], starts: Sequence[Tensor]) -> list[list[Candidate]]:
    """A candidate for each recording and parameterisation. The references' phones start at `starts` seconds."""
    theirs, rows = ragged.pad([reference.features for reference in references])
    ours, columns = ragged.pad([recording.features for recording in recordings])
    paths = []
    for taken in (_WITH_SLOPES, _WITHOUT_LEVEL, _CEPSTRA_ALONE):
        distances = torch.cdist(theirs[..., taken], ours[..., taken])
        paths.append(dtw(distances, rows, columns)[0])

    results = []
    for index, (recording, reference) in enumerate(zip(recordings, references, strict=True)):
        firsts = torch.searchsorted(reference.steps, starts[index] / _STEP).clamp(max=len(reference.steps) - 1)
        end = torch.tensor([len(recording.steps)])
        expected = torch.cat([firsts * len(recording.steps) / len(reference.steps), end])
        results.append([Candidate(torch.cat([path[index, firsts], end]), expected) for path in paths])
    return results


def choose(candidates: Sequence[Candidate]) -> Tensor:
    """The two-step penalty: drop those with too many implausible lengths, then take the nearest in all."""
    found = torch.stack([candidate.found for candidate in candidates]).diff()
    expected = torch.stack([candidate.expected for candidate in candidates]).diff()
    implausible = (((found + 1) / (expected + 1)).log().abs() > _IMPLAUSIBLE).sum(1)
    is_dropped = implausible > implausible.min() + _SPARE_IMPLAUSIBLE
    distance = (found - expected).abs().sum(1).masked_fill(is_dropped, torch.inf)
    return candidates[int(distance.argmin())].found


def as_alignment(sentence: Sentence, recording: Spoken, starts: Tensor) -> Alignment:
    """With the pauses put back. The phones start at the steps `starts` (phones + 1,) of the `recording`."""
    starts = _moved_to_pauses(_a_step_apart(starts, len(recording.steps)), sentence, recording)
    first_steps = recording.steps[starts[:-1]].tolist()
    last_steps = recording.steps[(starts[1:] - 1).clamp(min=0)].tolist()

    phones = [PAUSE]
    words = [-1]
    edges = [0, first_steps[0]]
    place = 0
    for number, word in enumerate(sentence.words):
        if first_steps[place] > edges[-1]:
            phones.append(PAUSE)
            words.append(-1)
            edges.append(first_steps[place])
        stop = place + len(word.phones)
        phones += word.phones
        words += [number] * len(word.phones)
        edges += [*first_steps[place + 1 : stop], last_steps[stop - 1] + 1]
        place = stop
    times = torch.cat([torch.tensor(edges) * _STEP, torch.tensor([recording.seconds])]).clamp(max=recording.seconds)
    return Alignment([0] * len(sentence.words), [*phones, PAUSE], [*words, -1], times, torch.zeros(len(phones) + 1))


def _a_step_apart(starts: Tensor, steps: int) -> Tensor:
    """So that every phone has at least one of the `steps`, if there are enough."""
    needed = torch.arange(len(starts))
    spare = (starts - needed).cummax(0).values.clamp(max=steps + 1 - len(starts))
    return (spare + needed).clamp(min=0)


def _moved_to_pauses(starts: Tensor, sentence: Sentence, recording: Spoken) -> Tensor:
    """Each pause of the recording draws the nearest start of a word to it, unless that would empty a phone."""
    first_phones = torch.tensor([len(word.phones) for word in sentence.words]).cumsum(0)[:-1]
    if not len(first_phones):
        return starts
    starts = starts.clone()
    for after_pause in ((recording.steps.diff() > 1).nonzero()[:, 0] + 1).tolist():
        nearest = first_phones[(starts[first_phones] - after_pause).abs().argmin()]
        if starts[nearest - 1] < after_pause < starts[nearest + 1]:
            starts[nearest] = after_pause
    return starts


def varied_part(recording: Spoken, others: Sequence[Spoken]) -> float:
    """The second at which a carrier phrase differs most from others in the same carrier (Bonn 3.1)."""
    theirs, columns = ragged.pad([other.features[:, _WITH_SLOPES] for other in others])
    distances = torch.cdist(recording.features[None, :, _WITH_SLOPES], theirs)
    paths = dtw(distances, torch.full_like(columns, len(recording.steps)), columns)[0]
    difference = distances.gather(2, paths[..., None]).sum((0, 2))
    return float(recording.steps[smooth(difference, _SMOOTHING).argmax()]) * _STEP
