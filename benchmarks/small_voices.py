"""Build and score a voice from a few minutes of each reader: python -m benchmarks.small_voices MINUTES WORK READER ...

Each READER is a corpus with at least two and a half minutes more, to compare the voice with. WORK keeps the voices.
"""

import argparse
import random
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import soundfile

from benchmarks.common import table
from benchmarks.corpora import load
from benchmarks.naturalness import Nisqa
from benchmarks.sound import add_sentence_arguments, score
from benchmarks.systems import System, fresh_sentences
from torchtts.building.build import build
from torchtts.building.sources import open_corpus
from torchtts.corpus.layouts import Recording

_UNHEARD_MINUTES = 2.5


def first_minutes(recordings: Sequence[Recording], minutes: float) -> list[Recording]:
    ends = accumulate(soundfile.info(recording.path).duration for recording in recordings)
    return [recording for recording, end in zip(recordings, ends, strict=True) if end <= 60 * minutes]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("minutes", type=float)
    arguments.add_argument("work", type=Path)
    arguments.add_argument("readers", type=Path, nargs="+")
    arguments.add_argument("--nisqa", type=Nisqa, metavar="WEIGHTS", help="nisqa_tts.tar")
    add_sentence_arguments(arguments)
    options = arguments.parse_args()
    texts = fresh_sentences(options.set, options.sentences)
    scores = {}
    for reader in options.readers:
        corpus = open_corpus(reader)
        drawn = random.Random(0).sample(corpus.recordings, len(corpus.recordings))
        small = replace(corpus, recordings=first_minutes(drawn, options.minutes))
        voice = build(small, options.work / f"{reader.name}-{options.minutes:g}", methods=["hybrid"])
        unheard = [load(recording) for recording in first_minutes(drawn[::-1], _UNHEARD_MINUTES)]
        scores[reader.name] = score(System(voice), texts, unheard, options.nisqa)
    figures = list(scores[options.readers[0].name])
    scores["mean"] = {figure: statistics.fmean(own[figure] for own in scores.values()) for figure in figures}
    print(table(["reader", *figures], [(name, *own.values()) for name, own in scores.items()]))


if __name__ == "__main__":
    main()
