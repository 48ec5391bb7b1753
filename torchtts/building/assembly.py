"""Join labelled recordings into one level, upright stretch of audio."""

from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.annotation.screening import Verdict, screen
from torchtts.building.corpus_audio import CorpusAudio, to_pcm
from torchtts.corpus.audio import LOUD_RMS
from torchtts.corpus.check import Checked
from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import is_vowel
from torchtts.data.take import GAP, Take, as_said
from torchtts.data.transcript import Transcript
from torchtts.errors import Error
from torchtts.functional import ragged
from torchtts.voice.manifest import MOST_SAMPLES

_VOWEL_RMS = 0.1


def judge(
    checked: Checked, sounds: CorpusAudio, transcripts: Sequence[Transcript], alignments: Sequence[Alignment | None]
) -> list[Verdict]:
    """What the screening says of each recording, except that the user's corrections and bans win."""
    last_levels = [
        float((pcm[-sounds.sample_rate // 50 :] / 32768).square().mean().sqrt()) / LOUD_RMS for pcm in sounds.pcm
    ]
    automatic = [
        None if recording.labels else item for recording, item in zip(sounds.recordings, alignments, strict=True)
    ]
    surveyed = [checked.sounds[recording.id] for recording in sounds.recordings]
    verdicts = screen(automatic, [transcript.sentence for transcript in transcripts], surveyed, last_levels)
    for index, (recording, alignment) in enumerate(zip(sounds.recordings, alignments, strict=True)):
        if alignment is None:
            continue
        if recording.labels or verdicts[index].left_out:
            reason = "" if recording.labels else verdicts[index].left_out
            verdicts[index] = Verdict(reason, torch.zeros(len(alignment.phones), dtype=torch.bool))
        for start, end in checked.corpus.edits.banned.get(recording.id, ()):
            edges = alignment.edges + recording.offset
            verdicts[index].banned |= (edges[:-1] < end - 0.006) & (edges[1:] > start + 0.006)
            verdicts[index].notes.append(f"{start:.2f} to {end:.2f} s is banned by hand")
    return verdicts


def starts(lengths: Sequence[int], sample_rate: int) -> list[int]:
    """Where takes of these lengths start in a voice's audio, and then where that ends."""
    gap = round(GAP * sample_rate)
    places = [gap]
    for length in lengths:
        places.append(places[-1] + length + 2 * gap)
    if places[-1] > MOST_SAMPLES:
        raise Error(
            f"A voice at {sample_rate} Hz holds at most {MOST_SAMPLES / sample_rate / 3600:.0f} hours. Use less."
        )
    return places


def assemble(
    sounds: CorpusAudio,
    transcripts: Sequence[Transcript],
    alignments: Sequence[Alignment | None],
    verdicts: Sequence[Verdict],
    marks: Sequence[Tensor],
    inverted: Sequence[bool] | None,
) -> tuple[list[Take], Tensor]:
    """The takes and their 16-bit audio. Without `inverted`, the audio is a voice's own and stays as it is."""
    places = starts([len(pcm) for pcm in sounds.pcm], sounds.sample_rate)
    audio, takes = torch.zeros(places[-1], dtype=torch.int16), []
    for index, (recording, pcm, alignment) in enumerate(zip(sounds.recordings, sounds.pcm, alignments, strict=True)):
        take = Take(recording.id, recording.text, places[index], len(pcm), recording.offset, recording.held_out)
        take.left_out, take.marks = verdicts[index].left_out, marks[index]
        if alignment:
            take.sentence, take.edges = as_said(transcripts[index].sentence, alignment), alignment.edges
            take.alignment_cost = alignment.alignment_cost.masked_fill(verdicts[index].banned, torch.inf)
        if inverted is not None:
            wave = pcm / 32768
            pcm = to_pcm(wave * (_vowel_gain(wave, alignment, sounds.sample_rate) * (-1 if inverted[index] else 1)))
        audio[take.start : take.start + len(pcm)] = pcm
        takes.append(take)
    return takes, audio


def _vowel_gain(wave: Tensor, alignment: Alignment | None, sample_rate: int) -> float:
    """What brings the vowels to the standard RMS (Toshiba 3.1), as far as the peaks allow."""
    vowels = torch.tensor([is_vowel(phone) for phone in alignment.phones] if alignment else [False])
    if alignment is None or not vowels.any():
        return 1.0
    edges = (alignment.edges * sample_rate).long()
    power, lengths = ragged.span_means(wave.square()[:, None], edges[:-1], edges[1:])[:, 0], edges.diff() * vowels
    rms = float((power * lengths).sum() / lengths.sum().clamp(min=1)) ** 0.5
    return min(_VOWEL_RMS / max(rms, 1e-6), 0.99 / max(float(wave.abs().max()), 1e-6))
