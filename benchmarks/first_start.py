"""Time `torchtts say` with an empty cache, and again: python -m benchmarks.first_start [--voice V] [--runs 5]

The later run says another sentence, so that it gains nothing from the recordings that the first one unpacked.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_FIRST = "Hello there, this is the first thing that I say."
_LATER = "Good morning, would you like another cup of tea?"


def timed_say(text: str, voice: str, scratch: Path) -> tuple[float, float]:
    """Seconds on the clock, and of CPU. Windows reports none of the second."""
    command = [sys.executable, "-m", "torchtts", "say", text, "--voice", voice, "-o", str(scratch / "out.wav")]
    environment = os.environ | {"TORCHTTS_CACHE": str(scratch / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    before = os.times()
    started = time.perf_counter()
    subprocess.run(command, env=environment, check=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - started, cpu


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice", default="embedded")
    arguments.add_argument("--runs", type=int, default=5)
    options = arguments.parse_args()
    firsts = []
    laters = []
    for _ in range(options.runs):
        with tempfile.TemporaryDirectory() as scratch:
            firsts.append(timed_say(_FIRST, options.voice, Path(scratch)))
            laters.append(timed_say(_LATER, options.voice, Path(scratch)))
    for column, name in enumerate(("clock", "CPU")):
        first = statistics.median(run[column] for run in firsts)
        later = statistics.median(run[column] for run in laters)
        if later:
            print(f"{name}: {first:.2f} s with an empty cache, {later:.2f} s later, {first / later:.2f} times")


if __name__ == "__main__":
    main()
