"""How clear single keys are, beside Piper's: python -m benchmarks.keys [VOICE]

Needs pip install ".[peers]". `benchmarks.dispatcher` measures how soon they sound.
"""

import argparse
import string
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from benchmarks.speed import PIPER
from recipes.piper import load_piper
from torchtts import Voice
from torchtts.functional.filters import resample
from torchtts.server.speechd.speaker import key_sound

RATE = 16_000
KEYS = string.ascii_uppercase + string.digits
_PROMPT = ("<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>")


@torch.inference_mode()
def recognised(waves: list[Tensor]) -> int:
    """How many of the `KEYS`, as waves at 16 kHz, Whisper finds likeliest among them all."""
    from transformers import WhisperForConditionalGeneration, WhisperProcessor

    name = "openai/whisper-base"
    processor = WhisperProcessor.from_pretrained(name)
    model = WhisperForConditionalGeneration.from_pretrained(name)
    tokenizer = processor.tokenizer
    prompt = torch.tensor([tokenizer.convert_tokens_to_ids(list(_PROMPT))])
    choices = [tokenizer.encode(f" {key}", add_special_tokens=False)[0] for key in KEYS]
    right = 0
    for number, wave in enumerate(waves):
        padded = torch.nn.functional.pad(0.7 * wave / wave.abs().max(), (RATE // 5, RATE // 5))
        features = processor(padded.numpy(), sampling_rate=RATE, return_tensors="pt").input_features
        right += int(model(input_features=features, decoder_input_ids=prompt).logits[0, -1, choices].argmax()) == number
    return right


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice", type=Path, nargs="?")
    path = arguments.parse_args().voice
    voice = Voice.load(path)
    piper = load_piper(PIPER, 1)
    ours = [resample(key_sound(voice, key.lower()), voice.sample_rate, RATE) for key in KEYS]
    spoken = (np.concatenate([chunk.audio_float_array for chunk in piper.synthesize(f"{key}.")]) for key in KEYS)
    theirs = [resample(torch.from_numpy(wave), piper.config.sample_rate, RATE) for wave in spoken]
    print(f"Of {len(KEYS)} keys, Whisper gets {recognised(ours)} right, and {recognised(theirs)} for Piper.")


if __name__ == "__main__":
    main()
