"""`book` from start to end on two cores, beside an earlier release: python -m benchmarks.book_speed BOOK CLONE

CLONE is a checkout of the release. Each speaks with its own embedded voice. Start-up counts, so a short run understates
what a whole book gains. Opus gets fewer chapters, since the release needs so long for them.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.common import run, table

_CORES = 2
_OUTPUTS = {"mp3": ("book", "--format", "mp3"), "m4b": ("book.m4b",), "opus": ("book", "--format", "opus")}
_CLONE = Path(__file__).parents[1]


def seconds(checkout: Path, book: Path, kind: str, chapters: str) -> float:
    name, *format_options = _OUTPUTS[kind]
    program = ["env", f"PYTHONPATH={checkout.resolve()}", sys.executable, "-P", "-m", "torchtts"]
    with tempfile.TemporaryDirectory() as folder:
        command = [*program, "book", book, "--chapters", chapters, "-o", Path(folder, name), *format_options]
        return run(command, _CORES).seconds


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("book", type=Path)
    arguments.add_argument("clone", type=Path)
    arguments.add_argument("--chapters", default="4-14", help="the default is two hours of Moby Dick")
    arguments.add_argument("--opus-chapters", default="4-5")
    arguments.add_argument("--formats", nargs="+", choices=list(_OUTPUTS), default=list(_OUTPUTS))
    arguments.add_argument("--repeats", type=int, default=1, help="report the median of so many runs")
    options = arguments.parse_args()
    checkouts = (options.clone, _CLONE)
    for checkout in checkouts:  # Fills its caches.
        seconds(checkout, options.book, "mp3", "1")
    rows = []
    for kind in options.formats:
        chapters = options.opus_chapters if kind == "opus" else options.chapters
        pairs = [
            [seconds(checkout, options.book, kind, chapters) for checkout in checkouts] for _ in range(options.repeats)
        ]
        then, now = map(median, zip(*pairs, strict=True))
        rows.append((kind, chapters, then, now, then / now))
    print(table(("format", "chapters", "the release, s", "this clone, s", "times as fast"), rows), end="")


if __name__ == "__main__":
    main()
