"""The speed, size and quality of each encoder: python -m benchmarks.encoders RECORDING [RECORDING ...]

Quality is wide-band PESQ (ITU-T P.862.2), from 1 to 4.64, which hears nothing above 8 kHz. It needs pip install pesq.
Run it with another release first on the path to compare. Give it uncompressed recordings of a few seconds each.
"""

import argparse
import io
import statistics
import time
from pathlib import Path

import av
import numpy as np
import soundfile
import torch
from numpy.typing import NDArray
from pesq import pesq
from torch import Tensor

from benchmarks.common import table
from torchtts.functional.filters import resample
from torchtts.io.audio import encode

SCORED_RATE = 16_000  # Hz.


def read(path: Path, sample_rate: int) -> Tensor:
    samples, own_rate = soundfile.read(path, dtype="float32", always_2d=True)
    return resample(torch.from_numpy(samples.mean(1)), own_rate, sample_rate)


def decoded(data: bytes) -> NDArray[np.float32]:
    resampler = av.AudioResampler("flt", "mono", SCORED_RATE)
    with av.open(io.BytesIO(data), "r") as file:
        parts = [part for frame in file.decode(audio=0) for part in resampler.resample(frame)]
    return np.concatenate([part.to_ndarray()[0] for part in parts], dtype=np.float32)


def measured(paths: list[Path], suffix: str, sample_rate: int) -> tuple[float, float, float]:
    """Times real time by the CPU's clock, kbit/s, and the mean PESQ."""
    waves = [read(path, sample_rate) for path in paths]
    seconds = sum(map(len, waves)) / sample_rate
    encode(waves[0][:sample_rate], sample_rate, suffix)  # Loads the encoder.
    start = time.process_time()
    size = len(encode(torch.cat(waves), sample_rate, suffix))
    speed = seconds / (time.process_time() - start)
    scores = []
    for path, wave in zip(paths, waves, strict=True):
        heard = decoded(encode(wave, sample_rate, suffix))
        scores.append(pesq(SCORED_RATE, read(path, SCORED_RATE).numpy(), heard, "wb"))
    return speed, 8 * size / seconds / 1000, statistics.mean(scores)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("recordings", type=Path, nargs="+")
    paths = arguments.parse_args().recordings
    rows = []
    for suffix in (".mp3", ".opus", ".aac"):
        for sample_rate in (16_000, 24_000, 48_000):
            rows.append((suffix, sample_rate, *measured(paths, suffix, sample_rate)))
    print(table(("format", "Hz", "× real time", "kbit/s", "PESQ"), rows))


if __name__ == "__main__":
    main()
