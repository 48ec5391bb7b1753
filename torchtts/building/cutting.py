"""Cut long recordings into sentences."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts._support.progress import progress
from torchtts.annotation.chapters import Chapter, Found, find_sentences
from torchtts.building.pretrained import Pretrained
from torchtts.building.workspace import Result, Workspace, digest, file_digest
from torchtts.corpus.audio import condition, read_audio
from torchtts.corpus.check import LONG, Checked, check
from torchtts.corpus.recordings import Recording
from torchtts.data.acoustics import FRAME
from torchtts.data.alignment import confidence
from torchtts.data.utterance import Utterance
from torchtts.features.frames import RATE, Normaliser, cepstra
from torchtts.nn.aligner import Aligner

_BLOCK = 60.0  # Seconds that are read at once.
_SHORTEST_BLOCK = 0.1  # Seconds. A shorter last one is dropped.
_MARGIN = 0.25  # Seconds kept before and after a sentence's speech.
_NORMALISED_FRAMES = 2000  # The normaliser takes a long recording in parts, as if they were short ones.
_QUOTED = 60  # Characters of a sentence that was not found.

# The shipped models find enough sentences to learn this speaker from, whose own models then find the rest.
_ADAPTING_PASSES = 2
_ADAPTING_CHAPTERS = 12
_ADAPTING_FRAMES = 120_000  # Ten minutes, shared among the chapters.
_LEAST_ADAPTING_FRAMES = 24_000  # Two minutes of each.
_LEAST_SENTENCES = 20  # To estimate models from.

# The cost of passing over a frame of speech that is not in the text.
_FIRST_WILDCARD_COST = 7.0  # Nats, with the shipped models.
_WILDCARD_FACTOR = 2.0  # After that, times the mean alignment cost of what was found,
_WILDCARD_OFFSET = 2.0  # plus so many nats.

_OPENING_MARKS = re.compile(r"""\s[\s"“‘'(*#_-]*$""")  # They belong to the next sentence.


class _Cut(NamedTuple):
    """A sentence's place in its recording, in seconds."""

    start: float
    end: float
    confidence: float


def cut_long_recordings(checked: Checked, work: Workspace, pretrained: Pretrained) -> Checked:
    """With each long recording replaced by its sentences, named ID_0001 and so on."""
    corpus = checked.corpus
    long = [recording for recording in corpus.recordings if checked.sounds[recording.id].seconds > LONG]
    keys = [_key(recording, checked.utterances[recording.id], pretrained) for recording in long]
    results = work.each("cuts", keys, lambda missing: _find([long[index] for index in missing], checked, pretrained))

    pieces: dict[str, list[Recording]] = {recording.id: [] for recording in long}
    skipped = dict(corpus.skipped)
    confidences = {}
    for recording, result in zip(long, results, strict=True):
        texts = _sentence_texts(checked.utterances[recording.id])
        for number, (text, stored) in enumerate(zip(texts, result["cuts"], strict=True), 1):
            name = f"{recording.id}_{number:04}"
            cut = _corrected(_Cut(*stored) if stored else None, corpus.edits.cuts.get(name))
            if cut is None:
                skipped[name] = f'"{text[:_QUOTED]}" was not found in {recording.path.name}'
            elif name in corpus.edits.excluded:
                skipped[name] = "excluded by hand"
            else:
                piece = Recording(name, recording.path, text, cut.start, cut.end, offset=cut.start)
                pieces[recording.id].append(corpus.edited(piece))
                confidences[name] = cut.confidence
    return replace(_with_pieces(checked, pieces, skipped), cut_confidence=confidences)


def _key(recording: Recording, utterance: Utterance, pretrained: Pretrained) -> str:
    phones = [word.phones for word in utterance.words]
    return digest(file_digest(recording.path), recording.text, phones, pretrained.key)


def _corrected(found: _Cut | None, by_hand: Sequence[float] | None) -> _Cut | None:
    if not by_hand:
        return found
    return _Cut(by_hand[0], by_hand[1], found.confidence if found else 1.0)


def _with_pieces(checked: Checked, pieces: Mapping[str, list[Recording]], skipped: dict[str, str]) -> Checked:
    """With the usable `pieces` in the place of each recording that they were cut from."""
    corpus = checked.corpus
    every_piece = [piece for group in pieces.values() for piece in group]
    short = check(replace(corpus, recordings=every_piece, skipped=skipped))
    sounds = {name: sound for name, sound in checked.sounds.items() if name not in pieces} | short.sounds
    utterances = checked.utterances | short.utterances

    recordings = []
    for recording in corpus.recordings:
        recordings += [piece for piece in pieces.get(recording.id, [recording]) if piece.id in sounds]
    listed: dict[str, str] = {}
    for name, text in corpus.listed.items():
        listed |= {piece.id: piece.text for piece in pieces[name]} if name in pieces else {name: text}
    whole = replace(short.corpus, recordings=recordings, listed=listed)
    return Checked(whole, sounds, {name: utterances[name] for name in sounds})


def _sentence_texts(utterance: Utterance) -> list[str]:
    starts = [sentence.words[0].span[0] for sentence in utterance.sentences]
    texts = [utterance.text[start:end] for start, end in pairwise([*starts, len(utterance.text)])]
    return [_OPENING_MARKS.sub("", " ".join(text.split())) for text in texts]


def _find(recordings: Sequence[Recording], checked: Checked, pretrained: Pretrained) -> list[Result]:
    """The `_cuts` of each recording."""
    phone_set = checked.corpus.phone_set
    chapters = []
    for recording in progress(recordings, "Listening"):
        frames = _cepstra(recording, checked.sounds[recording.id].seconds)
        chapters.append(Chapter(frames, checked.utterances[recording.id].sentences, phone_set))
    normalise = Normaliser([part for chapter in chapters for part in chapter.cepstra.split(_NORMALISED_FRAMES)])
    length = max(_ADAPTING_FRAMES // len(chapters), _LEAST_ADAPTING_FRAMES)
    openings = [replace(chapter, cepstra=chapter.cepstra[:length]) for chapter in chapters[:_ADAPTING_CHAPTERS]]

    aligner = pretrained.gaussians(phone_set)
    wildcard_cost = _FIRST_WILDCARD_COST
    for _ in progress(range(_ADAPTING_PASSES), "Learning the reader"):
        found = find_sentences(openings, aligner, normalise, wildcard_cost)
        if sum(map(len, found)) >= _LEAST_SENTENCES:
            features, states = _aligned_frames(openings, found, normalise)
            aligner.estimate(features, states, 1)
            wildcard_cost = _WILDCARD_FACTOR * _mean_cost(aligner, features, states) + _WILDCARD_OFFSET
    found = find_sentences(chapters, aligner, normalise, wildcard_cost, step="Finding sentences")
    return [{"cuts": _cuts(chapter, own)} for chapter, own in zip(chapters, found, strict=True)]


def _aligned_frames(
    chapters: Sequence[Chapter], found: Sequence[Mapping[int, Found]], normalise: Normaliser
) -> tuple[Tensor, Tensor]:
    """The features (frames, dimensions) of all the sentences that were found, and their states (frames,)."""
    features = []
    states = []
    for chapter, sentences in zip(chapters, found, strict=True):
        for sentence in sentences.values():
            first = sentence.frames[0]
            features.append(normalise(chapter.cepstra[first : sentence.frames[-1] + 1])[sentence.frames - first])
            states.append(sentence.models)
    return torch.cat(features), torch.cat(states)


def _mean_cost(aligner: Aligner, features: Tensor, states: Tensor) -> float:
    """Nats a frame by which the best state is likelier than the aligned one."""
    scores = aligner(features)
    return float((scores.amax(1) - scores.gather(1, states[:, None])[:, 0]).mean())


def _cuts(chapter: Chapter, found: Mapping[int, Found]) -> list[_Cut | None]:
    """One for each sentence, with margins that never reach its neighbours."""
    middles = [(before.end + after.start) / 2 for before, after in pairwise(found.values())]
    limits = pairwise([0.0, *middles, len(chapter.cepstra) * FRAME])
    cuts = {}
    for (index, sentence), (earliest, latest) in zip(found.items(), limits, strict=False):
        cuts[index] = _Cut(
            start=round(max(sentence.start - _MARGIN, earliest), 3),
            end=round(min(sentence.end + _MARGIN, latest), 3),
            confidence=round(float(confidence(torch.tensor(sentence.alignment_cost))), 3),
        )
    return [cuts.get(index) for index in range(len(chapter.sentences))]


def _cepstra(recording: Recording, seconds: float) -> Tensor:
    """(frames, coefficients), without ever holding all the samples."""
    parts = []
    for block in range(int(max(seconds - _SHORTEST_BLOCK, 0) // _BLOCK) + 1):
        wave, rate = read_audio(recording.path, block * _BLOCK, (block + 1) * _BLOCK)
        parts.append(cepstra(condition(wave, rate, RATE))[: round(_BLOCK / FRAME)])
    return torch.cat(parts)
