"""Whether each reader's time is linear, at a usual size and at ten times that: python -m benchmarks.readers [NAME...]

Times are CPU seconds. A ratio near 10 is linear, and one near 100 is quadratic. The run fails above 20.
"""

import gc
import io
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

from benchmarks.common import table
from benchmarks.samples import SAMPLES, Sample
from torchtts.text.reading import normalize

_GROWTH = 10
_WORST_RATIO = 20
_SHORTEST_SECONDS = 0.01  # Less is not measured reliably.
# Bytes: a novel with its markup, the list of a few hours of speech, a long article, and a few thousand entries.
_USUAL_SIZES = {"documents": 500_000, "lists": 200_000, "ssml": 30_000, "lexicons": 100_000}
_AWKWARD_SIZE = 40_000  # Bytes.
# What makes careless parsers quadratic: a piece that is repeated, and what comes before it.
_AWKWARD = {
    "letters in a run": ("a", ""),
    "unclosed tags": ("a <b c ", ""),
    "unclosed quotes": ('<a b="<a c" ', ""),
    "unclosed comments and scripts": ("a <!-- <script> <![CDATA[ ", ""),
    "nested elements": ("<div><b>a ", ""),
    "cells of one row": ("<td rowspan=9>a", "<table><tr><th>a<th>b<tr>"),
    "carriage returns": ("\r", "a"),
    "brackets": ("[a \\(b ", ""),
    "link definitions": ("[a]: b.c/d\n", ""),
}


def _spoken(data: bytes, path: Path) -> object:
    return normalize(data.decode())


def _cases() -> dict[str, tuple[Sample, int]]:
    cases = {name: (sample, _USUAL_SIZES[sample.parser]) for name, sample in SAMPLES.items()}
    for name, (piece, head) in _AWKWARD.items():
        for kind in ("HTML", "Markdown"):
            cases[f"{kind}: {name}"] = (SAMPLES[kind]._replace(body=piece, head=head), _AWKWARD_SIZE)
        cases[f"text: {name}"] = (Sample("", "", _spoken, piece, head), _AWKWARD_SIZE // 4)
    return cases


def _seconds(work: Callable[[], object]) -> float:
    gc.collect()
    start = time.process_time()
    with redirect_stderr(io.StringIO()):
        work()
    return time.process_time() - start


def main() -> None:
    warnings.simplefilter("ignore")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (sample, size) in _cases().items():
            if sys.argv[1:] and not any(wanted in name for wanted in sys.argv[1:]):
                continue
            copies = size // len(sample.body)
            path = Path(folder, f"input{sample.suffix}")
            texts = [sample.text(count) for count in (2, copies, _GROWTH * copies)]  # The first only warms up.
            _, usual, large = (_seconds(partial(sample.read, text, path)) for text in texts)
            rows.append((name, len(texts[1]) // 1000, usual, large, large / max(usual, _SHORTEST_SECONDS)))
    print(table(("input", "kB", "seconds", "at ten times the size", "ratio"), rows), end="")
    if slow := [name for name, *_, ratio in rows if ratio > _WORST_RATIO]:
        sys.exit(f"Not linear: {', '.join(slow)}.")


if __name__ == "__main__":
    main()
