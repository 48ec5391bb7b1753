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

from recipes.recipe import read_recipe
from torchtts._support.paths import EMBEDDED
from torchtts.building.assembly import starts
from torchtts.building.build import build
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.sources import open_corpus
from torchtts.corpus.layouts import Corpus, Recording, read_corpus
from torchtts.io.audio import write_audio
from torchtts.voice.compact import write_packed
from torchtts.voice.folder import VoiceFolder

RATE = 16_000
VOICE = EMBEDDED / "voice"


def compress(takes: Corpus, opus: Path, level: float) -> Corpus:
    """Write the takes as one Opus file, and return them as they sound once decoded."""
    sounds = CorpusAudio.read(takes.recordings, RATE)
    places = starts([len(pcm) for pcm in sounds.pcm], RATE)
    audio = torch.zeros(places[-1], dtype=torch.int16)
    for place, pcm in zip(places, sounds.pcm, strict=False):
        audio[place : place + len(pcm)] = pcm
    with soundfile.SoundFile(opus, "w", RATE, 1, "OPUS", format="OGG", compression_level=level) as file:
        for block in audio.split(RATE):
            file.write(block.numpy())
    decoded = opus.with_suffix(".wav")
    write_audio(decoded, torch.from_numpy(soundfile.read(opus, dtype="int16")[0]), RATE, "WAV")
    spans = [(place / RATE, (place + len(pcm)) / RATE) for place, pcm in zip(places, sounds.pcm, strict=False)]
    recordings = [Recording(r.id, decoded, r.text, *span) for r, span in zip(takes.recordings, spans, strict=True)]
    return replace(takes, recordings=recordings, conditioned=True)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--record", type=Path, metavar="DIR")
    options, recipe = arguments.parse_args(), read_recipe("demo")
    built = EMBEDDED.parent / "demo"
    with tempfile.TemporaryDirectory() as scratch:
        opus = Path(scratch, "audio.opus")
        if options.record:
            if not (options.record / "metadata.csv").exists():
                from recipes.takes import record

                record(options.record, recipe.takes.speaker, recipe.takes.generated)
            corpus = compress(read_corpus(options.record), opus, recipe.takes.opus_compression)
        else:
            corpus = open_corpus(VOICE)
            shutil.copyfile(VOICE / opus.name, opus)
        corpus = replace(corpus, about=recipe.about)
        build(corpus, built, recipe.takes.holdout, sample_rate=RATE, fresh=True, settings=recipe.build)
        write_packed(VoiceFolder(built), opus, VOICE)


if __name__ == "__main__":
    main()
