"""The tensor path, which a GPU takes, against the CPU's kernels: python -m benchmarks.devices [VOICE]

It runs on the tests' simulated device, which also reverses ties. No GPU is used, and nothing is timed.
"""

import argparse
from pathlib import Path
from typing import Any

import torch
from torch.utils._python_dispatch import TorchDispatchMode

from benchmarks.common import sentences
from benchmarks.simulated import DEVICE, SimulatedDevice
from torchtts import Speech, Voice

SENTENCES, BUCKET = 200, 40


class Operations(TorchDispatchMode):
    """Counts them all, and those that compute something, as a view does not."""

    every = computing = 0

    def __torch_dispatch__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        self.every, self.computing = self.every + 1, self.computing + (not func.is_view)
        return func(*args, **(kwargs or {}))


def optima(speech: Speech) -> list[tuple[str, float]]:
    return [(unit.sources[0].recording, unit.sources[0].start) for unit in speech.units]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice", type=Path, nargs="?")
    path, texts = arguments.parse_args().voice, sentences(SENTENCES)
    torch.set_num_threads(1)
    voice = Voice.load(path)
    here, bucket = voice.synthesize_batch(texts), [voice.annotate(text).sentences[0] for text in texts[:BUCKET]]
    with SimulatedDevice() as device:
        other = Voice.load(path, DEVICE)
        there = [(optima(speech), speech.audio.cpu()) for speech in other.synthesize_batch(texts)]
        device.waits.clear()
        other.synthesizer().runner.speak_bucket(bucket)
        waits = device.waits.total()
    with torch.no_grad(), Operations() as operations:
        voice.synthesizer().runner.speak_bucket(bucket)
    same = sum(optima(own) == units for own, (units, _) in zip(here, there, strict=True))
    close = sum(
        own.audio.shape == audio.shape and torch.allclose(own.audio, audio, rtol=0, atol=1e-4)
        for own, (_, audio) in zip(here, there, strict=True)
    )
    print(f"Of {SENTENCES} sentences, {same} have the same units, and {close} have samples within 1e-4.")
    print(f"A bucket of {BUCKET} takes {operations.every} operations, {operations.computing} without views.")
    print(f"It waits for the device {waits} times.")


if __name__ == "__main__":
    main()
