"""Time each step of a fresh build: python -m benchmarks.build_time CORPUS [--threads N] [-o VOICE]"""

import argparse
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import torch

import torchtts


class _Moment(NamedTuple):
    """When a step began, in seconds."""

    step: str
    clock: float
    cpu: float


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("corpus", type=Path)
    arguments.add_argument("--threads", type=int, default=1)
    arguments.add_argument("-o", "--output", type=Path, help="keep the voice here")
    options = arguments.parse_args()
    torch.set_num_threads(options.threads)
    moments: list[_Moment] = []

    def begin(step: str) -> None:
        if step and not (moments and moments[-1].step == step):
            moments.append(_Moment(step, time.perf_counter(), time.process_time()))

    with tempfile.TemporaryDirectory() as scratch:
        output = options.output or Path(scratch, "voice")
        begin("Opening the corpus")
        voice = torchtts.build_voice(options.corpus, output, fresh=True, progress=lambda state: begin(state.step))
        begin("Done")
    print(f"{voice!r}\n{'clock':>8}{'CPU':>8}")
    for start, end in [*pairwise(moments), (moments[0]._replace(step="In all"), moments[-1])]:
        print(f"{end.clock - start.clock:8.1f}{end.cpu - start.cpu:8.1f}  {start.step}")


if __name__ == "__main__":
    main()
