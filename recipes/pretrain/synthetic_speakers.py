"""Have other synthesisers read sentences, as extra speakers for the shipped models to learn from.

python -m recipes.pretrain.synthetic_speakers TREEBANK OUTPUT

TREEBANK is ewt-train.tsv, whose plain sentences are the prompts. Needs pip install ".[peers]", the network, and
Debian's flite, festival and festvox-kallpc16k.
"""

import argparse
import random
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from recipes.piper import load_piper

Speaker = Callable[[str, Path], None]

_PLAIN_SENTENCE = re.compile(r"[A-Z][a-z']*(,? ([A-Z]?[a-z']+|I)){4,17}[.?!]")
_HEADROOM = 0.7  # A factor on Piper's samples, which reach full scale.


def piper(name: str) -> Speaker:
    voice = load_piper(name, threads=1)

    def speak(text: str, path: Path) -> None:
        wave = np.concatenate([chunk.audio_float_array for chunk in voice.synthesize(text)])
        rate = voice.config.sample_rate
        soundfile.write(path, _HEADROOM * np.pad(wave, rate // 10), rate)  # With 0.1 s of silence at each end.

    return speak


def flite(name: str) -> Speaker:
    def speak(text: str, path: Path) -> None:
        subprocess.run(["flite", "-voice", name, "-t", text, "-o", path], check=True)

    return speak


def festival(name: str) -> Speaker:
    def speak(text: str, path: Path) -> None:
        subprocess.run(["text2wave", "-eval", f"(voice_{name})", "-o", path], input=text.encode(), check=True)

    return speak


# Each speaker's synthesiser, its voice, and how many sentences it reads. Flite's and Festival's slt are left out, as
# they were made from a speaker whom the models are scored on.
SPEAKERS: dict[str, tuple[Callable[[str], Speaker], str, int]] = {
    "awb": (flite, "awb", 100),
    "rms": (flite, "rms", 100),
    "kal": (festival, "kal_diphone", 60),
    "ljspeech": (piper, "en_US-ljspeech-medium", 300),
    "john": (piper, "en_US-john-medium", 300),
    "cori": (piper, "en_GB-cori-high", 60),
}


def plain_sentences(treebank: Path) -> list[str]:
    """Those with only words and simple punctuation, in a random order."""
    found = set()
    for block in treebank.read_text("utf-8").strip().split("\n\n"):
        text = " ".join(row.split("\t")[0] for row in block.split("\n"))
        text = re.sub(r" (?=[,.?!']|n't)", "", text)
        if _PLAIN_SENTENCE.fullmatch(text):
            found.add(text)
    return random.Random(0).sample(sorted(found), len(found))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("treebank", type=Path)
    arguments.add_argument("output", type=Path)
    options = arguments.parse_args()
    sentences = iter(plain_sentences(options.treebank))
    for name, (synthesiser, voice, count) in SPEAKERS.items():
        speak = synthesiser(voice)
        folder = options.output / name
        folder.mkdir(parents=True, exist_ok=True)
        for number, text in zip(range(count), sentences, strict=False):
            speak(text, folder / f"{number:04}.wav")
            (folder / f"{number:04}.txt").write_text(text, "utf-8")


if __name__ == "__main__":
    main()
