"""Train the model of the pitch contour."""

import torch
from torch import Tensor, nn

from torchtts.data.acoustics import LOG_F0
from torchtts.prosody.contour_model import ContourModel
from torchtts.training.batches import Batches
from torchtts.training.fit import Task, fit
from torchtts.training.hme import Examples
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

_KEY_FORGIVEN = 0.7  # The share of a whole sentence's offset that is no error: speakers start each one in a new key.
_UNVOICED_WEIGHT = 0.05  # F0 is only bridged there. A voiced half-phone weighs 1 more.


class ContourTask(Task):
    """With several `speakers`, each gets a vector that is added to the model's input."""

    def __init__(self, model: ContourModel, schedule: Schedule, speakers: int = 1) -> None:
        super().__init__(schedule)
        self.model = model.requires_grad_()
        self.speakers = nn.Parameter(torch.zeros(speakers, model.symbols.shape[1]))
        self.save_hyperparameters({"speakers": speakers, "width": model.symbols.shape[1]})

    def loss(self, batch: Examples) -> Tensor:
        """The weighted mean of huber(error - 0.7 * key), where the key is the sentence's mean error of log F0."""
        embedded = self.model.embed(batch.columns) + self.speakers[batch.speaker]
        errors = self.model.contour(embedded, batch.lengths) - batch.wanted[..., LOG_F0]
        weights = (batch.usable * (_UNVOICED_WEIGHT + batch.voiced))[..., None].expand_as(errors)
        key = (errors * weights).sum((1, 2), keepdim=True) / weights.sum((1, 2), keepdim=True).clamp(min=1)
        losses = nn.functional.smooth_l1_loss(errors, (_KEY_FORGIVEN * key).expand_as(errors), reduction="none")
        return (losses * weights).sum() / weights.sum().clamp(min=1)

    def finished(self) -> ContourModel:
        """The model for the average of its speakers."""
        self.model.numbers.bias.add_(self.speakers.mean(0))
        return self.model


def train_contour(start: ContourModel, data: Batches[Examples], schedule: Schedule, run: Run) -> ContourModel:
    """Adapt `start` to one speaker."""
    task = ContourTask(start, schedule)
    fit(task, data, "pitch contour", run)
    return task.finished()
