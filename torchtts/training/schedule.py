"""How long and how fast a network is trained."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Schedule:
    """How one network is trained: by AdamW, with a learning rate that rises and then falls.

    Attributes:
        epochs: passes over the data at most, within `least_steps` and `most_steps`.
        validate_every: steps between validations, each of which also writes a checkpoint.
        patience: validations without a gain, after which training stops. The best weights are kept.
    """

    epochs: float
    least_steps: int
    most_steps: int
    learning_rate: float
    weight_decay: float = 0.01
    validate_every: int = 25
    patience: int = 4

    def steps(self, batches: int) -> int:
        """For data that fill so many batches."""
        return max(self.least_steps, min(round(self.epochs * batches), self.most_steps))
