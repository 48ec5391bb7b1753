"""Score voices of one speaker: python -m benchmarks.sound VOICE ... [--recordings CORPUS] [--nisqa WEIGHTS]

CORPUS holds recordings of that speaker which the voices were not built from. See benchmarks.judges for what it needs.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from torch import Tensor

from benchmarks import judges
from benchmarks.common import table
from benchmarks.corpora import load
from benchmarks.naturalness import Nisqa
from benchmarks.systems import SETS, System, fresh_sentences
from torchtts import Voice
from torchtts.corpus.layouts import read_corpus

_MOST_RECORDINGS = 60


def score(system: System, texts: list[str], recordings: Sequence[Tensor], nisqa: Nisqa | None) -> dict[str, float]:
    """Each figure that the `recordings`, which may be none, and the judges at hand allow."""
    waves = system.waves(texts)
    scores = {
        "word errors, %": judges.word_errors(texts, waves),
        "predicted MOS": float(judges.opinion_scores(waves).mean()),
    }
    if nisqa:
        scores["naturalness"] = nisqa.mean(waves)
    if nisqa and recordings:
        scores["that of the recordings"] = nisqa.mean(recordings)
    if recordings:
        scores["shortfall in likeness"] = judges.likeness_shortfall(recordings, waves)
        scores["harmonicity above the recordings, dB"] = judges.harmonicity(waves) - judges.harmonicity(recordings)
    return scores


def add_sentence_arguments(arguments: argparse.ArgumentParser) -> None:
    arguments.add_argument("--set", choices=SETS, default="odd")
    arguments.add_argument("--sentences", type=int, default=100)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voices", type=Path, nargs="+")
    arguments.add_argument("--recordings", type=Path, metavar="CORPUS")
    arguments.add_argument("--nisqa", type=Nisqa, metavar="WEIGHTS", help="nisqa_tts.tar")
    add_sentence_arguments(arguments)
    options = arguments.parse_args()
    listed = read_corpus(options.recordings).recordings[:_MOST_RECORDINGS] if options.recordings else []
    recordings = [load(recording) for recording in listed]
    texts = fresh_sentences(options.set, options.sentences)
    scores = {path: score(System(Voice.load(path)), texts, recordings, options.nisqa) for path in options.voices}
    print(table(["voice", *scores[options.voices[0]]], [(path, *own.values()) for path, own in scores.items()]))


if __name__ == "__main__":
    main()
