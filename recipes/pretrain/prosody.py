"""The shipped models of phrasing, durations, F0 and spectra."""

from collections.abc import Sequence
from dataclasses import replace

from torch import Tensor

from recipes.pretrain.speakers import Speaker
from torchtts.annotation.intonation import with_intonation
from torchtts.building.phrasing import as_predicted, train_classifiers
from torchtts.data.context import column_sizes
from torchtts.nn.weights import named
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.prosody.contour_model import ContourModel
from torchtts.training.batches import Batches
from torchtts.training.contour import ContourTask
from torchtts.training.fit import fit
from torchtts.training.hme import Examples, HmeTask, hme_batches
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule
from torchtts.voice.loading import load_phrasing

_HME = Schedule(epochs=100, least_steps=0, most_steps=2000, learning_rate=4e-3, weight_decay=0.1, validate_every=250)
_CONTOUR = replace(_HME, learning_rate=8e-3, weight_decay=0.3, patience=8)
_WEIGHT_A_REPEAT = 2  # For each so much of a speaker's weight, its batches come once in an epoch.


def train_prosody(speakers: Sequence[Speaker], run: Run) -> dict[str, Tensor]:
    language = speakers[0].folder.manifest.language
    for speaker in speakers:
        speaker.takes = with_intonation(speaker.takes, [item.acoustics for item in speaker.measures], language)
    tensors = train_classifiers([take.sentence for speaker in speakers for take in speaker.takes], language, None)
    phrasing = load_phrasing(speakers[0].folder.manifest, tensors)

    training: list[Examples] = []
    validation: list[Examples] = []
    for number, speaker in enumerate(speakers):
        acoustics = [item.acoustics for item in speaker.measures]
        own = hme_batches(as_predicted(speaker.takes, phrasing), acoustics, language, number)
        # A weight counts for each minute here, or the small speakers would be learnt by heart.
        training += list(own.training) * max(round(speaker.weight / _WEIGHT_A_REPEAT), 1)
        validation += own.validation
    task = HmeTask(AcousticModel(column_sizes(language)), _HME, len(speakers))
    fit(task, Batches(training, validation), "HME", run.part("HME"))
    contour = ContourTask(ContourModel(column_sizes(language)), _CONTOUR, len(speakers))
    fit(contour, Batches(training, validation), "pitch contour", run.part("contour"))
    return tensors | named(task.finished(), "acoustic.") | named(contour.finished(), "contour.")
