"""Kill a small rebuild at random moments. The voice must open, and the resumed build equal an unbroken one."""

import argparse
import random
import shutil
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import torchtts
from benchmarks.common import TORCHTTS
from benchmarks.fixtures import contents, write_corpus


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--kills", type=int, default=20)
    kills, chance = arguments.parse_args().kills, random.Random(0)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        corpus, start, trial = (Path(scratch, name) for name in ("corpus", "start", "trial"))
        torchtts.build_voice(write_corpus(corpus, 4), start / "voice", methods=["hybrid"])
        write_corpus(corpus, 2, first=4)

        def rebuild() -> subprocess.Popen[bytes]:
            """Returns once the process has started on the work."""
            shutil.rmtree(trial, ignore_errors=True)
            output = shutil.copytree(start, trial) / "voice"
            command = [*TORCHTTS, "build", str(corpus), "-o", str(output), "--methods", "hybrid"]
            process = subprocess.Popen(command, stderr=subprocess.PIPE)
            assert process.stderr and process.stderr.read(1)
            return process

        unbroken, began = rebuild(), time.perf_counter()
        unbroken.communicate()
        seconds, expected, opened, equal = time.perf_counter() - began, contents(trial / "voice"), 0, 0
        for _ in range(kills):
            with rebuild() as process:
                time.sleep(chance.uniform(0, seconds))
                process.kill()
            opened += len(torchtts.Voice.load(trial / "voice").synthesize("The baker.").audio) > 0
            torchtts.build_voice(corpus, trial / "voice", methods=["hybrid"])
            equal += contents(trial / "voice") == expected
    print(f"After {kills} kills, the voice opened {opened} times and the resumed build was equal {equal} times.")


if __name__ == "__main__":
    main()
