"""Cut long recordings into sentences."""

import re
from dataclasses import replace

import torch

from torchtts._support.progress import progress
from torchtts.annotation.chapters import Chapter, find_sentences
from torchtts.building.pretrained import Pretrained
from torchtts.building.workspace import Result, Workspace, digest, file_digest
from torchtts.corpus.audio import condition, read_audio
from torchtts.corpus.check import LONG, Checked, check
from torchtts.corpus.layouts import Recording
from torchtts.data.acoustics import FRAME
from torchtts.data.alignment import confidence
from torchtts.data.utterance import Utterance
from torchtts.features.frames import RATE, Normaliser, cepstra

_BLOCK = 60.0
_MARGIN = 0.25
FIRST_COST, LATER_COST = (
    7.0,
    2.0,
)  # Of passing over a frame: in nats, and then against the sentences' median alignment_cost.


def cut_long_recordings(checked: Checked, work: Workspace) -> Checked:
    """With each long recording replaced by its sentences, named ID_0001 and so on."""
    corpus = checked.corpus
    long = [recording for recording in corpus.recordings if checked.sounds[recording.id].seconds > LONG]
    keys = [digest(file_digest(r.path), [word.phones for word in checked.utterances[r.id].words], r.text) for r in long]
    results = work.each("cuts", keys, lambda missing: _find([long[index] for index in missing], checked))
    pieces: dict[str, list[Recording]] = {}
    skipped, confidences = dict(corpus.skipped), {}
    for recording, result in zip(long, results, strict=True):
        pieces[recording.id] = []
        for number, (text, cut) in enumerate(
            zip(_texts(checked.utterances[recording.id]), result["cuts"], strict=True), 1
        ):
            name = f"{recording.id}_{number:04}"
            span = corpus.edits.cuts.get(name) or (cut and cut[:2])
            if name in corpus.edits.excluded or not span:
                skipped[name] = "excluded by hand" if span else f'"{text[:60]}" was not found in {recording.path.name}'
            else:
                pieces[recording.id].append(
                    corpus.edited(Recording(name, recording.path, text, span[0], span[1], span[0]))
                )
                confidences[name] = cut[2] if cut else 1.0
    short = check(replace(corpus, recordings=[piece for group in pieces.values() for piece in group], skipped=skipped))
    sounds = {name: sound for name, sound in checked.sounds.items() if name not in pieces} | short.sounds
    recordings = [piece for r in corpus.recordings for piece in pieces.get(r.id, [r]) if piece.id in sounds]
    listed = {
        piece: words
        for name, text in corpus.listed.items()
        for piece, words in ([(p.id, p.text) for p in pieces[name]] if name in pieces else [(name, text)])
    }
    utterances = checked.utterances | short.utterances
    whole = replace(short.corpus, recordings=recordings, listed=listed)
    return Checked(whole, sounds, {name: utterances[name] for name in sounds}, confidences)


def _texts(utterance: Utterance) -> list[str]:
    starts = [sentence.words[0].span[0] for sentence in utterance.sentences]
    spans = zip(starts, [*starts[1:], len(utterance.text)], strict=True)
    return [re.sub(r"""\s[\s"“‘'(*#_-]*$""", "", " ".join(utterance.text[start:end].split())) for start, end in spans]


def _find(recordings: list[Recording], checked: Checked) -> list[Result]:
    chapters = [
        Chapter(_cepstra(r, checked.sounds[r.id].seconds), checked.utterances[r.id].sentences, checked.corpus.phone_set)
        for r in progress(recordings, "Listening")
    ]
    normalise = Normaliser([part for chapter in chapters for part in chapter.static.split(2000)])
    aligner, cost = Pretrained().gaussians(checked.corpus.phone_set), FIRST_COST
    # The shipped models find enough sentences to learn this speaker from, who then finds the rest.
    for is_last in progress((False, False, True), "Finding sentences"):
        sample = (
            chapters
            if is_last
            else [replace(c, static=c.static[: max(120_000 // len(chapters), 24_000)]) for c in chapters[:12]]
        )
        find_sentences(sample, aligner, normalise, cost)
        found = [(chapter, item) for chapter in sample for item in chapter.found.values()]
        if len(found) >= 20 and not is_last:
            features = torch.cat(
                [
                    normalise(c.static[item.frames[0] : item.frames[-1] + 1])[item.frames - item.frames[0]]
                    for c, item in found
                ]
            )
            models = torch.cat([item.models for _, item in found])
            aligner.estimate(features, models, 1)
            usual = float((scores := aligner(features)).amax(1).sub(scores.gather(1, models[:, None])[:, 0]).mean())
            cost = LATER_COST * usual + 2
    return [{"cuts": _cuts(chapter)} for chapter in chapters]


def _cuts(chapter: Chapter) -> list[list[float] | None]:
    """Each sentence's start, end and confidence, with a margin that never reaches its neighbours."""
    spans = list(chapter.found.values())
    middles = [
        0.0,
        *((a.end + b.start) / 2 for a, b in zip(spans, spans[1:], strict=False)),
        len(chapter.static) * FRAME,
    ]
    cuts = {
        index: [
            round(max(item.start - _MARGIN, middles[n]), 3),
            round(min(item.end + _MARGIN, middles[n + 1]), 3),
            round(float(confidence(torch.tensor(item.alignment_cost))), 3),
        ]
        for n, (index, item) in enumerate(chapter.found.items())
    }
    return [cuts.get(index) for index in range(len(chapter.sentences))]


def _cepstra(recording: Recording, seconds: float) -> torch.Tensor:
    parts = []
    for block in range(int(max(seconds - 0.1, 0) // _BLOCK) + 1):
        wave, rate = read_audio(recording.path, block * _BLOCK, (block + 1) * _BLOCK)
        parts.append(cepstra(condition(wave, rate, RATE))[: round(_BLOCK / FRAME)])
    return torch.cat(parts)
