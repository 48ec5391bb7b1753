"""Train what speaks, from labelled takes. Lightning is imported only if a network has to be trained."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

import torch
from torch import Tensor

from torchtts._support.progress import begin_step, progress
from torchtts.building import steps
from torchtts.building.classic import TRAINERS, PhoneExamples
from torchtts.building.phrasing import as_predicted, train_phrasing
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings
from torchtts.building.workspace import DataKeys, Result, Trained, Workspace
from torchtts.data.context import column_sizes
from torchtts.data.language import Language
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence
from torchtts.features.measures import Measures
from torchtts.features.timbre import Timbre, phone_envelopes
from torchtts.nn.weights import named
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.synthesis.methods import extra_models
from torchtts.training.run import Run
from torchtts.voice.loading import load_phrasing
from torchtts.voice.manifest import Manifest

_RANDOM_START_FACTOR = 3.0  # On the learning rate of a model that has no shipped weights to start from.


@dataclass(frozen=True)
class TrainingSet:
    """What a voice's models learn from. The sequences have an item for each take that the voice uses.

    Attributes:
        takes: with their accents and boundary tones.
        expected: the takes' sentences as the front end gave them.
        audio: (samples,) the whole voice's, 16-bit.
        keys: by which the workspace knows these takes again.
    """

    manifest: Manifest
    takes: Sequence[Take]
    measures: Sequence[Measures]
    expected: Sequence[Sentence]
    audio: Tensor
    keys: DataKeys

    @property
    def language(self) -> Language:
        return self.manifest.language

    @property
    def acoustics(self) -> list[Tensor]:
        """Each take's (half-phones, `ACOUSTICS`)."""
        return [item.acoustics for item in self.measures]


@dataclass(frozen=True)
class TrainedModels:
    """The `tensors` of models.safetensors, and the speaker's habits that the manifest keeps."""

    tensors: dict[str, Tensor]
    pauses: dict[str, float]
    pronunciations: dict[str, str]


def train_models(data: TrainingSet, settings: BuildSettings, device: torch.device, work: Workspace) -> TrainedModels:
    """Each model is taken from `work` if it is there. Its settings include the keys of the models that it needs."""
    begin_step(steps.PROSODY)
    origin = (Pretrained(settings.pretrained).key, data.language.to_json())
    phrasing = work.model("phrasing", origin, data.keys, partial(_train_phrasing, data, settings))
    data = _with_predicted_phrasing(data, phrasing)

    hme_settings = (phrasing.key, asdict(settings.sizes), asdict(settings.hme))
    hme = work.network("HME", hme_settings, data.keys, device, partial(_train_hme, data, settings))
    contour_settings = (phrasing.key, asdict(settings.contour))
    contour = work.network("contour", contour_settings, data.keys, device, partial(_train_contour, data, settings))
    tensors = phrasing.tensors | hme.tensors | contour.tensors

    begin_step(steps.TIMBRE)
    tensors |= _clarifier_and_timbre(data, settings)

    begin_step(steps.OTHER_METHODS)
    examples = PhoneExamples(data.takes, data.measures, data.language)
    for name in progress(extra_models(data.manifest.methods), "Growing trees"):
        tensors |= work.model(name, phrasing.key, data.keys, partial(TRAINERS[name], examples)).tensors
    return TrainedModels(tensors, phrasing.model["pauses"], phrasing.model["pronunciations"])


def _train_phrasing(data: TrainingSet, settings: BuildSettings) -> Result:
    said = [take.sentence for take in data.takes]
    return train_phrasing(said, data.expected, data.language, Pretrained(settings.pretrained))


def _with_predicted_phrasing(data: TrainingSet, phrasing: Trained) -> TrainingSet:
    """The later models learn from the accents and tones that they will be given when the voice speaks."""
    manifest = replace(data.manifest, pauses=phrasing.model["pauses"], pronunciations=phrasing.model["pronunciations"])
    return replace(data, manifest=manifest, takes=as_predicted(data.takes, load_phrasing(manifest, phrasing.tensors)))


def _train_hme(data: TrainingSet, settings: BuildSettings, run: Run) -> Result:
    from torchtts.training.hme import hme_batches, standardisation, train_hme

    sizes = settings.sizes
    schedule = settings.hme
    if sizes.fit_shipped_hme:
        start = Pretrained(settings.pretrained).acoustic(data.language)
    else:
        torch.default_generator.manual_seed(0)
        start = AcousticModel(column_sizes(data.language), sizes.width, sizes.groups, sizes.experts)
        schedule = replace(schedule, learning_rate=_RANDOM_START_FACTOR * schedule.learning_rate)
    start.mean, start.scale = standardisation(data.acoustics)
    batches = hme_batches(data.takes, data.acoustics, data.language)
    return named(train_hme(start, batches, schedule, run), "acoustic.")


def _train_contour(data: TrainingSet, settings: BuildSettings, run: Run) -> Result:
    from torchtts.training.contour import train_contour
    from torchtts.training.hme import hme_batches

    start = Pretrained(settings.pretrained).contour(data.language)
    batches = hme_batches(data.takes, data.acoustics, data.language)
    return named(train_contour(start, batches, settings.contour, run), "contour.")


def _clarifier_and_timbre(data: TrainingSet, settings: BuildSettings) -> dict[str, Tensor]:
    """The shipped network stays as it is, so that it cannot learn the speaker's slurring. Only the timbre is fitted."""
    manifest = data.manifest
    phone_set = data.language.phone_set
    clarifier = Pretrained(settings.pretrained).clarifier(phone_set)
    means, counts = phone_envelopes(data.takes, data.audio, manifest.sample_rate, manifest.median_f0, phone_set)
    timbre = Timbre.fit(means, counts, clarifier.reference, phone_set)
    return named(clarifier, "clarifier.") | timbre.tensors("timbre.")
