"""The first half of a build: from checked recordings to labelled takes in one stretch of audio."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from torchtts._support.progress import begin_step
from torchtts.annotation.screening import Verdict
from torchtts.building import steps
from torchtts.building.assembly import joined_audio, judge, labelled_takes, levelled
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.labelling import Labeller
from torchtts.building.settings import BuildSettings
from torchtts.building.workspace import DataKeys, Workspace, digest
from torchtts.corpus.check import Checked
from torchtts.corpus.recordings import nothing_usable
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence
from torchtts.errors import Error
from torchtts.io.interchange import sentence_to_json


@dataclass(frozen=True)
class LabelledCorpus:
    """A voice's recordings and labels.

    Attributes:
        takes, verdicts: one for each recording.
        expected: for each take that is used, its sentence as the front end gave it.
        keys: of the audio and the labels of the takes that are used.
        audio: (samples,) 16-bit.
        original: the same without cleaning, or None if it needed none.
        cleaning: the levels that were taken out, in dB.
        rule_probabilities: how often the speaker follows each rule of pronunciation.
        labellers: the weights of the aligner and of the pitch marker.
    """

    takes: list[Take]
    verdicts: list[Verdict]
    expected: list[Sentence]
    keys: DataKeys
    sample_rate: int
    audio: Tensor
    original: Tensor | None
    cleaning: dict[str, float]
    median_f0: float
    rule_probabilities: dict[str, float]
    labellers: dict[str, Tensor]


def label_corpus(
    checked: Checked, sample_rate: int, settings: BuildSettings, device: torch.device, work: Workspace
) -> LabelledCorpus:
    corpus = checked.corpus
    recorded = CorpusAudio.read(corpus.recordings, sample_rate, conditioned=corpus.conditioned)
    if not recorded.trainable:
        raise Error("Every usable recording is held out. Hold out fewer.")
    sounds = _cleaned_if_wanted(recorded, settings, work)
    transcripts = [corpus.frontend.transcript(checked.utterances[recording.id]) for recording in corpus.recordings]
    labeller = Labeller(sounds, corpus.frontend, device, work, settings=settings)

    begin_step(steps.ALIGNING)
    alignments, aligner = labeller.align(transcripts)
    verdicts = judge(checked, sounds, transcripts, alignments)

    begin_step(steps.MARKING)
    marks, inverted, marker = labeller.mark()

    takes = labelled_takes(sounds, transcripts, alignments, verdicts, marks)
    if not any(take.is_used for take in takes):
        raise nothing_usable(replace(corpus, skipped=corpus.skipped | {take.id: take.left_out for take in takes}))

    def voice_audio(source: CorpusAudio) -> Tensor:
        return joined_audio(source if corpus.conditioned else levelled(source, alignments, inverted))

    return LabelledCorpus(
        takes=takes,
        verdicts=verdicts,
        expected=[transcript.sentence for transcript, take in zip(transcripts, takes, strict=True) if take.is_used],
        keys=_label_keys(sounds, takes),
        sample_rate=sample_rate,
        audio=voice_audio(sounds),
        original=voice_audio(recorded) if sounds.cleaning else None,
        cleaning=sounds.cleaning,
        median_f0=1 / marker.model["median_period"],
        rule_probabilities=aligner.model["priors"],
        labellers=aligner.tensors | marker.tensors,
    )


def _cleaned_if_wanted(recorded: CorpusAudio, settings: BuildSettings, work: Workspace) -> CorpusAudio:
    """The audio that is labelled, and that the voice speaks with."""
    return recorded.cleaned(work) if settings.clean else recorded


def _label_keys(sounds: CorpusAudio, takes: Sequence[Take]) -> DataKeys:
    seconds = {}
    for index, take in enumerate(takes):
        if take.is_used:
            labels = digest(sentence_to_json(take.sentence), take.edges.tolist())
            seconds[sounds.keys[index] + labels] = sounds.seconds(index)
    return replace(sounds.data, seconds=seconds)
