"""What each part of the default method is worth: python -m benchmarks.parts VOICE"""

import argparse
from pathlib import Path
from typing import Any

from benchmarks.common import table
from benchmarks.naturalness import Nisqa
from benchmarks.sound import add_sentence_arguments, score
from benchmarks.systems import System, fresh_sentences
from torchtts import Voice

WITHOUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "contrast, pitch range and length in the targets": {
        f"targets.{name}": 1.0 for name in ("contrast", "pitch_range", "length")
    },
    "correcting F0 drift and outlying lengths": {"render.drift": 0.0, "render.duration": 0.0},
    "spreading F0 steps at joins": {"render.smoothing": 0},
    "bringing joins into phase": {"render.phase": False},
    "the filter": {"render.mending": None},
    "its sharper harmonics": {"render.mending.harmonics": 0.0},
    "its deeper formants": {"render.mending.depth": 1.0},
    "formant emphasis": {"render.fusion.emphasis": 0.0},
    "all fusion": {"render.fusion.share": 0.0, "render.fusion.blend": 0},
}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("--nisqa", type=Nisqa, metavar="WEIGHTS", help="nisqa_tts.tar")
    add_sentence_arguments(arguments)
    options = arguments.parse_args()
    voice = Voice.load(options.voice)
    texts = fresh_sentences(options.set, options.sentences)
    scores = {name: score(System(voice, settings=own), texts, [], options.nisqa) for name, own in WITHOUT.items()}
    print(table(["without", *scores["nothing"]], [(name, *own.values()) for name, own in scores.items()]))


if __name__ == "__main__":
    main()
