"""Train what speaks, from labelled takes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial

import torch
from torch import Tensor

from torchtts._support.progress import begin_step, progress
from torchtts.annotation.intonation import label_intonation
from torchtts.building import steps
from torchtts.building.classic import ENOUGH_QUESTIONS, TRAINERS, PhoneExamples
from torchtts.building.phrasing import as_predicted, train_phrasing
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings, Sizes
from torchtts.building.workspace import Result, Workspace, digest
from torchtts.data.context import column_sizes
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence
from torchtts.features.measures import Measures
from torchtts.io.interchange import sentence_to_json
from torchtts.nn.weights import named
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.synthesis.methods import extra_models
from torchtts.training.splicing import Splicer
from torchtts.voice.loading import load_phrasing
from torchtts.voice.manifest import Manifest

_FROM_NOTHING = 3.0  # The factor on the learning rate of a model that has no shipped weights to start from.


@dataclass
class ModelTraining:
    """The steps after labelling. Lightning is imported only if one of them has to train.

    Attributes:
        takes, measures: those that the voice uses.
        keys: of the takes' audio.
        expected: the takes' sentences as the front end gave them.
        audio: the whole voice's.
    """

    manifest: Manifest
    takes: Sequence[Take]
    measures: Sequence[Measures]
    keys: Sequence[str]
    expected: Sequence[Sentence]
    audio: Tensor
    settings: BuildSettings
    device: torch.device
    work: Workspace

    def run(self) -> dict[str, Tensor]:
        """Label the takes' intonation, fill in the manifest, and return the models' tensors."""
        manifest, settings, data = self.manifest, self.settings, self._data()
        label_intonation(self.takes, self._acoustics, manifest.language)
        self._describe_takes()

        begin_step(steps.PROSODY)
        origin = self._pretrained.key, manifest.language.to_json()
        self._phrasing, phrasing_key = self.work.model("phrasing", origin, data, self._train_phrasing)
        manifest.pauses, manifest.pronunciations = self._phrasing["pauses"], self._phrasing["pronunciations"]
        hme_settings = phrasing_key, asdict(settings.sizes), asdict(settings.hme)
        hme, hme_key = self.work.model("HME", hme_settings, data, self._train_hme)
        contour_settings = phrasing_key, asdict(settings.contour)
        contour, contour_key = self.work.model("pitch contour", contour_settings, data, self._train_contour)
        models = self._phrasing | hme | contour
        begin_step(steps.MENDING)
        if sum(data.values()) < 60 * settings.mend_below_minutes:
            mender_settings = hme_key, contour_key, asdict(settings.mender)
            models |= self.work.model("mender", mender_settings, data, partial(self._train_mender, hme | contour))[0]
        begin_step(steps.OTHER_METHODS)
        for name in progress(extra_models(manifest.methods), "Growing trees"):
            models |= self.work.model(name, phrasing_key, data, partial(self._train_classic, name))[0]
        return {name: value for name, value in models.items() if isinstance(value, Tensor)}

    def _data(self) -> dict[str, float]:
        return {
            key + digest(sentence_to_json(take.sentence), take.edges.tolist()): take.samples / self.manifest.sample_rate
            for key, take in zip(self.keys, self.takes, strict=True)
        }

    def _describe_takes(self) -> None:
        phone_set = self.manifest.language.phone_set
        usable = torch.cat([take.phone_numbers(phone_set)[take.alignment_cost.isfinite()] for take in self.takes])
        counts = torch.bincount(usable, minlength=len(phone_set)).tolist()
        self.manifest.phone_counts = dict(zip(phone_set.phones, counts, strict=True))
        questions = sum(take.sentence.words[-1].boundary == "H-H%" for take in self.takes)
        self.manifest.knows_questions = questions >= ENOUGH_QUESTIONS

    @cached_property
    def _pretrained(self) -> Pretrained:
        return Pretrained(self.settings.pretrained)

    @cached_property
    def _acoustics(self) -> list[Tensor]:
        return [item.acoustics for item in self.measures]

    @cached_property
    def _predicted(self) -> list[Take]:
        return as_predicted(self.takes, load_phrasing(self.manifest, self._phrasing))

    @cached_property
    def _examples(self) -> PhoneExamples:
        return PhoneExamples(self._predicted, self.measures, self.manifest.language)

    def _train_phrasing(self) -> Result:
        said = [take.sentence for take in self.takes]
        return train_phrasing(said, self.expected, self.manifest.language, self._pretrained)

    def _train_hme(self) -> Result:
        from torchtts.training.hme import hme_batches, standardisation, train_hme

        language, sizes, schedule = self.manifest.language, self.settings.sizes, self.settings.hme
        if replace(sizes, marker=Sizes().marker) == Sizes():
            start = self._pretrained.acoustic(language)
        else:
            torch.default_generator.manual_seed(0)
            start = AcousticModel(column_sizes(language), sizes.width, sizes.groups, sizes.experts)
            schedule = replace(schedule, learning_rate=_FROM_NOTHING * schedule.learning_rate)
        start.mean, start.scale = standardisation(self._acoustics)
        data = hme_batches(self._predicted, self._acoustics, language)
        return named(train_hme(start, data, schedule, self.work.run(self.device)), "acoustic.")

    def _train_contour(self) -> Result:
        from torchtts.training.contour import train_contour
        from torchtts.training.hme import hme_batches

        start = self._pretrained.contour(self.manifest.language)
        data = hme_batches(self._predicted, self._acoustics, self.manifest.language)
        return named(train_contour(start, data, self.settings.contour, self.work.run(self.device)), "contour.")

    def _train_mender(self, targets: Result) -> Result:
        from torchtts.training.mender import train_mender

        splicer = Splicer(self.manifest, self._predicted, self.measures, self.audio, targets)
        start = self._pretrained.mender(self.manifest.language.phone_set)
        return named(train_mender(start, splicer, self.settings.mender, self.work.run(self.device)), "mender.")

    def _train_classic(self, name: str) -> Result:
        return TRAINERS[name](self._examples)
