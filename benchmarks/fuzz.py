"""Fuzz one family of parsers with atheris: python -m benchmarks.fuzz documents|lists|ssml|lexicons FOLDER

A parser may return or raise `torchtts.Error`. Anything else is a fault, and so is a second of CPU time.
FOLDER keeps the smallest input for each fault, and the inputs from which a later run goes on.
It needs pip install atheris.
"""

import argparse
import io
import os
import re
import signal
import sys
import time
import traceback
import warnings
from contextlib import redirect_stderr, suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["torchtts"]):
    from benchmarks.samples import SAMPLES
    from torchtts import Error

_LONGEST_INPUT = 4096  # Bytes.
_MOST_SECONDS = 1.0  # Of CPU time for one input.
_SYNTAX = re.compile(rb"</?[\w:]+>?|[\w:-]+=\"[^\"]{0,20}\"|[^\w\s]{2,9}")  # What mutations copy from the samples.
_AWKWARD = ("-1", "1e999", "nan", "9" * 30, "²", "٣", "İ", "ß", "\u0301", "\ufeff", "\u2028", "\xa0", '""', "\r")


class TooSlow(BaseException):
    """Not an `Exception`, so that no parser catches it."""


class Fuzzer:
    """The first byte of an input chooses the format. A fault does not end the run, which may find others."""

    def __init__(self, parser: str, folder: Path, seconds: float) -> None:
        self._samples = [sample for sample in SAMPLES.values() if sample.parser == parser]
        self._folder = folder
        self._seconds = seconds
        self._count = 0
        self._faults: dict[str, int] = {}  # The size of the smallest input for each.

    def run(self) -> None:
        corpus = self._folder / "corpus"
        corpus.mkdir(parents=True, exist_ok=True)
        for index, sample in enumerate(self._samples):
            (corpus / f"sample-{index}").write_bytes(bytes([index]) + sample.text(2))
            with atheris.instrument_imports(include=["torchtts"]):  # Some modules are imported on first use.
                sample.read(sample.text(2), self._folder / f"input{sample.suffix}")
        signal.signal(signal.SIGVTALRM, _interrupt)
        options = [f"-max_len={_LONGEST_INPUT}", f"-dict={self._dictionary()}", f"-artifact_prefix={self._folder}/"]
        self._deadline = time.monotonic() + self._seconds
        atheris.Setup([sys.argv[0], str(corpus), "-verbosity=0", *options], self._try)
        atheris.Fuzz()

    def _dictionary(self) -> Path:
        words = {word for sample in self._samples for word in _SYNTAX.findall(sample.text())}
        words.update(word.encode() for word in _AWKWARD)
        escaped = ("".join(f"\\x{byte:02x}" for byte in word) for word in sorted(words))
        path = self._folder / "dictionary"
        path.write_text("".join(f'"{word}"\n' for word in escaped))
        return path

    def _try(self, data: bytes) -> None:
        if time.monotonic() > self._deadline:
            self._finish()
        self._count += 1
        sample = self._samples[int.from_bytes(data[:1]) % len(self._samples)]
        signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_SECONDS)
        try:
            with suppress(Error), redirect_stderr(io.StringIO()):
                sample.read(data[1:], self._folder / f"input{sample.suffix}")
        except (Exception, TooSlow) as error:
            self._keep(error, data[1:], sample.suffix)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def _keep(self, error: BaseException, data: bytes, suffix: str) -> None:
        frames = traceback.extract_tb(error.__traceback__)
        frame = [frame for frame in frames if frame.filename != __file__][-1]
        name = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}{suffix}"
        if name not in self._faults:
            print(f"{name}: {error}", flush=True)
        if len(data) < self._faults.get(name, _LONGEST_INPUT):
            self._faults[name] = len(data)
            (self._folder / name).write_bytes(data)

    def _finish(self) -> None:
        """libFuzzer never returns."""
        print(
            f"{self._count} inputs in {time.process_time():.0f} s of CPU time: {len(self._faults)} faults.", flush=True
        )
        os._exit(1 if self._faults else 0)


def _interrupt(*_: object) -> None:
    raise TooSlow


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("parser", choices=sorted({sample.parser for sample in SAMPLES.values()}))
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("--seconds", type=float, default=600)
    options = arguments.parse_args()
    warnings.simplefilter("ignore")
    Fuzzer(options.parser, options.folder / options.parser, options.seconds).run()


if __name__ == "__main__":
    main()
