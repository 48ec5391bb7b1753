"""The Lightning trainer that every network shares."""

import copy
import logging
import math
import warnings
from dataclasses import asdict
from typing import Any

import lightning
import torch
from lightning.fabric.plugins.environments.lightning import LightningEnvironment
from lightning.pytorch.callbacks import EarlyStopping, ModelCheckpoint
from lightning.pytorch.loggers import TensorBoardLogger
from lightning.pytorch.strategies import DDPStrategy
from torch import Tensor

from torchtts._support import ranks
from torchtts._support.progress import progress
from torchtts.training.batches import Batches
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

VALIDATION_LOSS = "validation/loss"
_WARM_UP = 0.1  # The share of the steps in which the learning rate rises.


class Task(lightning.LightningModule):
    """What our Lightning modules have in common: the optimiser, the logs, and random numbers that survive a resume."""

    def __init__(self, schedule: Schedule) -> None:
        super().__init__()
        self.schedule = schedule
        self.save_hyperparameters(asdict(schedule))

    def loss(self, batch: Any) -> Tensor:
        raise NotImplementedError

    def training_step(self, batch: Any) -> Tensor:
        loss = self.loss(batch)
        self.log("training/loss", loss, batch_size=1)
        return loss

    def validation_step(self, batch: Any, index: int) -> None:
        self.log(VALIDATION_LOSS, self.loss(batch), batch_size=1, sync_dist=True)

    def on_train_batch_start(self, batch: Any, index: int) -> None:
        generator = torch.cuda.default_generators[self.device.index] if self.device.type == "cuda" else None
        (generator or torch.default_generator).manual_seed(self.global_step * ranks.count() + ranks.rank())

    def configure_optimizers(self) -> Any:
        rate, decay = self.schedule.learning_rate, self.schedule.weight_decay
        trained = [parameter for parameter in self.parameters() if parameter.requires_grad]
        optimiser = torch.optim.AdamW(trained, rate, weight_decay=decay, fused=True)
        steps = max(self.trainer.max_steps + 1, round(2 / _WARM_UP))
        cycle = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=_WARM_UP)
        return [optimiser], [{"scheduler": cycle, "interval": "step"}]


class _KeepBest(lightning.Callback):
    """Ends with the weights that validated best."""

    def __init__(self) -> None:
        self.best: dict[str, Any] = {"loss": math.inf, "weights": None}

    def on_validation_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        if (loss := float(trainer.callback_metrics[VALIDATION_LOSS])) < self.best["loss"]:
            self.best = {"loss": loss, "weights": copy.deepcopy(task.state_dict())}

    def on_fit_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        if self.best["weights"]:
            task.load_state_dict(self.best["weights"])

    def state_dict(self) -> dict[str, Any]:
        return self.best

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.best = state


class _Progress(lightning.Callback):
    def __init__(self, name: str) -> None:
        self.name = name

    def on_train_start(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        self.steps = iter(progress(range(trainer.global_step, trainer.max_steps), f"Training the {self.name}"))
        next(self.steps, None)

    def on_train_batch_end(self, *_: Any) -> None:
        next(self.steps, None)

    def on_train_end(self, trainer: lightning.Trainer, task: lightning.LightningModule) -> None:
        list(self.steps)


def fit(task: Task, data: Batches[Any], name: str, run: Run) -> None:
    """Train `task` by its schedule, and leave it frozen on the CPU."""
    schedule, is_shared = task.schedule, ranks.count() > 1
    steps = schedule.steps(len(data.training))
    epochs = math.ceil(steps / schedule.validate_every)
    data.epoch_steps = steps // epochs
    stopping = EarlyStopping(VALIDATION_LOSS, patience=schedule.patience, check_on_train_epoch_end=False)
    callbacks = [_KeepBest(), stopping, _Progress(name)]
    last = run.checkpoints / "last.ckpt" if run.checkpoints else None
    if last:
        callbacks.append(ModelCheckpoint(last.parent, last.stem, enable_version_counter=False))
    logging.getLogger("lightning.pytorch").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="lightning")
        trainer = lightning.Trainer(
            accelerator=run.device.type,
            devices=ranks.local_count() if is_shared else 1 if run.device.type == "cpu" else [run.device.index or 0],
            num_nodes=ranks.count() // ranks.local_count(),
            strategy=DDPStrategy() if is_shared else "auto",
            plugins=None if is_shared else LightningEnvironment(),
            logger=TensorBoardLogger(run.logs, name.replace(" ", "_"), default_hp_metric=False) if run.logs else False,
            callbacks=callbacks,
            max_steps=epochs * data.epoch_steps,
            log_every_n_steps=5,
            num_sanity_val_steps=0,
            reload_dataloaders_every_n_epochs=1,
            use_distributed_sampler=False,
            enable_checkpointing=last is not None,
            enable_model_summary=False,
            enable_progress_bar=False,
        )
        resumed = last if last and last.is_file() else None
        trainer.fit(task.train(), datamodule=data, ckpt_path=resumed, weights_only=True)
    task.cpu().eval().requires_grad_(False)
