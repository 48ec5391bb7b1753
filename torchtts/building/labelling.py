"""The steps that label recordings: alignment and pitch marks. `build`, `align` and `pitchmark` share them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property

import torch
from torch import Tensor

from torchtts.annotation.alignment import PhoneScorer, WordGraph, find_paths, load_aligner
from torchtts.annotation.sharing import share_by_length
from torchtts.building.aligner import AlignerTraining
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings, Sizes
from torchtts.building.workspace import Result, Workspace, digest
from torchtts.data.alignment import Alignment
from torchtts.data.transcript import Transcript
from torchtts.errors import warn
from torchtts.features.frames import RATE, Normaliser, PrincipalComponents
from torchtts.functional.excitation import Excitation, excitations, mean_cycle, polarity_template, usual_period
from torchtts.functional.pitch_marks import group_delay_marks
from torchtts.io.label_files import Labels
from torchtts.nn.pitch_marker import PitchMarker
from torchtts.nn.weights import named, restore
from torchtts.text.frontend import Frontend
from torchtts.voice.folder import VoiceFolder

# Seconds of audio below which the shipped models serve as they are, and below which a flat start is unsafe.
TOO_LITTLE, FLAT_START = 45.0, 600.0
_MARKER_SECONDS = 600.0
_MARKED_AT_ONCE, _LONGEST_LESSON = 300, 60  # Seconds.
_PERIOD_RECORDINGS = 20


@dataclass
class Labeller:
    """Adapts the shipped models to `sounds`, unless it is given a `voice`'s models.

    With `pca`, the aligner takes Lessac's features, for which nothing is shipped.
    """

    sounds: CorpusAudio
    frontend: Frontend
    device: torch.device
    work: Workspace
    voice: VoiceFolder | None = None
    pca: bool = False
    settings: BuildSettings = BuildSettings()

    @cached_property
    def pretrained(self) -> Pretrained:
        return Pretrained(self.settings.pretrained)

    def align(self, transcripts: Sequence[Transcript]) -> tuple[list[Alignment | None], Result]:
        """Each recording's alignment, or None where the text cannot fit, and the aligner."""
        sounds = self.sounds
        keys = [
            key + digest([[asdict(v) for v in word] for word in t.variants])
            for key, t in zip(sounds.keys, transcripts, strict=True)
        ]

        @cache
        def normaliser() -> Normaliser:
            kind = PrincipalComponents if self.pca and self._is_flat else Normaliser
            return kind([sounds.cepstra[index] for index in sounds.trainable])

        data = {keys[index]: sounds.seconds(index) for index in sounds.trainable}
        model, model_key = self.work.model("aligner", self._key, data, lambda: self._aligner(transcripts, normaliser()))

        def compute(missing: list[int]) -> list[Result]:
            graphs = [WordGraph.of(transcripts[index], model["priors"]) for index in missing]
            statics = [sounds.cepstra[index] for index in missing]
            paths = find_paths(self._scorer(model), statics, graphs, normaliser(), step="Aligning")
            return [
                vars(graph.read(*path)) if len(path[0]) else {"failed": True}
                for graph, path in zip(graphs, paths, strict=True)
            ]

        results = self.work.each("alignments", [digest(key, model_key) for key in keys], compute)
        alignments = [None if "failed" in result else Alignment(**result) for result in results]
        for index, recording in enumerate(sounds.recordings):
            if recording.labels:
                labels = Labels.load(recording.labels, transcripts[index].phone_set)
                alignments[index] = labels.alignment(
                    transcripts[index], str(recording.labels), recording.offset, sounds.seconds(index)
                )
        return alignments, model

    def mark(self, *, neural: bool = True) -> tuple[list[Tensor], list[bool], Result]:
        """Each recording's pitch marks in seconds, whether it is upside down, and the marker."""
        sounds = self.sounds
        model, model_key = self.work.model(
            "pitch marker", (neural, self._key), sounds.data, lambda: self._marker(neural)
        )
        usual, upright = model["usual_period"], model["pitch.upright"].to(self.device)
        marker = _stored_marker(model).to(self.device) if neural else None

        def mark_group(indices: list[int]) -> list[Result]:
            batch = excitations([sounds.wave(index).to(self.device) for index in indices], usual)
            inverted = [_is_inverted(item, upright) for item in batch]
            batch = [item.inverted() if flip else item for item, flip in zip(batch, inverted, strict=True)]
            marks = marker.mark(batch) if marker else group_delay_marks(batch, usual)
            return [{"marks": times.cpu(), "inverted": flip} for times, flip in zip(marks, inverted, strict=True)]

        def compute(missing: list[int]) -> list[Result]:
            lengths, budget = [len(sounds.pcm[index]) for index in missing], _MARKED_AT_ONCE * sounds.sample_rate
            return share_by_length(
                lambda group: mark_group([missing[i] for i in group]), lengths, budget, "Marking pitch"
            )

        results = self.work.each("pitch marks", [digest(key, model_key) for key in sounds.keys], compute)
        return [result["marks"] for result in results], [result["inverted"] for result in results], model

    @property
    def _key(self) -> object:
        phones = self.frontend.language.phone_set.phones
        return self.pretrained.key, phones, self._is_flat, self.settings.sizes.marker, asdict(self.settings.marker)

    @property
    def _seconds(self) -> float:
        return sum(self.sounds.data.values())

    @property
    def _is_flat(self) -> bool:
        return not self.voice and (self.pca or self.settings.flat_start) and self._seconds >= TOO_LITTLE

    def _voice_models(self, prefix: str) -> Result:
        models = self.voice.models if self.voice else {}
        return {name: value for name, value in models.items() if name.startswith(prefix)}

    def _scorer(self, model: Result) -> PhoneScorer:
        gaussians = load_aligner(model).to(self.device) if "aligner.means" in model else None
        if self._is_flat:
            return PhoneScorer(gaussians)
        return PhoneScorer(gaussians, self.pretrained.classifier(self.frontend.language.phone_set).to(self.device))

    def _aligner(self, transcripts: Sequence[Transcript], normalise: Normaliser) -> Result:
        if self.voice:
            return self._voice_models("aligner.") | {"priors": self.voice.manifest.rule_probabilities}
        if self._seconds < TOO_LITTLE:
            return {"priors": dict(self.frontend.rule_priors)}
        statics = [self.sounds.cepstra[index] for index in self.sounds.trainable]
        texts = [transcripts[index] for index in self.sounds.trainable]
        training = AlignerTraining(statics, texts, normalise, self.frontend.rule_priors, self.device)
        if self._is_flat and self._seconds < FLAT_START:
            warn(f"A flat start often goes wrong with under {FLAT_START / 60:.0f} minutes of recordings.")
        aligner, priors = training.from_flat_start() if self._is_flat else training.adapt(self._scorer({}))
        return {**named(aligner, "aligner."), "priors": priors}

    def _marker(self, neural: bool) -> Result:
        sounds = self.sounds
        chosen = sounds.sample(_MARKER_SECONDS)
        waves = [sounds.wave(index)[: _LONGEST_LESSON * RATE].to(self.device) for index in chosen]
        usual = usual_period(waves[:_PERIOD_RECORDINGS])
        if own := self._voice_models("pitch."):
            return own | {"usual_period": usual}
        batch = excitations(waves, usual)
        upright = polarity_template(torch.stack([mean_cycle(item) for item in batch]))
        model: Result = {"usual_period": usual, "pitch.upright": upright.cpu()}
        if not neural:
            return model
        batch = [item.inverted() if _is_inverted(item, upright) else item for item in batch]
        return model | named(self._taught_marker(batch, usual), "pitch.marker.")

    def _taught_marker(self, batch: Sequence[Excitation], usual: float) -> PitchMarker:
        if self._seconds < TOO_LITTLE:
            return self.pretrained.marker()
        from torchtts.training.pitch_marker import adapt_marker, marker_from_flat_start

        run, hidden = self.work.run(self.device), self.settings.sizes.marker
        # With enough to learn from, a marker of the speaker's own finds more of the weak cycles.
        if self.settings.flat_start or hidden != Sizes().marker or self._seconds >= FLAT_START:
            return marker_from_flat_start(batch, usual, hidden, run)
        return adapt_marker(self.pretrained.marker().to(self.device), batch, self.settings.marker, run)


def _is_inverted(item: Excitation, upright: Tensor) -> bool:
    return bool((mean_cycle(item) * upright).sum() < 0)


def _stored_marker(model: Result) -> PitchMarker:
    first, second = (len(model[f"pitch.marker.layers.{layer}.bias"]) for layer in (0, 2))
    return restore(lambda: PitchMarker((first, second)), model, "pitch.marker.")
