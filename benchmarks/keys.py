"""How soon Speech Dispatcher sounds a key and stops, and how clear keys are: python -m benchmarks.keys [VOICE]

Needs Debian's speech-dispatcher, and pip install ".[peers,test]". Its sound goes to a file.
"""

import argparse
import socket
import statistics
import string
import tempfile
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from benchmarks.common import sentences
from benchmarks.speed import PIPER
from recipes.piper import load_piper
from tests.server.dispatcher import private_dispatcher
from torchtts import Voice
from torchtts.functional.filters import resample
from torchtts.server.speechd.speaker import key_sound

RATE = 16_000
KEYS = string.ascii_uppercase + string.digits
_WARM_UP = 3.0  # Seconds in which the module prepares its keys.
_PROMPT = ("<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>")


def delays(voice: Path | None) -> tuple[list[float], list[float]]:
    """Seconds from a key to its first samples in the sound file, and from a stop to its confirmation."""
    with (
        tempfile.TemporaryDirectory() as home,
        private_dispatcher(Path(home), voice) as dispatcher,
        socket.socket(socket.AF_UNIX) as client,
    ):
        dispatcher.say("-w", "Ready.")
        time.sleep(_WARM_UP)
        client.connect(str(dispatcher.home / "socket"))
        replies, sound = client.makefile(), dispatcher.home / "sound.raw"

        def send(command: str, until: str = "") -> None:
            client.sendall(f"{command}\r\n".encode())
            while until and not replies.readline().startswith(until):
                pass

        send("SET self NOTIFICATION all on", "2")
        starts, stops = [], []
        for key in KEYS.lower():
            size, start = sound.stat().st_size, time.perf_counter()
            send(f"CHAR {key}")
            while sound.stat().st_size == size:
                time.sleep(0.0005)
            starts.append(time.perf_counter() - start)
            send("SET self PRIORITY text", "702 ")
        for seed in range(10):
            send("SPEAK", "230")
            send(" ".join(sentences(200, seed)) + "\r\n.", "701 ")
            start = time.perf_counter()
            send("STOP self", "703 ")
            stops.append(time.perf_counter() - start)
    return starts, stops


@torch.inference_mode()
def recognised(waves: list[Tensor]) -> int:
    """How many of the `KEYS`, as waves at 16 kHz, Whisper finds likeliest among them all."""
    from transformers import WhisperForConditionalGeneration, WhisperProcessor

    name = "openai/whisper-base"
    processor, model = WhisperProcessor.from_pretrained(name), WhisperForConditionalGeneration.from_pretrained(name)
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
    for name, seconds in zip(("A key sounds", "A stop takes effect"), delays(path), strict=True):
        print(f"{name} after {1000 * statistics.median(seconds):.0f} ms, and at worst {1000 * max(seconds):.0f} ms.")
    voice, piper = Voice.load(path), load_piper(PIPER, 1)
    ours = [resample(key_sound(voice, key.lower()), voice.sample_rate, RATE) for key in KEYS]
    spoken = (np.concatenate([chunk.audio_float_array for chunk in piper.synthesize(f"{key}.")]) for key in KEYS)
    theirs = [resample(torch.from_numpy(wave), piper.config.sample_rate, RATE) for wave in spoken]
    print(f"Of {len(KEYS)} keys, Whisper gets {recognised(ours)} right, and {recognised(theirs)} for Piper.")


if __name__ == "__main__":
    main()
