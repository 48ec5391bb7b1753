from dataclasses import replace

import pytest
import torch
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from torchtts.training.batches import Batches
from torchtts.training.fit import Task, fit
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

SCHEDULE = Schedule(100, 40, 40, 0.05, validate_every=10)


class Line(Task):
    def __init__(self, schedule, stop_at=None):
        super().__init__(schedule)
        self.slope, self.stop_at, self.steps = torch.nn.Parameter(torch.zeros(())), stop_at, 0

    def loss(self, batch):
        self.steps += self.training
        if self.steps == self.stop_at:
            raise MemoryError
        return (self.slope - batch + 0.1 * self.training * torch.randn(())).square()


def trained(task, checkpoints=None, validation=1.0):
    data = Batches([torch.tensor(value) for value in (0.8, 1.0, 1.2)], [torch.tensor(validation)])
    fit(task, data, "line", Run(torch.device("cpu"), checkpoints=checkpoints))
    return task


def test_a_broken_training_resumes_to_the_same_weights(tmp_path):
    with pytest.raises(MemoryError):
        trained(Line(SCHEDULE, stop_at=25), tmp_path)
    resumed = trained(Line(SCHEDULE), tmp_path)
    assert resumed.steps == 20 and resumed.slope == trained(Line(SCHEDULE)).slope > 0.7


def test_validation_decides_when_to_stop():
    task = trained(Line(replace(SCHEDULE, patience=1)), validation=0.0)
    assert task.steps == 20 and task.slope < 0.5


def test_the_first_logged_validation_is_of_the_untrained_network(tmp_path):
    data = Batches([torch.tensor(1.0)], [torch.tensor(2.0), torch.tensor(4.0)])
    fit(Line(SCHEDULE), data, "a line", Run(torch.device("cpu"), logs=tmp_path))
    points = EventAccumulator(str(tmp_path / "a_line" / "version_0")).Reload().Scalars("a_line/validation_loss")
    assert (points[0].step, points[0].value) == (0, (2**2 + 4**2) / 2)
    assert len(points) == 5 and points[-1].value < points[0].value
