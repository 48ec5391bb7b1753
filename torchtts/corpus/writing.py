"""Save a corpus as LJSpeech is laid out: a list of ids and texts, and a file for each."""

import csv
import io
import json
import shutil
from pathlib import Path

import torch

from torchtts._support.progress import progress
from torchtts.corpus.audio import read_audio
from torchtts.corpus.layouts import LICENCE_NAMES
from torchtts.corpus.recordings import Corpus, Recording
from torchtts.errors import Error
from torchtts.io.audio import pcm, write_audio
from torchtts.io.files import write_text
from torchtts.io.partial import partial_folder

LIST = "metadata.csv"
REPORT = "report.json"
_QUIETEST_PEAK = 0.05  # Of full scale.
_USUAL_PEAK = 0.5  # Of full scale.


def check_new_corpus(output: Path) -> None:
    if output.exists() and (output.is_file() or any(output.iterdir())):
        raise Error(f"{output} exists, and may hold your corrections. Choose a new or empty folder.")


def write_corpus(corpus: Corpus, output: Path) -> None:
    """The folder appears whole or not at all. `REPORT` says where each recording came from, and what was left out."""
    with partial_folder(output.parent) as scratch:
        folder = scratch / "corpus"
        written = []
        skipped = dict(corpus.skipped)
        for recording in progress(corpus.recordings, "Writing"):
            try:
                _write_clip(recording, folder / "wavs" / f"{recording.id}.flac")
                written.append(recording)
            except Error as error:
                skipped[recording.id] = str(error)
        _write_list(written, folder / LIST)
        _write_report(written, skipped, folder / REPORT)
        if not corpus.is_one_recording:
            _copy_lexicon_and_licence(corpus.root, folder)
        if output.exists():
            output.rmdir()
        folder.rename(output)


def _write_clip(recording: Recording, path: Path) -> None:
    wave, rate = read_audio(recording.path, recording.start, recording.end)
    peak = float(wave.abs().max()) if len(wave) else 0.0
    # Float files may pass full scale, and very quiet ones would lose their low bits.
    if peak > 1 or 0 < peak < _QUIETEST_PEAK:
        wave = wave * _USUAL_PEAK / peak
    path.parent.mkdir(parents=True, exist_ok=True)
    write_audio(path, torch.from_numpy(pcm(wave)), rate, "FLAC")


def _write_list(recordings: list[Recording], path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="|", lineterminator="\n")
    for recording in recordings:
        writer.writerow([recording.id, " ".join(recording.text.split())])
    write_text(path, text.getvalue())


def _write_report(recordings: list[Recording], skipped: dict[str, str], path: Path) -> None:
    report = {
        "used": [{"id": used.id, "file": used.path.name, "start": used.start} for used in recordings],
        "skipped": [{"id": name, "reason": reason} for name, reason in skipped.items()],
    }
    write_text(path, json.dumps(report, indent=1, ensure_ascii=False) + "\n")


def _copy_lexicon_and_licence(source: Path, folder: Path) -> None:
    for path in source.iterdir():
        if path.is_file() and path.stem.lower() in ("lexicon", *LICENCE_NAMES):
            shutil.copyfile(path, folder / path.name)
