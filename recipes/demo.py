"""Rebuild the embedded voice's labels and weights from its Opus audio: python -m recipes.demo

With --record DIR, first make that audio again from the takes in DIR. If there are none, Piper speaks them, which needs
pip install ".[peers]" and the network.
"""

import argparse
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import soundfile
import torch

from recipes.recipe import Recipe, read_recipe
from torchtts._support.paths import EMBEDDED
from torchtts.building.assembly import joined_audio, starts
from torchtts.building.build import build
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.sources import open_corpus
from torchtts.corpus.layouts import read_corpus
from torchtts.corpus.recordings import Corpus, Recording
from torchtts.io.audio import write_audio
from torchtts.voice.compact import write_opus, write_packed

RATE = 22_050  # Hz, as Piper speaks.
VOICE = EMBEDDED / "voice"
BUILT = EMBEDDED.parent / "demo"  # The same voice before it is packed.


def compress(takes: Corpus, opus: Path, bits_a_second: int) -> Corpus:
    """Write the takes as one Opus file, and return them as they sound once decoded."""
    sounds = CorpusAudio.read(takes.recordings, RATE)
    write_opus(opus, joined_audio(sounds), RATE, bits_a_second)
    decoded = opus.with_suffix(".wav")
    write_audio(decoded, torch.from_numpy(soundfile.read(opus, dtype="int16")[0]), RATE, "WAV")
    lengths = [len(pcm) for pcm in sounds.pcm]
    recordings = []
    for take, start, length in zip(takes.recordings, starts(lengths, RATE), lengths, strict=False):
        recordings.append(Recording(take.id, decoded, take.text, start / RATE, (start + length) / RATE))
    return replace(takes, recordings=recordings, conditioned=True)


def make_voice(corpus: Corpus, opus: Path, recipe: Recipe) -> None:
    """From the `corpus` that `opus` decodes to."""
    corpus = replace(corpus, about=recipe.about)
    voice = build(corpus, BUILT, recipe.takes.holdout, sample_rate=RATE, fresh=True, settings=recipe.build)
    write_packed(voice.folder, opus, VOICE)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--record", type=Path, metavar="DIR")
    options = arguments.parse_args()
    recipe = read_recipe("demo")
    with tempfile.TemporaryDirectory() as scratch:
        opus = Path(scratch, "audio.opus")
        if options.record:
            if not (options.record / "metadata.csv").exists():
                from recipes.takes import record

                record(options.record, recipe.takes)
            corpus = compress(read_corpus(options.record), opus, recipe.takes.opus_bits_a_second)
        else:
            corpus = open_corpus(VOICE)
            shutil.copyfile(VOICE / opus.name, opus)
        make_voice(corpus, opus, recipe)


if __name__ == "__main__":
    main()
