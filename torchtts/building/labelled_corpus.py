"""The first half of a build: from checked recordings to labelled takes in one stretch of audio."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts._support.progress import begin_step
from torchtts.annotation.screening import Verdict
from torchtts.building import steps
from torchtts.building.assembly import assemble, judge
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.labelling import Labeller
from torchtts.building.settings import BuildSettings
from torchtts.building.workspace import Result, Workspace
from torchtts.corpus.check import Checked
from torchtts.data.take import Take
from torchtts.data.utterance import Sentence
from torchtts.errors import Error


@dataclass
class LabelledCorpus:
    """Lists have an item for each recording.

    Attributes:
        audio: (samples,) 16-bit.
        original: the same without cleaning, or None if it needed none. `cleaning` has the levels that were taken out.
        keys: of each recording's audio.
        expected: its sentence as the front end gave it.
        labellers: the aligner and the pitch marker.
    """

    takes: list[Take]
    verdicts: list[Verdict]
    keys: list[str]
    expected: list[Sentence]
    audio: Tensor
    original: Tensor | None
    cleaning: dict[str, float]
    labellers: Result


def label_corpus(
    checked: Checked, sample_rate: int, settings: BuildSettings, device: torch.device, work: Workspace
) -> LabelledCorpus:
    corpus = checked.corpus
    recorded = CorpusAudio.read(corpus.recordings, sample_rate, conditioned=corpus.conditioned)
    if not recorded.trainable:
        raise Error("Every usable recording is held out. Hold out fewer.")
    work.held_out = frozenset(recorded.keys) - set(recorded.data)
    sounds, cleaning = recorded.cleaned(work) if settings.clean else (recorded, {})
    transcripts = [corpus.frontend.transcript(checked.utterances[recording.id]) for recording in corpus.recordings]
    labeller = Labeller(sounds, corpus.frontend, device, work, settings=settings)

    begin_step(steps.ALIGNING)
    alignments, aligner = labeller.align(transcripts)
    verdicts = judge(checked, sounds, transcripts, alignments)
    begin_step(steps.MARKING)
    marks, inverted, marker = labeller.mark()

    labels = transcripts, alignments, verdicts, marks, None if corpus.conditioned else inverted
    takes, audio = assemble(sounds, *labels)
    original = assemble(recorded, *labels)[1] if cleaning else None
    expected = [transcript.sentence for transcript in transcripts]
    return LabelledCorpus(takes, verdicts, sounds.keys, expected, audio, original, cleaning, aligner | marker)
