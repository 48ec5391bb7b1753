"""From recordings to a voice."""

import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

from torchtts._support import ranks
from torchtts._support.devices import find_device
from torchtts._support.progress import begin_step, tell
from torchtts._support.progress import steps as numbered_steps
from torchtts.annotation.screening import Verdict
from torchtts.building import steps
from torchtts.building.labelled_corpus import LabelledCorpus, label_corpus
from torchtts.building.models import ModelTraining
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings
from torchtts.building.sources import usable
from torchtts.building.workspace import Workspace, digest, file_digest
from torchtts.corpus.check import Checked
from torchtts.corpus.edits import FOLDER, Edits
from torchtts.corpus.layouts import MARKER, Corpus, nothing_usable
from torchtts.data.alignment import confidence
from torchtts.data.take import Take
from torchtts.errors import Error, warn
from torchtts.io.audio import write_audio
from torchtts.io.files import read_text, write_text
from torchtts.io.tensors import write_tensors
from torchtts.synthesis.methods import METHODS
from torchtts.text.languages import is_english
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.manifest import Manifest
from torchtts.voice.tables import TABLES, derive_tables, measure_used
from torchtts.voice.voice import Voice
from torchtts.voice.writing import install, write_voice

_MOST_TOLD = 20  # Recordings that were left out.
_SAMPLE = "This is how the new voice sounds. Can you understand it?"


def build(
    corpus: Corpus,
    output: Path,
    holdout: int | None = None,
    *,
    methods: Sequence[str] | None = None,
    sample_rate: int | None = None,
    device: str | torch.device = "cpu",
    fresh: bool = False,
    settings: BuildSettings | None = None,
) -> Voice:
    """`build_voice` for a corpus that is already open."""
    if unknown := set(methods or ()) - set(METHODS):
        raise Error(f'There is no method "{min(unknown)}". The methods are {", ".join(METHODS)}.')
    if sample_rate is not None and not 8000 <= sample_rate <= 96_000:
        raise Error(f"A voice's sample rate must be from 8000 to 96000, not {sample_rate}.")
    settings = settings or BuildSettings()
    names = [name for name in METHODS if methods is None or name in methods or name == "hybrid"]
    output, place = output.resolve(), find_device(device)
    check_output(output, corpus)
    key = _key(
        corpus.holding_out(holdout), holdout, names, sample_rate, asdict(settings), Pretrained(settings.pretrained).key
    )
    try:
        with Workspace.locked(work_folder(output), fresh=fresh) as work, numbered_steps(steps.ALL):
            if ranks.gather(not fresh and _is_current(output, key))[0]:
                tell(f"{output} is up to date.")
                return Voice.load(output, place)
            begin_step(steps.READING)
            checked = usable(corpus, work)
            checked.corpus = checked.corpus.holding_out(holdout)
            if not is_english(corpus.frontend.language.code):
                tell(f"Reading {corpus.frontend.description}.")
            for message in checked.warnings():
                warn(message)
            rate, entries = sample_rate or checked.sample_rate, corpus.lexicon.entries
            manifest = Manifest(rate, 0, 0.0, names, key, corpus.frontend.language, about=corpus.about, lexicon=entries)
            manifest.tuning = dict(settings.weights)
            with torch.random.fork_rng(devices=[place] if place.type == "cuda" else []), torch.enable_grad():
                _run(checked, manifest, settings, place, work, output)
            ranks.gather(None)
            voice = Voice.load(output, place)
            if work.logs and work.logs.exists():
                _log_sample(voice, work.logs)
            return voice
    except OSError as error:
        raise Error(
            f"Cannot build {output}: {error.strerror or error}. Mend that and build again to resume."
        ) from error


def work_folder(output: Path) -> Path:
    return output.resolve().with_name(f"{output.resolve().name}.work")


def _run(
    checked: Checked, manifest: Manifest, settings: BuildSettings, device: torch.device, work: Workspace, output: Path
) -> None:
    corpus = checked.corpus
    labelled = label_corpus(checked, manifest.sample_rate, settings, device, work)
    takes, audio = labelled.takes, labelled.audio
    report = _report(checked, takes, labelled.verdicts)
    used = [index for index, take in enumerate(takes) if take.is_used]
    if not used:
        raise nothing_usable(replace(corpus, skipped=corpus.skipped | {take.id: take.left_out for take in takes}))
    manifest.samples, manifest.median_f0 = len(audio), 1 / labelled.labellers["usual_period"]
    manifest.rule_probabilities, manifest.cleaning = labelled.labellers["priors"], labelled.cleaning

    begin_step(steps.MEASURING)
    measures = measure_used(manifest, takes, audio)
    keys, expected = [labelled.keys[index] for index in used], [labelled.expected[index] for index in used]
    used_takes = [takes[index] for index in used]
    models = ModelTraining(manifest, used_takes, measures, keys, expected, audio, settings, device, work).run()
    models |= {name: value for name, value in labelled.labellers.items() if isinstance(value, Tensor)}
    models |= corpus.frontend.tensors()
    if ranks.rank() > 0:
        return

    begin_step(steps.WRITING)
    assert work.folder
    folder = work.folder / "voice"
    write_tensors(folder / "cache" / TABLES, derive_tables(manifest, takes, models, measures))
    _write_audio(labelled, manifest, folder)
    _keep_corrections(corpus, folder)
    write_text(folder / "report.json", json.dumps(report, indent=1) + "\n")
    write_voice(folder, manifest, takes, models)
    install(folder, output)
    for row in report["skipped"][:_MOST_TOLD]:
        tell(f"Left out {row['id']}: {row['reason']}")
    if labelled.cleaning:
        tell("The room's noise and echo were reduced. --clean off builds from the recordings as they are.")
    tell(f"Built {output} from {len(used)} recordings, leaving out {len(report['skipped'])}. See its report.json.")


def _write_audio(labelled: LabelledCorpus, manifest: Manifest, folder: Path) -> None:
    write_audio(folder / "cache" / "audio.wav", labelled.audio, manifest.sample_rate, "WAV")
    write_audio(folder / manifest.audio, labelled.audio, manifest.sample_rate, "FLAC")
    if labelled.original is not None:
        manifest.original_audio = "original.flac"
        write_audio(folder / manifest.original_audio, labelled.original, manifest.sample_rate, "FLAC")


def _keep_corrections(corpus: Corpus, folder: Path) -> None:
    if corpus.edits != Edits():
        corpus.edits.save(folder)
    for recording in corpus.recordings:
        if recording.labels:
            write_text(folder / FOLDER / f"{recording.id}{recording.labels.suffix}", read_text(recording.labels))


def _report(checked: Checked, takes: Sequence[Take], verdicts: Sequence[Verdict]) -> dict[str, list[Any]]:
    skipped = checked.corpus.skipped | {take.id: take.left_out for take in takes if take.left_out}
    return {
        "used": [take.id for take in takes if take.is_used],
        "held_out": [take.id for take in takes if take.held_out],
        "skipped": [{"id": name, "reason": reason} for name, reason in skipped.items()],
        "partly_used": [
            {"id": t.id, "reason": "; ".join(v.notes)} for t, v in zip(takes, verdicts, strict=True) if v.notes
        ],
        "guessed": [{"word": word, "phones": phones} for word, phones in checked.guessed().items()],
        "confidence": [
            {"id": t.id, "confidence": round(float(confidence(t.alignment_cost).mean()), 3)}
            for t in takes
            if len(t.alignment_cost)
        ],
        "cuts": [{"id": name, "confidence": value} for name, value in checked.cut_confidence.items()],
        "warnings": checked.warnings(),
    }


def check_output(output: Path, corpus: Corpus) -> None:
    root = corpus.root.resolve()
    if output.exists() and not _is_voice(output) and (output.is_file() or any(output.iterdir())):
        raise Error(f"{output} exists and is not a voice, so it is left alone. Choose a new or empty folder.")
    is_inside = output.is_relative_to(root) and not any((parent / MARKER).exists() for parent in output.parents)
    if (is_inside or root.is_relative_to(output)) and not (corpus.conditioned and output == root):
        raise Error(f"{output} and the corpus {root} lie within each other. Build into a folder outside the corpus.")


def _is_voice(folder: Path) -> bool:
    """Even a damaged one."""
    return (folder / "voice.json").is_file() and any(
        (folder / f"{name}.safetensors").is_file() for name in ("models", "labels")
    )


def _key(corpus: Corpus, *settings: object) -> str:
    contents = cache(file_digest)
    recordings = [(r.id, r.text, contents(r.path), r.start, r.end, r.held_out) for r in corpus.recordings]
    corrections = {name: contents(path) for name, path in corpus.corrections.items()}
    reading = corpus.lexicon.entries, corpus.frontend.language.to_json()
    return digest(recordings, corrections, corpus.skipped, reading, asdict(corpus.edits), corpus.about, settings)


def _is_current(output: Path, key: str) -> bool:
    with suppress(Error):
        return VoiceFolder(output).manifest.build == key and bool(Voice.load(output))
    return False


def _log_sample(voice: Voice, logs: Path) -> None:
    from torch.utils.tensorboard import SummaryWriter

    own = " ".join(take.text for take in voice.folder.takes[:2])
    text = _SAMPLE if is_english(voice.frontend.language.code) else own
    with SummaryWriter(logs / "voice") as writer, warnings.catch_warnings(action="ignore"):
        writer.add_audio(
            "sample", voice.synthesize(text, method=voice.method()).audio.cpu(), sample_rate=voice.sample_rate
        )
