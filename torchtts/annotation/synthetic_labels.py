"""Label recordings by having existing voices say their texts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import torch
from torch import Tensor

from torchtts.annotation.sharing import share_by_length
from torchtts.annotation.warping import Candidate, Spoken, as_alignment, choose, varied_part, warp
from torchtts.data.alignment import Alignment
from torchtts.data.utterance import Sentence, Utterance
from torchtts.features.frames import RATE, Normaliser, cepstra
from torchtts.voice.voice import Voice

_FRAMES_AT_ONCE = 30_000
_NORMALISING_SENTENCES = 60  # From which a voice's mean and scale are found.
_LEAST_VARIED_WORDS = 4  # Different ones in one place make the rest of a sentence a carrier phrase.
_MOST_COMPARED = 13  # Recordings of one carrier.
_TOLERANCE = 0.1  # Seconds.


def label_by_dtw(frames: Sequence[Tensor], sentences: Sequence[Sentence], voices: Sequence[Voice]) -> list[Alignment]:
    """`frames` are each recording's cepstra (frames, coefficients)."""
    normalise = Normaliser(frames)
    normalisers = [Normaliser(_say(voice, sentences[:_NORMALISING_SENTENCES])[0]) for voice in voices]

    def work(group: list[int]) -> list[Alignment]:
        texts = [sentences[index] for index in group]
        recordings = [Spoken.of(frames[index], normalise) for index in group]
        candidates: list[list[Candidate]] = [[] for _ in group]
        for voice, normalise_voice in zip(voices, normalisers, strict=True):
            said, starts = _say(voice, texts)
            references = [Spoken.of(own, normalise_voice) for own in said]
            for own, found in zip(candidates, warp(recordings, references, starts), strict=True):
                own += found
        return list(map(as_alignment, texts, recordings, map(choose, candidates)))

    return share_by_length(work, [len(own) for own in frames], _FRAMES_AT_ONCE, "Warping")


def _say(voice: Voice, sentences: Sequence[Sentence]) -> tuple[list[Tensor], list[Tensor]]:
    """The cepstra (frames, coefficients) of each, and the seconds (phones,) at which its phones start."""
    utterances = []
    for sentence in sentences:
        # The voice's habits would change the phones, which words from a lexicon are safe from.
        words = [replace(word, origin="lexicon") for word in sentence.words]
        utterances.append(Utterance("", [Sentence(words, sentence.tone)]))
    speeches = voice.synthesize_batch(utterances, sample_rate=RATE)
    frames = [cepstra(speech.audio.cpu()) for speech in speeches]
    starts = [torch.tensor([phone.start for phone in speech.phones]) for speech in speeches]
    return frames, starts


def misplaced_units(
    frames: Sequence[Tensor], sentences: Sequence[Sentence], alignments: Sequence[Alignment]
) -> list[int]:
    """Carrier phrases whose varied word was not labelled where the sound varies most."""
    normalise = Normaliser(frames)
    misplaced = []
    for varied_word, members in _carriers(sentences):
        spoken = {index: Spoken.of(frames[index], normalise) for index in members}
        for index in members:
            others = [spoken[other] for other in members[:_MOST_COMPARED] if other != index]
            phones = [phone for phone, word in enumerate(alignments[index].words) if word == varied_word]
            start = alignments[index].edges[phones[0]]
            end = alignments[index].edges[phones[-1] + 1]
            if not start - _TOLERANCE <= varied_part(spoken[index], others) <= end + _TOLERANCE:
                misplaced.append(index)
    return misplaced


def _carriers(sentences: Sequence[Sentence]) -> Iterator[tuple[int, list[int]]]:
    """For each carrier phrase, the number of its varied word, and the indices of its sentences."""
    with_a_gap = defaultdict(list)
    for index, sentence in enumerate(sentences):
        words = [word.text for word in sentence.words]
        for place in range(1, len(words) - 1):
            with_a_gap[(*words[:place], "", *words[place + 1 :])].append(index)
    for carrier, members in with_a_gap.items():
        place = carrier.index("")
        if len({sentences[index].words[place].text for index in members}) >= _LEAST_VARIED_WORDS:
            yield place, members
