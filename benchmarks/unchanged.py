"""Whether a release's voice still sounds as it did: python -m benchmarks.unchanged CLONE VOICE SENTENCES FOLDER

CLONE is a checkout of the release, and SENTENCES has lines of id|text. FOLDER keeps what the release said.
"""

import argparse
import subprocess
import sys
from pathlib import Path

import torch

from benchmarks.common import table

_SAME_SAMPLES = 1e-4
# It runs in each checkout, so it uses only what every release offers.
_SPEAK = """
import sys, time, torch, torchtts
voice = torchtts.Voice.load(sys.argv[1])
texts = [line.split("|")[1] for line in open(sys.argv[2], encoding="utf-8").read().splitlines()]
said = {}
for method in voice.methods:
    speeches = voice.synthesize_batch(texts, method=method)
    units = [[[(s.recording, s.start, s.end) for s in unit.sources] for unit in speech.units] for speech in speeches]
    said[method] = units, [speech.audio.clone() for speech in speeches]
torch.save(said, sys.argv[3])
"""


def speak(checkout: Path, voice: Path, sentences: Path, output: Path) -> None:
    paths = [str(path.resolve()) for path in (voice, sentences, output)]
    subprocess.run([sys.executable, "-W", "ignore", "-c", _SPEAK, *paths], cwd=checkout, check=True)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    for name in ("clone", "voice", "sentences", "folder"):
        arguments.add_argument(name, type=Path)
    options = arguments.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    then = options.folder / "release.pt"
    now = options.folder / "now.pt"
    if not then.exists():
        speak(options.clone, options.voice, options.sentences, then)
    speak(Path(__file__).parents[1], options.voice, options.sentences, now)

    rows = []
    said_now = torch.load(now)
    for method, (old_units, old_waves) in torch.load(then).items():
        new_units, new_waves = said_now[method]
        same_units = sum(old == new for old, new in zip(old_units, new_units, strict=True))
        same_samples = sum(
            old.shape == new.shape and torch.allclose(old, new, rtol=0, atol=_SAME_SAMPLES)
            for old, new in zip(old_waves, new_waves, strict=True)
        )
        rows.append((method, len(old_waves), same_units, same_samples))
    print(table(("method", "sentences", "with the same units", "with samples within 1e-4"), rows))


if __name__ == "__main__":
    main()
