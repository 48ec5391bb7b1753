"""Public models that score speech at 16 kHz. Nothing in torchtts is trained or searched against them.

They need the network, and:
pip install ".[judges]" jiwer librosa praat-parselmouth webrtcvad-wheels; pip install --no-deps resemblyzer
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from torchtts.data.phone_set import without_stress
from torchtts.evaluation.held_out import predicted_mos
from torchtts.evaluation.recognition import RATE
from torchtts.text.en.dictionary import lookup

_RECOGNISER = "facebook/wav2vec2-base-960h"
_PEAK = 0.7
_MARGIN = RATE // 5  # Samples of silence at each end.
_STRETCH = 3 * RATE  # Samples. The verifier hears speech in equal stretches, so that sentences' lengths do not count.
_UNVOICED = -200  # Praat's harmonicity of such a frame.


@torch.inference_mode()
def word_errors(texts: Sequence[str], waves: Sequence[Tensor]) -> float:
    """In %, by a recogniser that has no language model to guess from. Words that sound alike count as equal."""
    import jiwer

    processor, recogniser = _recogniser()
    heard = []
    for wave in waves:
        inputs = processor(_levelled(wave).numpy(), sampling_rate=RATE, return_tensors="pt").input_values
        heard += processor.batch_decode(recogniser(inputs).logits.argmax(-1))
    return 100 * float(jiwer.wer(list(map(_by_sound, texts)), list(map(_by_sound, heard))))


def opinion_scores(waves: Sequence[Tensor]) -> Tensor:
    """(waves,) from 1 to 5, as Distill-MOS predicts them."""
    return torch.tensor(predicted_mos([_levelled(wave) for wave in waves]))


def likeness_shortfall(recordings: Sequence[Tensor], waves: Sequence[Tensor]) -> float:
    """How much less like half of a speaker's `recordings` the `waves` are than the other half is, as a cosine.

    The judge is the speaker verifier of Wan and others (2018). Another person falls short by about 0.3.
    """
    natural = _speaker_embeddings(recordings)
    speaker = natural[::2].mean(0)
    speaker /= np.linalg.norm(speaker)
    return float((natural[1::2] @ speaker).mean() - (_speaker_embeddings(waves) @ speaker).mean())


def harmonicity(waves: Sequence[Tensor]) -> float:
    """The median harmonics-to-noise ratio of the voiced frames in dB, by Praat."""
    import parselmouth

    sounds = (parselmouth.Sound(wave.double().numpy(), RATE) for wave in waves)
    frames = np.concatenate([sound.to_harmonicity().values[0] for sound in sounds])
    return float(np.median(frames[frames > _UNVOICED]))


def _levelled(wave: Tensor) -> Tensor:
    return torch.nn.functional.pad(_PEAK * wave / wave.abs().max(), (_MARGIN, _MARGIN))


def _by_sound(text: str) -> str:
    def sound(word: str) -> str:
        known = lookup(word)
        return "_".join(map(without_stress, known[0])) if known else word

    return " ".join(map(sound, re.findall(r"[a-z]+(?:'[a-z]+)?", text.lower())))


def _speaker_embeddings(waves: Sequence[Tensor]) -> NDArray[np.float32]:
    """(stretches, 256), each of unit length."""
    from resemblyzer import VoiceEncoder, preprocess_wav

    encoder = VoiceEncoder("cpu", verbose=False)
    speech = np.concatenate([preprocess_wav(_levelled(wave).numpy()) for wave in waves])
    starts = range(0, len(speech) - _STRETCH, _STRETCH)
    return np.stack([encoder.embed_utterance(speech[start : start + _STRETCH]) for start in starts])


@cache
def _recogniser() -> tuple[Any, Any]:
    from transformers import Wav2Vec2ForCTC, Wav2Vec2Processor

    return Wav2Vec2Processor.from_pretrained(_RECOGNISER), Wav2Vec2ForCTC.from_pretrained(_RECOGNISER).eval()
