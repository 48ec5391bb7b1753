"""Sentences that the speaker recorded whole, which are played as they were said."""

import json
from dataclasses import replace
from functools import cached_property

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.take import Take
from torchtts.data.utterance import Sentence, Style, Word, segments
from torchtts.functional.filters import resample
from torchtts.io.audio import limit
from torchtts.synthesis.pieces import Piece, Trace
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.phrase_index import PhraseIndex, Place

_MARGIN = 0.05  # Seconds of the recording's own pause that fade in before the sentence, and out after it.
_LONGEST_PERIOD = 0.02  # Seconds. Pitch marks that lie further apart have no voice between them.


class Phrasebook:
    """The recordings of a voice, found by their words."""

    def __init__(self, folder: VoiceFolder) -> None:
        self._folder = folder

    def __call__(self, asked: Sentence, predicted: Sentence, sample_rate: int) -> Piece | None:
        """The recording of a sentence, unless there is none or another delivery was `asked` for.

        `predicted` is the same sentence with its phones, its style and the pause that follows it.
        """
        for place in self._index.find(asked):
            if _is_directed(asked, predicted):
                return None
            if piece := self._piece(place, predicted, sample_rate):
                return piece
        return None

    @cached_property
    def _index(self) -> PhraseIndex:
        """From the stored rows, since reading them as takes would delay every first sentence."""
        index = PhraseIndex()
        with self._folder.reading("recordings.json"):
            for number, row in enumerate(json.loads(self._folder.read("recordings.json"))):
                words = row["sentence"]["words"]
                index.add(number, [word["text"] for word in words], [word.get("punctuation", "") for word in words])
        return index

    def _piece(self, place: Place, predicted: Sentence, sample_rate: int) -> Piece | None:
        take = self._folder.takes[place.take]
        said = take.sentence.words[place.first : place.last]
        if not take.is_used or any(map(_is_respelled, predicted.words, said)):
            return None
        edges = _phone_edges(take, place)
        if edges is None:
            return None
        own_rate = self._folder.sample_rate
        times = _half_phone_edges(edges)
        cuts = take.start + (times * own_rate).round().long().clamp(0, take.samples)
        lengths = cuts.diff()
        opening = int(lengths[:2].sum())  # Samples of the pause at each end.
        closing = int(lengths[-2:].sum())
        wave = _faded(self._folder.stretch(int(cuts[0]), int(cuts[-1])), opening, closing)

        pause = predicted.words[-1].pause or 0.0
        before = max(round(predicted.lead * own_rate) - opening, 0)
        after = max(round(pause * own_rate) - closing, 0)
        lengths[0] += before
        lengths[-1] += after
        audio = limit(resample(pad(wave, (before, after)), own_rate, sample_rate))

        words = [
            replace(word, phones=own.phones, pause=own.pause) for word, own in zip(predicted.words, said, strict=True)
        ]
        words[-1].pause = pause
        return Piece(replace(predicted, words=words), audio, self._trace(place, times, cuts, lengths))

    def _trace(self, place: Place, times: Tensor, cuts: Tensor, lengths: Tensor) -> Trace:
        """`times` and `cuts` (half-phones + 1,) are seconds of the take and samples of the voice's audio."""
        marks = self._folder.takes[place.take].marks
        return Trace(
            lengths=lengths,
            log_f0=_log_f0(marks, times, self._folder.median_f0).unfold(0, 2, 1),
            cycles=torch.stack([torch.searchsorted(marks, times).diff(), torch.zeros_like(lengths)], 1),
            takes=torch.full_like(lengths, place.take)[:, None],
            spans=cuts.unfold(0, 2, 1)[:, None],
            weights=torch.ones_like(lengths, dtype=torch.float)[:, None],
            mended=torch.zeros_like(lengths, dtype=torch.float),
            made=torch.zeros_like(lengths, dtype=torch.bool),
        )


def _is_directed(asked: Sentence, predicted: Sentence) -> bool:
    """Whether the text asks for a delivery of its own. Where most words are in capitals, none stands out."""
    emphases = [word.emphasis for word in asked.words if len(word.text) > 1]
    is_shouted = 2 * sum(emphases) > len(emphases)
    has_pauses = any(word.pause is not None for word in asked.words[:-1])
    has_accents = any(word.accent is not None and not (word.emphasis and is_shouted) for word in asked.words)
    return has_pauses or has_accents or any(word.style != Style() for word in predicted.words)


def _is_respelled(wanted: Word, said: Word) -> bool:
    return wanted.origin == "lexicon" and wanted.phones != said.phones


def _phone_edges(take: Take, place: Place) -> Tensor | None:
    """(phones + 1,) seconds, with a short pause at each end. None if a part of the sentence must not be used."""
    owners = [word for word, phones in segments(take.sentence) for _ in phones]
    start = owners.index(place.first)
    end = len(owners) - owners[::-1].index(place.last - 1)
    if not take.alignment_cost[start:end].isfinite().all():
        return None
    edges = take.edges[start - 1 : end + 2].clone()
    edges[0] = max(edges[0], edges[1] - _MARGIN) if owners[start - 1] < 0 else edges[1]
    edges[-1] = min(edges[-1], edges[-2] + _MARGIN) if owners[end] < 0 else edges[-2]
    return edges


def _half_phone_edges(edges: Tensor) -> Tensor:
    """(phones + 1,) to (half-phones + 1,), with the middle of each phone added."""
    middles = (edges[:-1] + edges[1:]) / 2
    return torch.cat([torch.stack([edges[:-1], middles], 1).flatten(), edges[-1:]])


def _faded(wave: Tensor, rise: int, fall: int) -> Tensor:
    places = torch.arange(len(wave), device=wave.device)
    return wave * torch.minimum((places + 1) / (rise + 1), (len(wave) - places) / (fall + 1)).clamp(max=1)


def _log_f0(marks: Tensor, times: Tensor, median_f0: float) -> Tensor:
    """(times,) log Hz from the pitch marks around each time, or the speaker's usual where there is no voice."""
    periods = pad(marks, (1, 1), value=torch.inf).diff().abs()[torch.searchsorted(marks, times)]
    return -torch.where(periods < _LONGEST_PERIOD, periods, 1 / median_f0).log()
