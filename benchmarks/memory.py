"""Peak memory of `batch` and `say` as the text grows."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.common import TORCHTTS, run, sentences, table


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice", type=Path)
    voice, rows = arguments.parse_args().voice, []
    jobs = {
        "batch, 1,000 sentences": "\n".join(sentences(1000)),
        "batch, 10,000 sentences": "\n".join(sentences(10_000)),
        "say, 15 sentences": " ".join(sentences(1) * 15),
        "say, 1,500 sentences": " ".join(sentences(1) * 1500),
        "say, 5,000 words without punctuation": "and so we walk on " * 1000,
        "say, a word of 500 letters": "bacad" * 100,
    }
    for name, text in jobs.items():
        with tempfile.TemporaryDirectory() as scratch:
            command = (
                ["batch", "-", "-o", scratch] if name.startswith("batch") else ["say", "-o", Path(scratch, "out.wav")]
            )
            rows.append((name, *run([*TORCHTTS, *command, *(["--voice", voice] if voice else [])], given=text)[:2]))
    print(table(("job", "seconds", "peak MB"), rows))


if __name__ == "__main__":
    main()
