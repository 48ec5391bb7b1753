"""What happens around the steps of every training."""

import copy
import math
from typing import Any

import lightning

from torchtts._support.progress import progress


class KeepBest(lightning.Callback):
    """Ends with the trained weights that gave the lowest value of `metric`."""

    def __init__(self, metric: str) -> None:
        self.metric = metric
        self.best: dict[str, Any] = {"loss": math.inf, "weights": None}

    def on_validation_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        loss = float(trainer.callback_metrics[self.metric])
        if not trainer.sanity_checking and loss < self.best["loss"]:
            self.best = {"loss": loss, "weights": copy.deepcopy(task.state_dict())}

    def on_fit_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        if self.best["weights"]:
            task.load_state_dict(self.best["weights"])

    def state_dict(self) -> dict[str, Any]:
        return self.best

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.best = state


class LogStartingPoint(lightning.Callback):
    """Logs `metric` from the validation before the first step, which Lightning calls a sanity check and discards."""

    def __init__(self, metric: str) -> None:
        self.metric = metric

    def on_validation_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        if trainer.sanity_checking and trainer.logger:
            trainer.logger.log_metrics({self.metric: float(trainer.callback_metrics[self.metric])}, step=0)


class ShowProgress(lightning.Callback):
    """In the same way as the other steps of a build."""

    def __init__(self, name: str) -> None:
        self.name = name

    def on_train_start(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        self.steps = progress(range(trainer.global_step, trainer.max_steps), f"Training the {self.name}")
        next(self.steps, None)

    def on_train_batch_end(self, *_: Any) -> None:
        next(self.steps, None)

    def on_train_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        list(self.steps)
