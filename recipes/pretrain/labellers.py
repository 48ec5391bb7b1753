"""The shipped aligner and pitch marker."""

import random
from collections.abc import Sequence

import torch
from torch import Tensor, nn

from recipes.pretrain.rooms import in_another_room
from recipes.pretrain.speakers import Speaker, draw_sessions
from torchtts._support.progress import progress
from torchtts.annotation.alignment import STATES, frame_states
from torchtts.building.settings import Sizes
from torchtts.data.take import Take
from torchtts.features.frames import DIMENSIONS, Normaliser, cepstra
from torchtts.functional.excitation import Excitation, excitation_signals
from torchtts.nn.aligner import Aligner
from torchtts.nn.phone_classifier import STRIDE, PhoneClassifier
from torchtts.nn.weights import named
from torchtts.training.batches import Batches, split_for_validation
from torchtts.training.fit import Task, fit
from torchtts.training.pitch_marker import Marked, blank_marker, teach_marker
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

# A session is one speaker in one made-up room, with features normalised by its own statistics as a build's are.
_SESSION_SECONDS = 30
_ALIGNER_SESSIONS = 400
_MARKER_SESSIONS = 60
_CROP = 128  # Frames of 10 ms.
_CROPS_A_BATCH = 16
_VALIDATION_BATCHES = 12
_UNLABELLED = -100  # The state of a frame that is not learnt from.
_LABEL_SMOOTHING = 0.05
_GAUSSIAN_FRAMES = 200_000  # From which the Gaussians are estimated.
_MIXTURES = (1, 2, 4, 8)  # Gaussians a state, in each pass.
ALIGNER = Schedule(
    epochs=100, least_steps=0, most_steps=2400, learning_rate=3e-3, weight_decay=0.05, validate_every=200
)
MARKER = Schedule(epochs=100, least_steps=0, most_steps=4000, learning_rate=6e-3, validate_every=500)


class PhoneClassifierTask(Task):
    def __init__(self, classifier: PhoneClassifier, schedule: Schedule) -> None:
        super().__init__(schedule)
        self.classifier = classifier

    def loss(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        features, states = batch
        logits = self.classifier(features.float()).flatten(0, 1)
        return nn.functional.cross_entropy(
            logits, states.flatten(), ignore_index=_UNLABELLED, label_smoothing=_LABEL_SMOOTHING
        )


def _session(speaker: Speaker, seed: int) -> list[tuple[Take, Tensor, float]]:
    """Takes, each with its samples in the session's room and the factor on its times."""
    chosen = speaker.sample(_SESSION_SECONDS, random.Random(seed))
    torch.manual_seed(seed)
    return [(speaker.takes[index], *in_another_room(speaker.wave(index), random.Random(seed))) for index in chosen]


def _labelled_frames(speaker: Speaker, seed: int) -> tuple[Tensor, Tensor]:
    """A session's features (frames, dimensions) and states (frames,), every 10 ms."""
    session = _session(speaker, seed)
    phone_set = speaker.folder.manifest.language.phone_set
    statics = [cepstra(wave) for _, wave, _ in session]
    normalise = Normaliser(statics)
    states = []
    for (take, _, stretch), static in zip(session, statics, strict=True):
        phones = take.phone_numbers(phone_set).masked_fill(take.alignment_cost.isinf(), -1)
        own = frame_states(take.edges * stretch, phones, len(static))
        states.append(own.masked_fill(own < 0, _UNLABELLED)[::STRIDE])
    return torch.cat([normalise(static)[::STRIDE] for static in statics]).half(), torch.cat(states)


def train_aligner(speakers: Sequence[Speaker], run: Run) -> dict[str, Tensor]:
    """The classifier, and Gaussians for finding sentences in long recordings."""
    sessions = list(draw_sessions(speakers, _ALIGNER_SESSIONS))
    made = [_labelled_frames(speaker, seed) for seed, speaker in enumerate(progress(sessions, "Making rooms"))]
    count = len(speakers[0].folder.manifest.language.phone_set) * STATES

    def batches(own: Sequence[tuple[Tensor, Tensor]]) -> list[tuple[Tensor, Tensor]]:
        features, states = (torch.cat(side) for side in zip(*own, strict=True))
        crops = torch.randperm(len(states) // _CROP)[:, None] * _CROP + torch.arange(_CROP)
        return [(features[frames], states[frames]) for frames in crops.split(_CROPS_A_BATCH)]

    training, validation = split_for_validation(made)
    classifier = PhoneClassifier(count, DIMENSIONS)
    data = Batches(batches(training), batches(validation)[:_VALIDATION_BATCHES])
    fit(PhoneClassifierTask(classifier, ALIGNER), data, "aligner", run)
    features, states = (torch.cat(side) for side in zip(*made, strict=True))
    known = (states >= 0).nonzero()[:, 0]
    classifier.log_prior = ((torch.bincount(states[known], minlength=count) + 1) / len(known)).log()

    gaussians = Aligner(count, DIMENSIONS)
    frames = known[torch.randperm(len(known))[:_GAUSSIAN_FRAMES]]
    for mixtures in _MIXTURES:
        gaussians.estimate(features[frames].float(), states[frames], mixtures)
    return named(classifier, "classifier.") | named(gaussians, "aligner.")


def train_marker(speakers: Sequence[Speaker], run: Run) -> dict[str, Tensor]:
    """It hears each recording through a room, and is taught the marks that the clean one got."""
    recordings: list[Marked] = []
    for seed, speaker in enumerate(progress(list(draw_sessions(speakers, _MARKER_SESSIONS)), "Making rooms")):
        for take, wave, stretch in _session(speaker, seed):
            unused = torch.zeros(0)
            recordings.append((Excitation(*excitation_signals(wave), unused, unused), take.marks * stretch))
    return named(teach_marker(blank_marker(Sizes().marker), recordings, MARKER, run), "")
