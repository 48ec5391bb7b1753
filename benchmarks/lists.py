"""Whether lists and subtitles are read in linear time: python -m benchmarks.lists

Each input is a start, a piece that is repeated, and an end. The figure is its CPU time per character at ten times the
size, over that at the usual size. Linear time gives 1, and quadratic time 10.
"""

import io
import time
from collections.abc import Callable
from contextlib import redirect_stderr, suppress

from benchmarks.common import table
from torchtts.cli.batch_file import read_batch
from torchtts.errors import Error
from torchtts.io.subtitles import join_sentences, read_cues
from torchtts.io.transcripts import split_label, spoken_words

USUAL_SIZE = 50_000  # Characters: about 1,000 sentences.
WORST_GROWTH = 3.0
LEAST_SECONDS = 0.02  # A shorter time is mostly noise.
CUE = "00:00:01,000 --> 00:00:01,001\n"

Reader = Callable[[str], object]
Shape = tuple[str, str, str]  # In the piece, {} stands for its number.

LISTS: dict[str, Shape] = {
    "bars": ("", "a{}|The lamp went out at ten last night.\n", ""),
    "CSV": ("id,text,seed\n", 'a{0},"Yes, she said.\nCome in.",{0}\n', ""),
    "JSON lines": ("", '{{"id": "a{}", "text": "The lamp went out."}}\n', ""),
    "plain lines": ("", "A{}, the main road, is closed.\n", ""),
    "a stray quote in each row": ("", 'a{},"Wait here\n', ""),
    "one open quote": ('a,"', 'b{},He said ""no"".\n', ""),
    "one cell of many lines": ('a1,"', "Line {}, and\n", '"'),
    "one row of many cells": ("a1", ",b{}", ""),
    "one row of many quoted cells": ("a1", ',"b"', ""),
    "one wide row among narrow ones": ("a|One.\nb|Two.\nc", "|x", ""),
    "one long sentence": ("a1,", "well, ", "no."),
    "digits": ("a1|", "1", " !"),
    "letters and spaces": ("a1|x|", "A ", "!!!!!"),
    "spaces": ("a1,", " ", 'x"'),
    "quotes": ("a1,", '"', "x"),
    "hyphens": ("a1|", "-", "x"),
    "empty lines": ("", "\n", "x"),
}
SUBTITLES: dict[str, Shape] = {
    "cues": ("", "{}\n" + CUE + "the lamp went out\n\n", ""),
    "rolling cues": ("", CUE + "<c>line {0}\nline {0}\n\n", ""),
    "one cue of many rows": (CUE + "a\n\n" + CUE, "a\n", ""),
    "one cue of many voices": (CUE, "<v A{}>a", ""),
    "open brackets": (CUE, "[(<v {{a *", ""),
    "spaces in a tag": (CUE + "<v", " ", "x"),
}


def read_list(text: str) -> object:
    return read_batch(text, "list.csv")


def read_subtitles(text: str) -> object:
    return join_sentences(read_cues(text, "talk.srt")), split_label(spoken_words(text))


def seconds(reader: Reader, shape: Shape, size: int) -> float:
    start, piece, end = shape
    count = size // len(piece.format("000000"))
    text = start + "".join(piece.format(f"{number:06}") for number in range(count)) + end
    started = time.process_time()
    with suppress(Error), redirect_stderr(io.StringIO()):
        reader(text)
    return time.process_time() - started


def main() -> None:
    rows = []
    for reader, shapes in ((read_list, LISTS), (read_subtitles, SUBTITLES)):
        for name, shape in shapes.items():
            usual = seconds(reader, shape, USUAL_SIZE)
            large = seconds(reader, shape, 10 * USUAL_SIZE)
            rows.append((name, large, large / (10 * max(usual, LEAST_SECONDS))))
    print(table(["input", "seconds at ten times the size", "growth"], rows), end="")
    if slow := [name for name, _, growth in rows if growth > WORST_GROWTH]:
        raise SystemExit(f"Not linear: {', '.join(slow)}.")


if __name__ == "__main__":
    main()
