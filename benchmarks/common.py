"""What the benchmarks share. They need Linux."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

TORCHTTS = [sys.executable, "-m", "torchtts"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(command: Sequence[object], threads: int | None = None, given: str = "") -> Run:
    """Time a command, on the first `threads` cores if that is given, and take its peak memory."""
    cores = sorted(os.sched_getaffinity(0))[:threads]
    pinned = ["taskset", "-c", ",".join(map(str, cores)), *map(str, command)]
    environment = os.environ | {"OMP_NUM_THREADS": str(len(cores))}
    start = time.perf_counter()
    with subprocess.Popen(pinned, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdin and process.stdout
        with process.stdin:
            process.stdin.write(given)
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed.")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def sentences(count: int, seed: int = 5) -> list[str]:
    """All different, of about three seconds each."""
    from torchtts.evaluation.sentences import unpredictable_sentences

    return unpredictable_sentences(count, seed, long_words=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def cell(value: object) -> str:
        return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f}" if isinstance(value, float) else str(value)

    return "".join(f"| {' | '.join(map(cell, row))} |\n" for row in (header, ["---"] * len(header), *rows))
