"""Where a build writes, and what it writes there."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from torch import Tensor

from torchtts.building.labelled_corpus import LabelledCorpus
from torchtts.building.report import Report
from torchtts.corpus.edits import FOLDER, Edits
from torchtts.corpus.layouts import MARKER
from torchtts.corpus.recordings import Corpus
from torchtts.errors import Error
from torchtts.io.audio import write_audio
from torchtts.io.files import read_text, write_text
from torchtts.voice.manifest import Manifest
from torchtts.voice.writing import write_voice


def work_folder(output: Path) -> Path:
    output = output.resolve()
    return output.with_name(f"{output.name}.work")


def check_output(output: Path, corpus: Corpus) -> None:
    """Refuse to replace anything but a voice, or to write among the recordings."""
    holds_something = output.exists() and (output.is_file() or any(output.iterdir()))
    if holds_something and not _is_voice(output):
        raise Error(f"{output} exists and is not a voice, so it is left alone. Choose a new or empty folder.")
    root = corpus.source.resolve()
    if corpus.conditioned and output == root:  # A voice is being rebuilt from itself.
        return
    is_in_own_folder = any((parent / MARKER).exists() for parent in output.parents)  # As in the studio.
    if root.is_relative_to(output) or (output.is_relative_to(root) and not is_in_own_folder):
        raise Error(f"{output} and the corpus {root} lie within each other. Build into a folder outside the corpus.")


def write_folder(
    folder: Path,
    manifest: Manifest,
    labelled: LabelledCorpus,
    models: Mapping[str, Tensor],
    corpus: Corpus,
    report: Report,
) -> None:
    """Write a voice, all but its cache, into a new `folder`."""
    folder.mkdir()
    rate = manifest.sample_rate
    write_audio(folder / manifest.audio, labelled.audio, rate, "FLAC")
    if labelled.original is not None:
        manifest = replace(manifest, original_audio="original.flac")
        write_audio(folder / manifest.original_audio, labelled.original, rate, "FLAC")
    _copy_corrections(corpus, folder)
    write_text(folder / "report.json", json.dumps(report, indent=1) + "\n")
    write_voice(folder, manifest, labelled.takes, models)


def _is_voice(folder: Path) -> bool:
    """Even a damaged one."""
    has_tensors = (folder / "models.safetensors").is_file() or (folder / "labels.safetensors").is_file()
    return has_tensors and (folder / "voice.json").is_file()


def _copy_corrections(corpus: Corpus, folder: Path) -> None:
    if corpus.edits != Edits():
        corpus.edits.save(folder)
    for recording in corpus.recordings:
        if recording.labels:
            write_text(folder / FOLDER / f"{recording.id}{recording.labels.suffix}", read_text(recording.labels))
