"""The process that finds the words of a memo: python -m torchtts.studio.transcriber CORPUS OUTPUT …"""

import argparse
from dataclasses import replace
from pathlib import Path

from torchtts._support.progress import Progress
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.building.sources import open_corpus
from torchtts.building.transcribing import Transcription, transcribed
from torchtts.building.workspace import Workspace
from torchtts.corpus.writing import write_corpus
from torchtts.studio.job import report, run_as_job


def transcribe(root: Path, output: Path, work_folder: Path, language: str, whisper: Whisper) -> None:
    """Write the sentences of the recordings that have no text as a corpus. `work_folder` lets a later run resume."""
    corpus = open_corpus(root, language=language, needs_text=False)
    without_text = replace(corpus, recordings=[], listed={}, skipped={})
    with Workspace.locked(work_folder, fresh=False) as work:
        write_corpus(transcribed(without_text, Transcription(whisper, language=language), work), output)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    for name in ("corpus", "output", "work"):
        arguments.add_argument(name, type=Path)
    arguments.add_argument("language")
    arguments.add_argument("model")
    arguments.add_argument("--download", action="store_true")
    options = arguments.parse_args()
    report(Progress(task="Downloading the speech recogniser" if options.download else "Loading the speech recogniser"))
    whisper = Whisper(options.model, options.language, download=options.download)
    transcribe(options.corpus, options.output, options.work, options.language, whisper)


if __name__ == "__main__":
    run_as_job(main)
