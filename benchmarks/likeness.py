"""How like its speaker each voice sounds: python -m benchmarks.likeness RECORDINGS VOICE ...

RECORDINGS is a corpus of the speaker that the voices were not built from. The judge is the speaker verifier of Wan and
others (2018), which needs: pip install --no-deps resemblyzer; pip install librosa webrtcvad-wheels
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from resemblyzer import VoiceEncoder, preprocess_wav
from torch import Tensor

from benchmarks.common import table
from benchmarks.corpora import RATE, load
from benchmarks.yardstick import FRESH
from torchtts import Voice
from torchtts.corpus.layouts import read_corpus

_MOST_RECORDINGS = 60
_SENTENCES = 80
_STRETCH = 3 * RATE  # Samples. All speech is cut alike, so that the length of its sentences does not count.


def embeddings(encoder: VoiceEncoder, waves: Sequence[Tensor]) -> NDArray[np.float32]:
    """(stretches, 256), each of unit length."""
    speech = np.concatenate([preprocess_wav(wave.numpy()) for wave in waves])
    starts = range(0, len(speech) - _STRETCH, _STRETCH)
    return np.stack([encoder.embed_utterance(speech[start : start + _STRETCH]) for start in starts])


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("recordings", type=Path)
    arguments.add_argument("voices", type=Path, nargs="+")
    options = arguments.parse_args()
    encoder = VoiceEncoder("cpu", verbose=False)
    recordings = read_corpus(options.recordings).recordings[:_MOST_RECORDINGS]
    natural = embeddings(encoder, [load(recording) for recording in recordings])
    speaker = natural[::2].mean(0)
    speaker /= np.linalg.norm(speaker)

    rows = [("the speaker's other recordings", float((natural[1::2] @ speaker).mean()))]
    texts = [line.partition("|")[2] for line in FRESH.read_text("utf-8").splitlines()[:_SENTENCES]]
    for path in options.voices:
        speeches = Voice.load(path).synthesize_batch(texts, sample_rate=RATE)
        synthetic = embeddings(encoder, [speech.audio for speech in speeches])
        rows.append((str(path), float((synthetic @ speaker).mean())))
    print(table(("speech", "cosine to the speaker"), rows))


if __name__ == "__main__":
    main()
