"""Score a voice: python -m benchmarks.sound DATA [VOICE] --sets everyday unpredictable fresh"""

import argparse
from pathlib import Path

from benchmarks.yardstick import System, Yardstick
from torchtts import Voice

JUDGES = {"both": Yardstick.speech, "words": Yardstick.word_errors, "whisper": Yardstick.whisper_errors}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("voice", type=Path, nargs="?")
    arguments.add_argument("--sets", nargs="*", default=["everyday", "unpredictable"])
    arguments.add_argument("--judge", choices=JUDGES, default="both", help="both: word errors and predicted MOS")
    arguments.add_argument("--like", type=Path, metavar="CORPUS", help="also compare with its held-out recordings")
    options = arguments.parse_args()
    yardstick, system = Yardstick(options.data), System(Voice.load(options.voice))
    for name in options.sets:
        print(name, JUDGES[options.judge](yardstick, system, name), flush=True)
    if options.like:
        print(yardstick.likeness(system, options.like))


if __name__ == "__main__":
    main()
