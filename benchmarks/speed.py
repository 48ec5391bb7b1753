"""Time torchtts beside an earlier release, Piper and Flite. Needs pip install ".[peers]" and Debian's flite."""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import run, sentences, table

PIPER = "en_US-ljspeech-medium"
_HERE = Path(__file__).parents[1]
_WARM_UP = 25  # Sentences.


class System(NamedTuple):
    """`arguments` are those of timed_speaker.py. Slower ones speak only a `share` of the sentences."""

    arguments: list[object]
    say: list[object]
    share: float = 1.0
    clone: Path = _HERE

    def within(self, command: list[object]) -> list[object]:
        return ["env", f"PYTHONPATH={self.clone}", *command]


def systems(options: argparse.Namespace, wave: Path) -> dict[str, System]:
    from recipes.piper import piper_files

    text = "Hello there, how are you today?"

    def ours(clone: Path, voice: Path | None) -> System:
        chosen: list[object] = ["--device", options.device, *(["--voice", voice] if voice else [])]
        say = [sys.executable, "-P", "-m", "torchtts", "say", text, "-o", wave, *chosen]
        return System(["torchtts", voice or "", options.device], say, clone=clone)

    def flite(voice: str, share: float) -> System:
        return System(["flite", voice], ["flite", "-voice", voice, "-t", text, "-o", wave], share)

    piper = [sys.executable, "-m", "piper", "-m", piper_files(PIPER)[0], "-f", wave, "--", text]
    return {
        "torchtts": ours(_HERE, options.voice),
        **({"the earlier release": ours(*options.release)} if options.release else {}),
        "Piper": System(["piper", PIPER], piper, 0.03),
        "Flite slt": flite("slt", 0.1),
        "Flite kal16": flite("kal16", 1.0),
    }


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice", type=Path)
    arguments.add_argument("--device", default="cpu")
    arguments.add_argument("--sentences", type=int, default=900)
    arguments.add_argument("--release", type=Path, nargs=2, metavar=("CLONE", "VOICE"), help="with its own voice")
    options = arguments.parse_args()
    texts, rows = sentences(options.sentences + _WARM_UP), []
    speaker = [sys.executable, "-P", Path(__file__).with_name("timed_speaker.py")]
    with tempfile.TemporaryDirectory() as scratch:
        for name, system in systems(options, Path(scratch, "out.wav")).items():
            cold = statistics.median(run(system.within(system.say)).seconds for _ in range(3))
            own = "\n".join(texts[: _WARM_UP + round(system.share * options.sentences)])
            for threads in (1, 2):
                done = run(system.within([*speaker, threads, *system.arguments]), threads, own)
                rows.append((name, threads, *json.loads(done.output), cold, done.megabytes))
    print(table(("system", "threads", "× real time", "first audio, ms", "cold start, s", "peak MB"), rows))
    imports = [run([sys.executable, "-c", "import torch"]) for _ in range(3)]
    seconds = statistics.median(done.seconds for done in imports)
    print(f"Importing torch alone takes {seconds:.2f} s and {imports[0].megabytes:.0f} MB.")


if __name__ == "__main__":
    main()
