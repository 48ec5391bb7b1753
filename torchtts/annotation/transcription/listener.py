"""What the shipped aligner hears in a stretch, before any text is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.annotation.alignment import STATES, PhoneScorer
from torchtts.annotation.transcription.stretches import Stretch, Window
from torchtts.data.acoustics import FRAME
from torchtts.features.frames import Normaliser
from torchtts.functional.graph import START, Graph
from torchtts.nn.aligner import Aligner

STRIDE = 2
STEP = STRIDE * FRAME  # Seconds.
_PHONE_COST = 8.0  # Nats, against a flutter of short phones.


@dataclass(frozen=True)
class Listener:
    scorer: PhoneScorer
    normalise: Normaliser

    def scores(self, stretch: Stretch) -> Tensor:
        """Log likelihoods (steps, states)."""
        return self.scorer(self.normalise(stretch.cepstra), STRIDE).cpu()

    def phones(self, windows: Sequence[Window]) -> list[Tensor]:
        """The numbers (phones,) of the likeliest phones in each window, where any may follow any, without pauses."""
        scores = [torch.cat([self.scores(stretch) for stretch in window]) for window in windows]
        loop = _phone_loop(scores[0].shape[1] // STATES)
        models = torch.tensor(loop.models)
        heard = []
        for path, _ in Aligner.follow(scores, [loop] * len(scores)):
            states = models[path.cpu()].unique_consecutive()
            phones = states[states % STATES == 0] // STATES
            heard.append(phones[phones > 0])
        return heard


def _phone_loop(count: int) -> Graph:
    """Any of so many phones may follow any."""
    loop = Graph()
    loop.finals = [STATES * (phone + 1) for phone in range(count)]
    for phone in range(count):
        loop.chain(range(STATES * phone, STATES * (phone + 1)), [START, *loop.finals], -_PHONE_COST)
    return loop
