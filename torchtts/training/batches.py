"""The data of every network that is trained here."""

import math
import random
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import lightning
from torch.utils.data import DataLoader

from torchtts._support import ranks

Batch = TypeVar("Batch")
Item = TypeVar("Item")

_VALIDATE_ONE_IN = 10  # Recordings.
_MOST_FOR_VALIDATION = 60  # Recordings.


def split_for_validation(items: Sequence[Item]) -> tuple[list[Item], list[Item]]:
    """Those to train on, and those set aside. A single recording has to serve as both."""
    count = min(max(len(items) // _VALIDATE_ONE_IN, 1), _MOST_FOR_VALIDATION)
    aside = set(random.Random(0).sample(range(len(items)), count))
    training = [item for index, item in enumerate(items) if index not in aside]
    return training or list(items), [items[index] for index in sorted(aside)]


class Batches(lightning.LightningDataModule, Generic[Batch]):
    """Ready-made batches. An epoch is `epoch_steps` of them at random, so validation comes at even intervals.

    Each epoch's draw depends only on its number and the rank, so a resumed training sees what an unbroken one would.
    """

    def __init__(self, training: Sequence[Batch], validation: Sequence[Batch]) -> None:
        super().__init__()
        self.training = training
        self.validation = validation
        self.epoch_steps = len(training)

    def train_dataloader(self) -> DataLoader[Batch]:
        epoch = self.trainer.current_epoch if self.trainer else 0
        chance = random.Random(f"{epoch} {ranks.rank()}")
        rounds = math.ceil(self.epoch_steps / len(self.training))
        count = min(self.epoch_steps, len(self.training))
        order = []
        for _ in range(rounds):
            order += chance.sample(range(len(self.training)), count)
        return _loader(self.training, order[: self.epoch_steps])

    def val_dataloader(self) -> DataLoader[Batch]:
        return _loader(self.validation, range(len(self.validation)))


def _loader(batches: Any, order: Sequence[int]) -> DataLoader[Any]:
    return DataLoader(batches, batch_size=None, sampler=order, collate_fn=lambda batch: batch)
