"""The Lightning trainer that every network shares."""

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
from torchtts.training.batches import Batches
from torchtts.training.callbacks import KeepBest, LogStartingPoint, ShowProgress
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

_WARM_UP = 0.1  # The share of the steps in which the learning rate rises.
_SHORTEST_CYCLE = round(2 / _WARM_UP)  # Steps. The rise needs two.
_LOG_EVERY = 5  # Steps.
_ALL_BATCHES = -1


class Task(lightning.LightningModule):
    """What our Lightning modules have in common: the optimiser, the logs, and random numbers that survive a resume.

    Attributes:
        tag: the network's name in TensorBoard, which `fit` sets.
    """

    def __init__(self, schedule: Schedule) -> None:
        super().__init__()
        self.schedule = schedule
        self.tag = "network"
        self.save_hyperparameters(asdict(schedule))

    @property
    def validation_metric(self) -> str:
        return f"{self.tag}/validation_loss"

    def loss(self, batch: Any) -> Tensor:
        raise NotImplementedError

    def training_step(self, batch: Any) -> Tensor:
        loss = self.loss(batch)
        self.log(f"{self.tag}/training_loss", loss, batch_size=1)
        return loss

    def validation_step(self, batch: Any, index: int) -> None:
        self.log(self.validation_metric, self.loss(batch), batch_size=1, sync_dist=True)

    def on_train_batch_start(self, batch: Any, index: int) -> None:
        generator = torch.default_generator
        if self.device.type == "cuda":
            generator = torch.cuda.default_generators[self.device.index]
        generator.manual_seed(self.global_step * ranks.count() + ranks.rank())

    def configure_optimizers(self) -> Any:
        rate = self.schedule.learning_rate
        trained = [parameter for parameter in self.parameters() if parameter.requires_grad]
        optimiser = torch.optim.AdamW(trained, rate, weight_decay=self.schedule.weight_decay, fused=True)
        steps = max(self.trainer.max_steps + 1, _SHORTEST_CYCLE)
        cycle = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=_WARM_UP)
        return [optimiser], [{"scheduler": cycle, "interval": "step"}]


def fit(task: Task, data: Batches[Any], name: str, run: Run) -> None:
    """Train `task` by its schedule, and leave it frozen on the CPU."""
    task.tag = name.replace(" ", "_")
    steps = task.schedule.steps(len(data.training))
    epochs = math.ceil(steps / task.schedule.validate_every)
    data.epoch_steps = steps // epochs

    metric = task.validation_metric
    stopping = EarlyStopping(metric, patience=task.schedule.patience, check_on_train_epoch_end=False)
    callbacks = [LogStartingPoint(metric), KeepBest(metric), stopping, ShowProgress(name)]
    checkpoint = run.checkpoints / "last.ckpt" if run.checkpoints else None
    if checkpoint:
        callbacks.append(ModelCheckpoint(checkpoint.parent, checkpoint.stem, enable_version_counter=False))

    logging.getLogger("lightning.pytorch").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="lightning")
        trainer = lightning.Trainer(
            accelerator=run.device.type,
            **_hardware(run.device),
            logger=TensorBoardLogger(run.logs, task.tag, default_hp_metric=False) if run.logs else False,
            callbacks=callbacks,
            max_steps=epochs * data.epoch_steps,
            log_every_n_steps=_LOG_EVERY,
            num_sanity_val_steps=_ALL_BATCHES,
            reload_dataloaders_every_n_epochs=1,
            use_distributed_sampler=False,
            enable_checkpointing=checkpoint is not None,
            enable_model_summary=False,
            enable_progress_bar=False,
        )
        resumed = checkpoint if checkpoint and checkpoint.is_file() else None
        trainer.fit(task.train(), datamodule=data, ckpt_path=resumed, weights_only=True)
    task.cpu().eval().requires_grad_(False)


def _hardware(device: torch.device) -> dict[str, Any]:
    """The trainer's arguments for all the ranks together, or else for this process alone, even on a cluster."""
    if ranks.count() > 1:
        nodes = ranks.count() // ranks.local_count()
        return {"devices": ranks.local_count(), "num_nodes": nodes, "strategy": DDPStrategy()}
    devices = 1 if device.type == "cpu" else [device.index or 0]
    return {"devices": devices, "plugins": LightningEnvironment()}
