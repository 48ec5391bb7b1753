"""How much of the speech a build uses, and how long it takes: python -m benchmarks.recordings DATA CASE FOLDER

The voice is left in FOLDER/CASE, for benchmarks.sound to score.
"""

import argparse
import json
import random
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import soundfile
import torch
from torch import Tensor

from benchmarks.common import TORCHTTS, run
from torchtts.corpus.audio import condition, duration, read_audio
from torchtts.corpus.layouts import audio_files, list_files, read_corpus
from torchtts.data.acoustics import FRAME
from torchtts.features.frames import RATE, cepstra, is_speech
from torchtts.voice.folder import VoiceFolder

CASES = ("librispeech", "bdl", "mixed", "moby", "moby-book")
_LONG_FILES = 6
_BLOCK = 60.0  # Seconds.


class Part(NamedTuple):
    """Seconds of a file in which one speaker talks."""

    speaker: str
    path: Path
    start: float
    end: float


def joined(corpora: Path, folder: Path, *, mixed: bool) -> list[Part]:
    """What a build with --holdout 10 takes of bdl, as long files. If `mixed`, a fifth of slt lies among it."""
    bdl, slt = (read_corpus(corpora / f"cmu_us_{name}_arctic") for name in ("bdl", "slt"))
    takes = [("bdl", recording.path) for recording in bdl.holding_out(10).recordings if not recording.held_out]
    chance, parts = random.Random(0), []
    for recording in slt.recordings[::5] if mixed else ():
        takes.insert(chance.randrange(len(takes)), ("slt", recording.path))
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(_LONG_FILES):
        path = folder / f"talk{number}.flac"
        with soundfile.SoundFile(path, "w", RATE, 1) as file:
            for speaker, take in takes[len(takes) * number // _LONG_FILES : len(takes) * (number + 1) // _LONG_FILES]:
                start = file.frames / RATE
                file.write(soundfile.read(take, dtype="int16")[0])
                parts.append(Part(speaker, path, start, file.frames / RATE))
    return parts


def whole_files(folder: Path) -> list[Part]:
    lengths = {path: duration(path) for path, *_ in audio_files(folder, list_files(folder)).values()}
    return [
        Part("reader", path, block * _BLOCK, min((block + 1) * _BLOCK, seconds))
        for path, seconds in lengths.items()
        for block in range(int((seconds - 0.1) // _BLOCK) + 1)
    ]


def used_spans(voice: Path) -> dict[str, list[list[float]]]:
    """By the stem of each file, the start and end of every phone or pause that the voice may speak with."""
    spans = defaultdict[str, list[list[float]]](list)
    for take in VoiceFolder(voice).takes:
        if take.is_used:
            edges = take.edges + take.offset
            allowed = torch.stack([edges[:-1], edges[1:]], 1)[take.alignment_cost.isfinite()]
            spans[take.id.rpartition("_")[0] or take.id] += allowed.tolist()
    return spans


def shares_used(parts: list[Part], spans: dict[str, list[list[float]]]) -> dict[str, float]:
    """Of each speaker's frames of speech, in percent."""
    flags: dict[str, list[Tensor]] = defaultdict(list)
    for part in parts:
        static = cepstra(condition(*read_audio(part.path, part.start, part.end), RATE))
        times = part.start + FRAME * is_speech(static).nonzero()[:, 0]
        starts, ends = torch.tensor([[-1.0, -1.0], *sorted(spans[part.path.stem])]).T.contiguous()
        flags[part.speaker].append(times < ends[torch.searchsorted(starts, times, right=True) - 1])
    return {speaker: round(100 * float(torch.cat(own).float().mean()), 1) for speaker, own in flags.items()}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("case", choices=CASES)
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("--cores", type=int, default=2)
    arguments.add_argument("--methods", nargs="+", default=[])
    options = arguments.parse_args()
    corpora, voice = options.data / "corpora", options.folder / options.case
    if options.case in ("bdl", "mixed"):
        corpus = options.folder / f"{options.case}-audio"
        parts = joined(corpora, corpus, mixed=options.case == "mixed")
    else:
        corpus = corpora / ("librispeech_26" if options.case == "librispeech" else "unlabelled")
        parts = whole_files(corpus)
    words = {"librispeech": [], "moby-book": ["--text", options.data / "documents" / "moby-dick.epub"]}
    flags = words.get(options.case, ["--transcribe", "--download"]) + ["--methods"] * bool(options.methods)
    built = run([*TORCHTTS, "build", corpus, "-o", voice, *flags, *options.methods], options.cores)
    result = {
        "audio_seconds": round(sum(part.end - part.start for part in parts)),
        "build_seconds": round(built.seconds),
        "megabytes": round(built.megabytes),
        "percent_used": shares_used(parts, used_spans(voice)),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
