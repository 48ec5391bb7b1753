"""A whole book's time and memory, and whether it can be heard in it: python -m benchmarks.audiobook BOOK FOLDER"""

import argparse
import random
from pathlib import Path

import soundfile

from benchmarks.common import TORCHTTS, run
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.corpus.audio import read_audio
from torchtts.documents import read_document
from torchtts.functional.filters import resample

RATE, WINDOW, SAMPLES = 16_000, 30.0, 6
_RUN = 3  # Words.


def runs(text: str, whisper: Whisper) -> list[tuple[str, ...]]:
    words = whisper.normalised(text).split()
    return [tuple(words[first : first + _RUN]) for first in range(len(words) - _RUN + 1)]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("book", type=Path)
    arguments.add_argument("folder", type=Path)
    options = arguments.parse_args()
    chapters, command = read_document(options.book).chapters, [*TORCHTTS, "book", options.book, "--format", "wav"]
    first = next(number for number, chapter in enumerate(chapters, 1) if chapter.title.lower().startswith("chapter"))
    one = run([*command, "-o", options.folder / "one", "--chapters", first])
    whole = run([*command, "-o", options.folder / "whole"])
    files = sorted(options.folder.glob("whole/*.wav"))
    seconds = [soundfile.info(path).duration for path in files]
    print(f"{len(files)} files for {len(chapters)} chapters: {sum(seconds) / 3600:.1f} hours in {whole.seconds:.0f} s.")
    print(f"The whole book peaks at {whole.megabytes:.0f} MB, and its first chapter at {one.megabytes:.0f} MB.")
    whisper, chance = Whisper(download=True), random.Random(0)
    whisper.load()
    found: list[bool] = []
    for number in chance.choices(range(len(files)), [max(own - WINDOW, 0) for own in seconds], k=SAMPLES):
        start = chance.uniform(0, seconds[number] - WINDOW)
        [heard] = whisper([resample(*read_audio(files[number], start, start + WINDOW), RATE)])
        written = set(runs(chapters[number].text, whisper))
        found += [own in written for own in runs(heard, whisper)]
    print(f"Of {len(found)} runs of {_RUN} words that Whisper heard, {sum(found)} are in the same chapter.")


if __name__ == "__main__":
    main()
