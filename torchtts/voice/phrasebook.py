"""Sentences that the speaker recorded whole, which are played as they were said."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.take import Take
from torchtts.data.utterance import Sentence, Style, Word, segments
from torchtts.functional.filters import resample
from torchtts.io.audio import limit
from torchtts.synthesis.pieces import Piece, Trace
from torchtts.voice.folder import VoiceFolder

_ENDINGS = (".", "?", "!")
_MARGIN = 0.05  # Seconds of the recording's own pause that fade in before the sentence, and out after it.
_LONGEST_PERIOD = 0.02  # Seconds. Pitch marks that lie further apart have no voice between them.

Key = tuple[tuple[str, str], ...]


class _Place(NamedTuple):
    """The words from `first` up to `last` of the take with this number."""

    take: int
    first: int
    last: int


class Phrasebook:
    """A sentence is found by its words and their punctuation, so a question never stands in for a statement."""

    def __init__(self, folder: VoiceFolder) -> None:
        self._folder = folder

    def __call__(self, asked: Sentence, predicted: Sentence, sample_rate: int) -> Piece | None:
        """The recording of a sentence, unless there is none or another delivery was `asked` for.

        `predicted` is the same sentence with its phones, its style and the pause that follows it.
        """
        places = self._places.get(_key((word.text, word.punctuation) for word in asked.words), ())
        if not places or _is_directed(asked, predicted):
            return None
        pieces = (self._piece(place, predicted, sample_rate) for place in reversed(places))
        return next(filter(None, pieces), None)

    @cached_property
    def _places(self) -> dict[Key, list[_Place]]:
        """From the stored rows, since reading them as takes would delay every first sentence."""
        found: dict[Key, list[_Place]] = {}
        with self._folder.reading("recordings.json"):
            for number, row in enumerate(json.loads(self._folder.read("recordings.json"))):
                words = [(word["text"], word.get("punctuation", "")) for word in row["sentence"]["words"]]
                for first, last in _sentence_bounds([mark for _, mark in words]):
                    found.setdefault(_key(words[first:last]), []).append(_Place(number, first, last))
        return found

    def _piece(self, place: _Place, predicted: Sentence, sample_rate: int) -> Piece | None:
        take, own_rate = self._folder.takes[place.take], self._folder.sample_rate
        said = take.sentence.words[place.first : place.last]
        if not take.is_used or any(map(_is_respelled, predicted.words, said)):
            return None
        edges = _phone_edges(take, place)
        if edges is None:
            return None
        halves = torch.cat([torch.stack([edges[:-1], (edges[:-1] + edges[1:]) / 2], 1).flatten(), edges[-1:]])
        cuts = take.start + (halves * own_rate).round().long().clamp(0, take.samples)
        lengths = cuts.diff()
        wave = _faded(
            self._folder.stretch(int(cuts[0]), int(cuts[-1])), int(lengths[:2].sum()), int(lengths[-2:].sum())
        )
        pause = predicted.words[-1].pause or 0.0
        before = max(round(predicted.lead * own_rate) - int(lengths[:2].sum()), 0)
        after = max(round(pause * own_rate) - int(lengths[-2:].sum()), 0)
        lengths[0] += before
        lengths[-1] += after
        trace = Trace(
            lengths=lengths,
            log_f0=_log_f0(take.marks, halves, self._folder.median_f0).unfold(0, 2, 1),
            cycles=torch.stack([torch.searchsorted(take.marks, halves).diff(), torch.zeros_like(lengths)], 1),
            takes=torch.full_like(lengths, place.take)[:, None],
            spans=cuts.unfold(0, 2, 1)[:, None],
            weights=torch.ones_like(lengths, dtype=torch.float)[:, None],
            mended=torch.zeros_like(lengths, dtype=torch.float),
        )
        words = [replace(w, phones=own.phones, pause=own.pause) for w, own in zip(predicted.words, said, strict=True)]
        words[-1].pause = pause
        audio = limit(resample(pad(wave, (before, after)), own_rate, sample_rate))
        return Piece(replace(predicted, words=words), audio, trace)


def _key(words: Iterable[tuple[str, str]]) -> Key:
    """A full stop may be left out, as people do when they type in a hurry."""
    return tuple((text, "" if mark == "." else mark) for text, mark in words)


def _sentence_bounds(marks: Sequence[str]) -> Iterator[tuple[int, int]]:
    ends = [place for place, mark in enumerate(marks, 1) if mark in _ENDINGS or place == len(marks)]
    return pairwise([0, *ends])


def _is_directed(asked: Sentence, predicted: Sentence) -> bool:
    has_pauses = any(word.pause is not None for word in asked.words[:-1])
    has_accents = any(word.accent is not None for word in asked.words)
    return has_pauses or has_accents or any(word.style != Style() for word in predicted.words)


def _is_respelled(wanted: Word, said: Word) -> bool:
    return wanted.origin == "lexicon" and wanted.phones != said.phones


def _phone_edges(take: Take, place: _Place) -> Tensor | None:
    """(phones + 1,) seconds, with a short pause at each end. None if a part of the sentence must not be used."""
    owners = [word for word, phones in segments(take.sentence) for _ in phones]
    start, end = owners.index(place.first), len(owners) - owners[::-1].index(place.last - 1)
    if not take.alignment_cost[start:end].isfinite().all():
        return None
    edges = take.edges[start - 1 : end + 2].clone()
    edges[0] = max(edges[0], edges[1] - _MARGIN) if owners[start - 1] < 0 else edges[1]
    edges[-1] = min(edges[-1], edges[-2] + _MARGIN) if owners[end] < 0 else edges[-2]
    return edges


def _faded(wave: Tensor, rise: int, fall: int) -> Tensor:
    places = torch.arange(len(wave), device=wave.device)
    return wave * torch.minimum((places + 1) / (rise + 1), (len(wave) - places) / (fall + 1)).clamp(max=1)


def _log_f0(marks: Tensor, times: Tensor, median_f0: float) -> Tensor:
    """(times,) log Hz from the pitch marks around each time, or the speaker's usual where there is no voice."""
    periods = pad(marks, (1, 1), value=torch.inf).diff().abs()[torch.searchsorted(marks, times)]
    return -torch.where(periods < _LONGEST_PERIOD, periods, 1 / median_f0).log()
