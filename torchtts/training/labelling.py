"""The steps that label recordings: alignment and pitch marks. `build`, `align` and `pitchmark` share them."""

import random
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from itertools import accumulate

import torch
from torch import Tensor

from torchtts import ranks
from torchtts.annotation import pitch
from torchtts.annotation.alignment import (
    Alignment,
    Normaliser,
    PrincipalComponents,
    WordGraph,
    find_paths,
    load_aligner,
)
from torchtts.annotation.label_files import Labels
from torchtts.annotation.variants import PRIORS, Transcript
from torchtts.files import EMBEDDED
from torchtts.nn.pitch_marker import PitchMarker
from torchtts.nn.weights import named, restore
from torchtts.storage import Stored
from torchtts.training.sounds import Sounds
from torchtts.training.synthetic_labels import label_by_dtw
from torchtts.training.workspace import Result, Workspace, digest
from torchtts.voice import Voice

# Seconds of audio below which the embedded voice's models serve as they are, and below which a flat start is unsafe.
TOO_LITTLE, FLAT_START = 60.0, 600.0
_MARKER_SECONDS = 600.0
_MARKED_AT_ONCE = 300  # Seconds.


@cache
def embedded() -> Stored:
    return Stored(EMBEDDED / "voice")


def with_prefix(model: Result, prefix: str) -> Result:
    return {name: value for name, value in model.items() if name.startswith(prefix)}


@dataclass
class Labeller:
    """Trains on `sounds`, unless it is given a voice's models or has too little audio."""

    sounds: Sounds
    device: torch.device
    work: Workspace
    voice: Stored | None = None
    pca: bool = False

    def align(self, transcripts: Sequence[Transcript]) -> tuple[list[Alignment | None], Result]:
        """Each recording's alignment, or None where the text cannot fit, and the aligner."""
        sounds = self.sounds
        keys = [
            key + digest([[asdict(v) for v in word] for word in t.variants])
            for key, t in zip(sounds.keys, transcripts, strict=True)
        ]

        @cache
        def normaliser() -> Normaliser:
            kind = PrincipalComponents if self.pca and not self._borrowed() else Normaliser
            return kind([sounds.cepstra[index] for index in sounds.trainable])

        data = {keys[index]: sounds.seconds(index) for index in sounds.trainable}
        model, model_key = self.work.model("aligner", (), data, lambda: self._aligner(transcripts, normaliser()))

        def compute(missing: list[int]) -> list[Result]:
            graphs = [WordGraph.of(transcripts[index], model["priors"]) for index in missing]
            statics = [sounds.cepstra[index] for index in missing]
            paths = find_paths(load_aligner(model).to(self.device), statics, graphs, normaliser(), step="Aligning")
            return [
                vars(graph.read(*path)) if len(path[0]) else {"failed": True}
                for graph, path in zip(graphs, paths, strict=True)
            ]

        results = self.work.each("alignments", [digest(key, model_key) for key in keys], compute)
        alignments = [None if "failed" in result else Alignment(**result) for result in results]
        for index, recording in enumerate(sounds.recordings):
            if recording.labels:
                labels = Labels.load(recording.labels)
                alignments[index] = labels.alignment(
                    transcripts[index], str(recording.labels), recording.offset, sounds.seconds(index)
                )
        return alignments, model

    def mark(self, *, neural: bool = True) -> tuple[list[Tensor], list[bool], Result]:
        """Each recording's pitch marks in seconds, whether it is upside down, and the marker."""
        sounds = self.sounds
        model, model_key = self.work.model("pitch marker", neural, sounds.data, lambda: self._marker(neural))
        usual, upright = model["usual_period"], model["pitch.upright"].to(self.device)
        marker = restore(PitchMarker, model, "pitch.marker.").to(self.device) if neural else None

        def mark_group(indices: list[int]) -> list[Result]:
            batch = pitch.excitations([sounds.wave(index).to(self.device) for index in indices], usual)
            inverted = [bool((pitch.mean_cycle(item) * upright).sum() < 0) for item in batch]
            batch = [item.inverted() if flip else item for item, flip in zip(batch, inverted, strict=True)]
            marks = pitch.neural_marks(batch, marker) if marker else pitch.group_delay_marks(batch, usual)
            return [{"marks": times.cpu(), "inverted": flip} for times, flip in zip(marks, inverted, strict=True)]

        def compute(missing: list[int]) -> list[Result]:
            lengths, budget = [len(sounds.pcm[index]) for index in missing], _MARKED_AT_ONCE * sounds.sample_rate
            return ranks.share_by_length(
                lambda group: mark_group([missing[i] for i in group]), lengths, budget, "Marking pitch"
            )

        results = self.work.each("pitch marks", [digest(key, model_key) for key in sounds.keys], compute)
        return [result["marks"] for result in results], [result["inverted"] for result in results], model

    def _borrowed(self) -> Stored | None:
        return self.voice or (embedded() if sum(self.sounds.data.values()) < TOO_LITTLE else None)

    def _aligner(self, transcripts: Sequence[Transcript], normalise: Normaliser) -> Result:
        if voice := self._borrowed():
            priors = voice.manifest.rule_probabilities if self.voice else PRIORS
            return with_prefix(voice.models, "aligner.") | {"priors": priors}
        from torchtts.training.aligner import train_aligner

        statics = [self.sounds.cepstra[index] for index in self.sounds.trainable]
        texts = [transcripts[index] for index in self.sounds.trainable]
        start = None
        if sum(self.sounds.data.values()) < FLAT_START:
            start = label_by_dtw(statics, [text.sentence for text in texts], [Voice.load()])
        aligner, priors = train_aligner(statics, texts, normalise, self.device, start)
        return {**named(aligner, "aligner."), "priors": priors}

    def _marker(self, neural: bool) -> Result:
        sounds = self.sounds
        order = random.Random(0).sample(sounds.trainable, len(sounds.trainable))
        starts = accumulate((sounds.seconds(index) for index in order), initial=0.0)
        waves = [
            sounds.wave(i)[: 60 * 16_000].to(self.device)
            for i, start in zip(order, starts, strict=False)
            if start < _MARKER_SECONDS
        ]
        usual = pitch.usual_period(waves[:20])
        if voice := self._borrowed():
            return with_prefix(voice.models, "pitch.") | {"usual_period": usual}
        batch = pitch.excitations(waves, usual)
        cycles = torch.stack([pitch.mean_cycle(item) for item in batch])
        upright = pitch.upright_cycle(cycles)
        model: Result = {"usual_period": usual, "pitch.upright": upright.cpu()}
        if not neural:
            return model
        from torchtts.training.pitch_marker import train_pitch_marker

        batch = [
            item.inverted() if (cycle * upright).sum() < 0 else item for item, cycle in zip(batch, cycles, strict=True)
        ]
        marker = train_pitch_marker(batch, pitch.group_delay_marks(batch, usual), self.work.logs)
        return model | named(marker, "pitch.marker.")
