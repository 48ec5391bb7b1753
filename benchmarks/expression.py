"""Whether exclamations, questions and replies come across: python -m benchmarks.expression VOICE... [--whisper MODEL]

Pitch is tracked in the finished audio. With --whisper, as in openai/whisper-small, words are counted too.
"""

import argparse
import random
import re
import statistics
import tomllib
from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor

from benchmarks.common import table
from torchtts import Speech, Voice
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.data.acoustics import FRAME
from torchtts.evaluation.recognition import RATE, blame

_LINES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
STATEMENTS = [line.strip() for line in _LINES["statements"].split("|")]
QUESTIONS = [line.strip() for line in _LINES["questions"].split("|")]
REPLIES = _LINES["replies"].split()
_TAG = "she asked"
_HEARD = 1.0  # Semitones. A smaller difference is not counted.
_ENDING = 80  # Voiced frames, whose last fifth is compared with their first half.
_GAP = 0.8  # Seconds between the clips that share one of Whisper's windows.
_SENTENCES_A_WINDOW = 10


def semitones(speech: Speech, start: float = 0.0, end: float | None = None) -> Tensor:
    """(voiced frames,) between two times in seconds."""
    f0 = speech.f0()[round(start / FRAME) : None if end is None else round(end / FRAME)]
    return 12 * f0[f0.isfinite()].log2()


def pitch_range(pitch: Tensor) -> float:
    return float(pitch.quantile(0.9) - pitch.quantile(0.1))


def ends_in_a_rise(pitch: Tensor) -> bool:
    ending = pitch[-_ENDING:]
    return bool(ending[-len(ending) // 5 :].median() - ending[: len(ending) // 2].median() > _HEARD)


def percent(flags: Sequence[bool]) -> float:
    return 100 * statistics.mean(map(float, flags))


def exclamations(told: Sequence[Speech], exclaimed: Sequence[Speech]) -> dict[str, float]:
    higher = []
    wider = []
    louder = []
    for plain, marked in zip(told, exclaimed, strict=True):
        plain_pitch = semitones(plain)
        marked_pitch = semitones(marked)
        higher.append(float(marked_pitch.median() - plain_pitch.median()))
        wider.append(pitch_range(marked_pitch) - pitch_range(plain_pitch))
        louder.append(float(20 * (marked.audio.std() / plain.audio.std()).log10()))
    return {
        '"!" higher or wider, %': percent([max(pair) > _HEARD for pair in zip(higher, wider, strict=True)]),
        "higher by, semitones": statistics.median(higher),
        "wider by, semitones": statistics.median(wider),
        "louder by, dB": statistics.median(louder),
    }


def rises(voice: Voice) -> dict[str, float]:
    """The statements show how often the measure finds a rise where none is meant."""
    bare = voice.synthesize_batch([f"{text}?" for text in QUESTIONS])
    quoted = voice.synthesize_batch([f'"{text}?" {_TAG}.' for text in QUESTIONS])
    told = voice.synthesize_batch([f"{text}." for text in QUESTIONS])
    tag_starts = [speech.words[-len(_TAG.split())].start for speech in quoted]
    tracks = {
        "bare questions": [semitones(speech) for speech in bare],
        "quoted questions": [semitones(speech, end=start) for speech, start in zip(quoted, tag_starts, strict=True)],
        "their tags": [semitones(speech, start) for speech, start in zip(quoted, tag_starts, strict=True)],
        'the same with "."': [semitones(speech) for speech in told],
    }
    return {f"rise: {name}, %": percent(list(map(ends_in_a_rise, own))) for name, own in tracks.items()}


def errors(whisper: Whisper, texts: Sequence[str], speeches: Sequence[Speech], at_once: int) -> list[int]:
    """For each word of the texts, its errors. Whisper costs the same for any audio up to 30 s, so clips share that."""

    def words(text: str) -> list[str]:
        return re.findall(r"[\w']+", whisper.normalised(text))

    found = []
    for first in range(0, len(texts), at_once):
        clips = [speech.audio for speech in speeches[first : first + at_once]]
        joined = torch.cat([torch.nn.functional.pad(clip, (0, round(_GAP * RATE))) for clip in clips])
        [heard] = whisper([joined])
        found += blame(words(". ".join(texts[first : first + at_once])), words(heard))
    return found


def measure(voice: Voice, whisper: Whisper | None, replies_at_once: int) -> dict[str, float]:
    told = voice.synthesize_batch([f"{text}." for text in STATEMENTS], sample_rate=RATE)
    exclaimed = voice.synthesize_batch([f"{text}!" for text in STATEMENTS], sample_rate=RATE)
    figures = exclamations(told, exclaimed) | rises(voice)
    if whisper:
        for mark, speeches in ((".", told), ("!", exclaimed)):
            counts = errors(whisper, STATEMENTS, speeches, _SENTENCES_A_WINDOW)
            figures[f'word errors with "{mark}", %'] = 100 * statistics.mean(map(float, counts))
        replies = random.Random(0).sample(REPLIES, len(REPLIES))  # So that no word gives the next one away.
        spoken = voice.synthesize_batch([f"{word.title()}." for word in replies], sample_rate=RATE)
        counts = errors(whisper, replies, spoken, replies_at_once)
        figures["replies understood, %"] = percent([count == 0 for count in counts])
    return figures


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voices", type=Path, nargs="+")
    arguments.add_argument("--whisper", metavar="MODEL")
    arguments.add_argument("--download", action="store_true", help="fetch that model if it is not here")
    arguments.add_argument(
        "--replies-at-once", type=int, default=10, help="in a window; 1 is strict, and ten times slower"
    )
    options = arguments.parse_args()
    whisper = Whisper(options.whisper, download=options.download) if options.whisper else None
    if whisper:
        whisper.load()
    columns = [measure(Voice.load(path), whisper, options.replies_at_once) for path in options.voices]
    print(table(("", *map(str, options.voices)), [(name, *(own[name] for own in columns)) for name in columns[0]]))


if __name__ == "__main__":
    main()
