"""The steps that label recordings: alignment and pitch marks. `build`, `align` and `pitchmark` share them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial

import torch
from torch import Tensor

from torchtts.annotation.alignment import PhoneScorer, WordGraph, find_paths, load_aligner
from torchtts.annotation.sharing import share_by_length
from torchtts.building.aligner import AlignerTraining
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings
from torchtts.building.workspace import Result, Trained, Workspace, digest
from torchtts.data.alignment import Alignment
from torchtts.data.transcript import Transcript
from torchtts.errors import warn
from torchtts.features.frames import RATE, Normaliser, PrincipalComponents
from torchtts.functional.excitation import Excitation, excitations, mean_cycle, median_period, polarity_template
from torchtts.functional.pitch_marks import group_delay_marks
from torchtts.io.label_files import Labels
from torchtts.nn.pitch_marker import PitchMarker
from torchtts.nn.weights import named, restore
from torchtts.text.frontend import Frontend
from torchtts.training.run import Run
from torchtts.voice.folder import VoiceFolder

_LEAST_TO_ADAPT = 45.0  # Seconds of audio. With less, the shipped models serve as they are.
_LEAST_FOR_FLAT_START = 600.0  # Seconds of audio. With less, training from nothing is unsafe.
_MARKER_SECONDS = 600.0  # Of recordings that the pitch marker learns from.
_MARKER_SECONDS_EACH = 60  # From the start of each of them.
_MARKED_AT_ONCE = 300  # Seconds in a batch.
_PERIOD_RECORDINGS = 20  # Enough to find the speaker's median period.


@dataclass(frozen=True)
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

    def align(self, transcripts: Sequence[Transcript]) -> tuple[list[Alignment | None], Trained]:
        """Each recording's alignment, or None where the text cannot fit, and the aligner."""
        sounds = self.sounds
        keys = [key + _words_key(transcript) for key, transcript in zip(sounds.keys, transcripts, strict=True)]
        data = replace(sounds.data, seconds={keys[index]: sounds.seconds(index) for index in sounds.trainable})
        aligner = self.work.model("aligner", self._settings_key, data, partial(self._train_aligner, transcripts))

        compute = partial(self._align_some, aligner.model, transcripts)
        results = self.work.each("alignments", [digest(key, aligner.key) for key in keys], compute)
        alignments: list[Alignment | None] = []
        for index, (recording, transcript) in enumerate(zip(sounds.recordings, transcripts, strict=True)):
            if path := recording.labels:
                corrected = Labels.load(path, transcript.phone_set)
                alignments.append(corrected.alignment(transcript, str(path), recording.offset, sounds.seconds(index)))
            else:
                alignments.append(None if "failed" in results[index] else Alignment(**results[index]))
        return alignments, aligner

    def mark(self, *, neural: bool = True) -> tuple[list[Tensor], list[bool], Trained]:
        """Each recording's pitch marks in seconds, whether its polarity is inverted, and the marker."""
        train = partial(self._train_marker, neural)
        marker = self.work.network("pitch marker", (neural, self._settings_key), self.sounds.data, self.device, train)
        keys = [digest(key, marker.key) for key in self.sounds.keys]
        results = self.work.each("pitch marks", keys, partial(self._mark_some, marker.model, neural))
        return [result["marks"] for result in results], [result["inverted"] for result in results], marker

    @cached_property
    def _pretrained(self) -> Pretrained:
        return Pretrained(self.settings.pretrained)

    @property
    def _settings_key(self) -> object:
        phones = self.frontend.language.phone_set.phones
        marker = (self.settings.sizes.marker, asdict(self.settings.marker))
        return self._pretrained.key, phones, self._is_flat_start, marker

    @property
    def _seconds(self) -> float:
        return self.sounds.data.total_seconds

    @property
    def _is_flat_start(self) -> bool:
        is_wanted = self.pca or self.settings.flat_start
        return is_wanted and not self.voice and self._seconds >= _LEAST_TO_ADAPT

    def _voice_models(self, prefix: str) -> Result:
        models = self.voice.models if self.voice else {}
        return {name: value for name, value in models.items() if name.startswith(prefix)}

    @cached_property
    def _normaliser(self) -> Normaliser:
        kind = PrincipalComponents if self.pca and self._is_flat_start else Normaliser
        return kind([self.sounds.cepstra[index] for index in self.sounds.trainable])

    def _scorer(self, aligner: Result) -> PhoneScorer:
        gaussians = load_aligner(aligner).to(self.device) if "aligner.means" in aligner else None
        if self._is_flat_start:
            return PhoneScorer(gaussians)
        return PhoneScorer(gaussians, self._pretrained.classifier(self.frontend.language.phone_set).to(self.device))

    def _train_aligner(self, transcripts: Sequence[Transcript]) -> Result:
        if self.voice:
            return self._voice_models("aligner.") | {"priors": self.voice.manifest.rule_probabilities}
        if self._seconds < _LEAST_TO_ADAPT:
            return {"priors": dict(self.frontend.rule_priors)}
        cepstra = [self.sounds.cepstra[index] for index in self.sounds.trainable]
        texts = [transcripts[index] for index in self.sounds.trainable]
        training = AlignerTraining(cepstra, texts, self._normaliser, self.frontend.rule_priors, self.device)
        if self._is_flat_start and self._seconds < _LEAST_FOR_FLAT_START:
            warn(f"A flat start often goes wrong with under {_LEAST_FOR_FLAT_START / 60:.0f} minutes of recordings.")
        aligner, priors = training.from_flat_start() if self._is_flat_start else training.adapt(self._scorer({}))
        return {**named(aligner, "aligner."), "priors": priors}

    def _align_some(self, aligner: Result, transcripts: Sequence[Transcript], indices: list[int]) -> list[Result]:
        graphs = [WordGraph.of(transcripts[index], aligner["priors"]) for index in indices]
        cepstra = [self.sounds.cepstra[index] for index in indices]
        paths = find_paths(self._scorer(aligner), cepstra, graphs, self._normaliser, step="Aligning")
        results: list[Result] = []
        for graph, (states, costs) in zip(graphs, paths, strict=True):
            results.append(vars(graph.read(states, costs)) if len(states) else {"failed": True})
        return results

    def _train_marker(self, neural: bool, run: Run) -> Result:
        """The speaker's median period in seconds, the template of a cycle's polarity, and any network."""
        chosen = self.sounds.sample(_MARKER_SECONDS)
        waves = [self.sounds.wave(index)[: _MARKER_SECONDS_EACH * RATE].to(self.device) for index in chosen]
        period = median_period(waves[:_PERIOD_RECORDINGS])
        if own := self._voice_models("pitch."):
            return own | {"median_period": period}
        batch = excitations(waves, period)
        template = polarity_template(torch.stack([mean_cycle(item) for item in batch]))
        model: Result = {"median_period": period, "pitch.upright": template.cpu()}
        if not neural:
            return model
        batch, _ = _with_polarity_of(template, batch)
        return model | named(self._train_network(batch, period, run), "pitch.marker.")

    def _train_network(self, batch: Sequence[Excitation], period: float, run: Run) -> PitchMarker:
        if self._seconds < _LEAST_TO_ADAPT:
            return self._pretrained.marker()
        from torchtts.training.pitch_marker import adapt_marker, marker_from_flat_start

        sizes = self.settings.sizes
        # With enough to learn from, a marker of the speaker's own finds more of the weak cycles.
        if self.settings.flat_start or not sizes.fit_shipped_marker or self._seconds >= _LEAST_FOR_FLAT_START:
            return marker_from_flat_start(batch, period, sizes.marker, run)
        return adapt_marker(self._pretrained.marker().to(self.device), batch, self.settings.marker, run)

    def _mark_some(self, model: Result, neural: bool, indices: list[int]) -> list[Result]:
        period = model["median_period"]
        template = model["pitch.upright"].to(self.device)
        network = _stored_marker(model).to(self.device) if neural else None

        def mark_batch(group: list[int]) -> list[Result]:
            waves = [self.sounds.wave(indices[place]).to(self.device) for place in group]
            batch, inverted = _with_polarity_of(template, excitations(waves, period))
            marks = network.mark(batch) if network else group_delay_marks(batch, period)
            return [{"marks": times.cpu(), "inverted": flag} for times, flag in zip(marks, inverted, strict=True)]

        lengths = [len(self.sounds.pcm[index]) for index in indices]
        return share_by_length(mark_batch, lengths, _MARKED_AT_ONCE * self.sounds.sample_rate, "Marking pitch")


def _words_key(transcript: Transcript) -> str:
    return digest([[vars(variant) for variant in word] for word in transcript.variants])


def _with_polarity_of(template: Tensor, batch: Sequence[Excitation]) -> tuple[list[Excitation], list[bool]]:
    """The batch with every mean cycle the same way up as `template`, and which items had to be inverted for that."""
    inverted = [bool((mean_cycle(item) * template).sum() < 0) for item in batch]
    return [item.inverted() if flag else item for item, flag in zip(batch, inverted, strict=True)], inverted


def _stored_marker(model: Result) -> PitchMarker:
    widths = (len(model["pitch.marker.layers.0.bias"]), len(model["pitch.marker.layers.2.bias"]))
    return restore(partial(PitchMarker, widths), model, "pitch.marker.")
