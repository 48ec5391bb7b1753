"""From recordings to a voice. `_make_voice` is the whole way, and each of its steps takes values and returns one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

import torch
from torch import Tensor

from torchtts import kernels
from torchtts._support import ranks
from torchtts._support.devices import find_device
from torchtts._support.progress import begin_step, tell
from torchtts._support.progress import steps as numbered_steps
from torchtts.annotation.intonation import with_intonation
from torchtts.building import steps
from torchtts.building.classic import ENOUGH_QUESTIONS
from torchtts.building.labelled_corpus import LabelledCorpus, label_corpus
from torchtts.building.logs import log_voice
from torchtts.building.models import TrainingSet, train_models
from torchtts.building.output import check_output, work_folder, write_folder
from torchtts.building.pretrained import Pretrained
from torchtts.building.report import build_report, tell_outcome
from torchtts.building.settings import BuildSettings
from torchtts.building.sources import usable
from torchtts.building.workspace import Workspace, digest, file_digest
from torchtts.corpus.check import Checked
from torchtts.corpus.recordings import Corpus
from torchtts.data.phone_set import PhoneSet
from torchtts.data.take import Take
from torchtts.errors import Error, warn
from torchtts.features.measures import Measures
from torchtts.synthesis.methods import METHODS
from torchtts.text.languages import is_english
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.installing import install
from torchtts.voice.manifest import Manifest
from torchtts.voice.tables import FRAMES, TABLES, derive_tables, frame_table, measure_used
from torchtts.voice.voice import Voice
from torchtts.voice.writing import write_cache

_LOWEST_RATE = 8000  # Hz.
_HIGHEST_RATE = 96_000  # Hz.


@dataclass(frozen=True)
class _Request:
    """All that decides what the voice will be."""

    corpus: Corpus
    holdout: int | None
    methods: list[str]
    sample_rate: int | None
    settings: BuildSettings

    def key(self) -> str:
        """Equal keys give equal voices."""
        corpus = self.corpus.holding_out(self.holdout)
        contents = cache(file_digest)
        recordings = [(r.id, r.text, contents(r.path), r.start, r.end, r.held_out) for r in corpus.recordings]
        corrections = ({name: contents(path) for name, path in corpus.corrections.items()}, asdict(corpus.edits))
        reading = (corpus.lexicon.entries, corpus.frontend.language.to_json())
        choices = (self.holdout, self.methods, self.sample_rate, asdict(self.settings))
        pretrained = Pretrained(self.settings.pretrained).key
        return digest(recordings, corpus.skipped, corrections, reading, corpus.about, choices, pretrained)


@kernels.enabled()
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
    if sample_rate is not None and not _LOWEST_RATE <= sample_rate <= _HIGHEST_RATE:
        raise Error(f"A voice's sample rate must be from {_LOWEST_RATE} to {_HIGHEST_RATE}, not {sample_rate}.")
    request = _Request(corpus, holdout, _method_names(methods), sample_rate, settings or BuildSettings())
    device = find_device(device)
    output = output.resolve()
    check_output(output, corpus)
    key = request.key()
    try:
        with Workspace.locked(work_folder(output), fresh=fresh) as work, numbered_steps(steps.ALL):
            if ranks.gather(not fresh and _is_current(output, key))[0]:
                tell(f"{output} is up to date.")
                return Voice.load(output, device)
            with torch.random.fork_rng(devices=[device] if device.type == "cuda" else []), torch.enable_grad():
                _make_voice(request, key, output, device, work)
            ranks.gather(None)
            voice = Voice.load(output, device)
            if work.logs and work.logs.exists():
                log_voice(voice, work.logs)
            return voice
    except OSError as error:
        cause = error.strerror or error
        raise Error(f"Cannot build {output}: {cause}. Mend that and build again to resume.") from error


def _make_voice(request: _Request, key: str, output: Path, device: torch.device, work: Workspace) -> None:
    begin_step(steps.READING)
    checked = _checked(request, work)
    labelled = label_corpus(checked, request.sample_rate or checked.sample_rate, request.settings, device, work)
    manifest = _manifest(request, key, labelled)

    begin_step(steps.MEASURING)
    measures = measure_used(manifest, labelled.takes, labelled.audio)
    takes = with_intonation(labelled.takes, [item.acoustics for item in measures], manifest.language)

    used = [take for take in takes if take.is_used]
    data = TrainingSet(manifest, used, measures, labelled.expected, labelled.audio, labelled.keys)
    models = train_models(data, request.settings, device, work)
    if ranks.rank() > 0:
        return

    begin_step(steps.WRITING)
    manifest = replace(
        manifest, knows_questions=_knows_questions(used), pauses=models.pauses, pronunciations=models.pronunciations
    )
    tensors = models.tensors | labelled.labellers | request.corpus.frontend.tensors()
    report = build_report(checked, takes, labelled.verdicts)
    draft = work_folder(output) / "voice"
    write_folder(draft, manifest, replace(labelled, takes=takes), tensors, checked.corpus, report)
    write_cache(draft, labelled.audio, _tables(manifest, takes, tensors, measures))
    install(draft, output)
    tell_outcome(output, manifest, checked.corpus, takes, report)


def _method_names(methods: Sequence[str] | None) -> list[str]:
    """In their usual order, and always with the default one."""
    if methods is None:
        return list(METHODS)
    if unknown := set(methods) - set(METHODS):
        raise Error(f'There is no method "{min(unknown)}". The methods are {", ".join(METHODS)}.')
    return [name for name in METHODS if name in methods or name == "hybrid"]


def _is_current(output: Path, key: str) -> bool:
    """Whether the same request has built this voice, and it is undamaged."""
    with suppress(Error):
        return VoiceFolder(output).manifest.build == key and bool(Voice.load(output))
    return False


def _checked(request: _Request, work: Workspace) -> Checked:
    """The usable recordings, with the held-out ones flagged. The user hears what is wrong with them."""
    checked = usable(request.corpus, work, Pretrained(request.settings.pretrained))
    checked = replace(checked, corpus=checked.corpus.holding_out(request.holdout))
    frontend = request.corpus.frontend
    if not is_english(frontend.language.code):
        tell(f"Reading {frontend.description}.")
    for message in checked.warnings():
        warn(message)
    return checked


def _manifest(request: _Request, key: str, labelled: LabelledCorpus) -> Manifest:
    """As far as it is known before training."""
    language = request.corpus.frontend.language
    return Manifest(
        sample_rate=labelled.sample_rate,
        samples=len(labelled.audio),
        median_f0=labelled.median_f0,
        methods=request.methods,
        build=key,
        language=language,
        cleaning=labelled.cleaning,
        about=request.corpus.about,
        phone_counts=_phone_counts(labelled.takes, language.phone_set),
        rule_probabilities=labelled.rule_probabilities,
        lexicon=request.corpus.lexicon.entries,
        tuning=dict(request.settings.weights),
    )


def _tables(
    manifest: Manifest, takes: Sequence[Take], models: dict[str, Tensor], measures: Sequence[Measures]
) -> dict[str, dict[str, Tensor]]:
    """By the names of their files in the cache."""
    tables = {TABLES: derive_tables(manifest, takes, models, measures)}
    if "trajectory" in manifest.methods:
        tables[FRAMES] = frame_table(takes, measures, manifest.samples, manifest.sample_rate)
    return tables


def _phone_counts(takes: Sequence[Take], phone_set: PhoneSet) -> dict[str, int]:
    """How many examples of each phone the voice may speak with."""
    allowed = [take.phone_numbers(phone_set)[take.alignment_cost.isfinite()] for take in takes if take.is_used]
    counts = torch.bincount(torch.cat(allowed), minlength=len(phone_set))
    return dict(zip(phone_set.phones, counts.tolist(), strict=True))


def _knows_questions(used: Sequence[Take]) -> bool:
    rising = sum(take.sentence.words[-1].boundary == "H-H%" for take in used)
    return rising >= ENOUGH_QUESTIONS
