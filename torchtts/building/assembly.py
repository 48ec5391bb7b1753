"""Join labelled recordings into one stretch of audio, of one level and one polarity."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from torchtts.annotation.screening import Verdict, screen
from torchtts.building.corpus_audio import CorpusAudio, from_pcm, to_pcm
from torchtts.corpus.audio import LOUD_RMS
from torchtts.corpus.check import Checked
from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import is_vowel
from torchtts.data.take import GAP, Take, as_said
from torchtts.data.transcript import Transcript
from torchtts.errors import Error
from torchtts.functional import ragged
from torchtts.voice.manifest import MOST_SAMPLES

_VOWEL_RMS = 0.1  # Of full scale.
_HIGHEST_PEAK = 0.99  # Of full scale.
_ENDINGS_A_SECOND = 50  # A recording's last 20 ms tell whether it was cut off.
_BAN_TOLERANCE = 0.006  # Seconds by which a banned span may reach into a phone that stays.


def judge(
    checked: Checked, sounds: CorpusAudio, transcripts: Sequence[Transcript], alignments: Sequence[Alignment | None]
) -> list[Verdict]:
    """What the screening says of each recording, except that the user's corrections and bans win."""
    pairs = list(zip(sounds.recordings, alignments, strict=True))
    screened = screen(
        alignments=[None if recording.labels else alignment for recording, alignment in pairs],
        sentences=[transcript.sentence for transcript in transcripts],
        sounds=[checked.sounds[recording.id] for recording in sounds.recordings],
        last_levels=[_last_level(pcm, sounds.sample_rate) for pcm in sounds.pcm],
    )
    verdicts = []
    for (recording, alignment), verdict in zip(pairs, screened, strict=True):
        if alignment is not None:
            nothing_banned = torch.zeros(len(alignment.phones), dtype=torch.bool)
            if recording.labels:
                verdict = Verdict("", nothing_banned)
            elif verdict.left_out:
                verdict = Verdict(verdict.left_out, nothing_banned)
            for start, end in checked.corpus.edits.banned.get(recording.id, ()):
                verdict = _with_ban(verdict, alignment.edges + recording.offset, start, end)
        verdicts.append(verdict)
    return verdicts


def _last_level(pcm: Tensor, sample_rate: int) -> float:
    """The RMS of a recording's ending, against that of loud speech."""
    ending = from_pcm(pcm[-sample_rate // _ENDINGS_A_SECOND :])
    return float(ending.square().mean().sqrt()) / LOUD_RMS


def _with_ban(verdict: Verdict, edges: Tensor, start: float, end: float) -> Verdict:
    """`edges` (phones + 1,), `start` and `end` are seconds of the recording's file."""
    touched = (edges[:-1] < end - _BAN_TOLERANCE) & (edges[1:] > start + _BAN_TOLERANCE)
    note = f"{start:.2f} to {end:.2f} s is banned by hand"
    return replace(verdict, banned=verdict.banned | touched, notes=[*verdict.notes, note])


def starts(lengths: Sequence[int], sample_rate: int) -> list[int]:
    """Where takes of these lengths start in a voice's audio, and then where that ends."""
    gap = round(GAP * sample_rate)
    places = [gap]
    for length in lengths:
        places.append(places[-1] + length + 2 * gap)
    if places[-1] > MOST_SAMPLES:
        hours = MOST_SAMPLES / sample_rate / 3600
        raise Error(f"A voice at {sample_rate} Hz holds at most {hours:.0f} hours. Use less.")
    return places


def labelled_takes(
    sounds: CorpusAudio,
    transcripts: Sequence[Transcript],
    alignments: Sequence[Alignment | None],
    verdicts: Sequence[Verdict],
    marks: Sequence[Tensor],
) -> list[Take]:
    """A take for each recording, at its place in the `joined_audio`."""
    places = starts([len(pcm) for pcm in sounds.pcm], sounds.sample_rate)
    takes = []
    for index, recording in enumerate(sounds.recordings):
        take = Take(
            id=recording.id,
            text=recording.text,
            start=places[index],
            samples=len(sounds.pcm[index]),
            offset=recording.offset,
            held_out=recording.held_out,
            left_out=verdicts[index].left_out,
            marks=marks[index],
        )
        if alignment := alignments[index]:
            sentence = as_said(transcripts[index].sentence, alignment)
            cost = alignment.alignment_cost.masked_fill(verdicts[index].banned, torch.inf)
            take = replace(take, sentence=sentence, edges=alignment.edges, alignment_cost=cost)
        takes.append(take)
    return takes


def joined_audio(sounds: CorpusAudio) -> Tensor:
    """(samples,) all the recordings, 16-bit, with `GAP` on each side of each."""
    *places, end = starts([len(pcm) for pcm in sounds.pcm], sounds.sample_rate)
    audio = torch.zeros(end, dtype=torch.int16)
    for place, pcm in zip(places, sounds.pcm, strict=True):
        audio[place : place + len(pcm)] = pcm
    return audio


def levelled(sounds: CorpusAudio, alignments: Sequence[Alignment | None], inverted: Sequence[bool]) -> CorpusAudio:
    """With the vowels at the standard RMS (Toshiba 3.1), and the `inverted` recordings turned over."""
    results = []
    for pcm, alignment, is_inverted in zip(sounds.pcm, alignments, inverted, strict=True):
        wave = from_pcm(pcm)
        gain = _vowel_gain(wave, alignment, sounds.sample_rate) if alignment else 1.0
        results.append(to_pcm(wave * (-gain if is_inverted else gain)))
    return replace(sounds, pcm=results)


def _vowel_gain(wave: Tensor, alignment: Alignment, sample_rate: int) -> float:
    """What brings the vowels to the standard RMS, as far as the peaks allow."""
    vowels = torch.tensor([is_vowel(phone) for phone in alignment.phones])
    if not vowels.any():
        return 1.0
    edges = (alignment.edges * sample_rate).long()
    power = ragged.span_means(wave.square()[:, None], edges[:-1], edges[1:])[:, 0]
    lengths = edges.diff() * vowels
    rms = float((power * lengths).sum() / lengths.sum().clamp(min=1)) ** 0.5
    peak = float(wave.abs().max())
    return min(_VOWEL_RMS / max(rms, 1e-6), _HIGHEST_PEAK / max(peak, 1e-6))
