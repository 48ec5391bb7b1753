"""Train the hierarchical mixture of experts (HME) and its encoder (Lessac 3.4)."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor, nn

from torchtts.data.acoustics import LOG_DURATION, LOG_F0, VOICING
from torchtts.data.context import halves
from torchtts.data.language import Language
from torchtts.data.take import Take
from torchtts.features.context import encode_context
from torchtts.functional import ragged
from torchtts.nn.hme import Mixture
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.training.batches import Batches, split_for_validation
from torchtts.training.fit import Task, fit
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

_PHONES_A_BATCH = 1000
_TRUE_FEEDBACK = 0.1  # The share of the steps in the paper's first phase.
_NOISE = 0.1  # Keeps an expert from spending itself on values that repeat exactly, such as full voicing.
_F0_WEIGHT = 3.0  # Nats for each unit of squared error.
_UNVOICED_F0_WEIGHT = 0.2  # F0 is only bridged there. A voiced half-phone weighs 1 more.
_LARGEST_F0_ERROR = 8.0  # In variances. A larger one is probably a wrong pitch mark.
_PLOTTED = 3  # Sentences.


class Examples(NamedTuple):
    """A batch of one speaker's sentences.

    Attributes:
        columns, lengths: as in `Context`.
        wanted: (batch, half-phones, `ACOUSTICS`) standardised by the speaker's own mean and scale.
        voiced, usable: (batch, half-phones) from 0 to 1.
    """

    columns: Tensor
    lengths: Tensor
    wanted: Tensor
    voiced: Tensor
    usable: Tensor
    speaker: int


class HmeTask(Task):
    """With several `speakers`, each gets a vector that is added to the encoder's input."""

    def __init__(self, model: AcousticModel, schedule: Schedule, speakers: int = 1) -> None:
        super().__init__(schedule)
        self.model = model.requires_grad_()
        self.speakers = nn.Parameter(torch.zeros(speakers, model.symbols.shape[1]))
        self.save_hyperparameters({"speakers": speakers, "width": model.symbols.shape[1]})

    def forward(self, batch: Examples, feedback: Tensor | None = None) -> Mixture:
        embedded = self.model.embed(batch.columns) + self.speakers[batch.speaker]
        return self.model.hme(self.model.encode(embedded, batch.lengths), feedback)

    def loss(self, batch: Examples) -> Tensor:
        """The negative log likelihood, plus squared errors of F0 and duration.

            loss = -log p(x) + 3 * (0.2 + voicing) * |F0 error|^2 + (duration error)^2

        The paper has only the first. The spectrum fills most of the vector, so that alone would slight the prosody.
        """
        is_first_phase = self.training and self.global_step < _TRUE_FEEDBACK * self.trainer.max_steps
        mixture = self(batch, batch.wanted if is_first_phase else None)
        noise = _NOISE * torch.randn_like(batch.wanted) if self.training else 0.0
        errors = (mixture.mean - batch.wanted).square()
        f0 = errors[..., LOG_F0].sum(-1).clamp(max=_LARGEST_F0_ERROR) * (_UNVOICED_F0_WEIGHT + batch.voiced)
        losses = _F0_WEIGHT * f0 + errors[..., LOG_DURATION] - mixture.log_prob(batch.wanted + noise)
        return (losses * batch.usable).sum() / batch.usable.sum().clamp(min=1)

    def finished(self) -> AcousticModel:
        """The model for the average of its speakers."""
        self.model.numbers.bias.add_(self.speakers.mean(0))
        return self.model


def standardisation(acoustics: Sequence[Tensor]) -> tuple[Tensor, Tensor]:
    """A speaker's mean and scale (`ACOUSTICS`,)."""
    every = torch.cat(list(acoustics))
    return every.mean(0), every.std(0).clamp(min=1e-3)


def hme_batches(
    takes: Sequence[Take], acoustics: Sequence[Tensor], language: Language, speaker: int = 0
) -> Batches[Examples]:
    """`acoustics` are each take's (half-phones, `ACOUSTICS`)."""
    mean, scale = standardisation(acoustics)

    def batch(group: Sequence[int]) -> Examples:
        context = encode_context([takes[index].sentence for index in group], language, torch.device("cpu"))
        measured, _ = ragged.pad([acoustics[index] for index in group])
        costs = [takes[index].alignment_cost for index in group]
        usable, _ = ragged.pad([cost.isfinite().float() for cost in costs])
        wanted = (measured - mean) / scale * halves(context.mask)[..., None]
        return Examples(context.columns, context.lengths, wanted, measured[..., VOICING], halves(usable), speaker)

    def batches(chosen: Sequence[int]) -> list[Examples]:
        groups = ragged.buckets([len(takes[index].alignment_cost) for index in chosen], _PHONES_A_BATCH)
        return [batch([chosen[place] for place in group]) for group in groups]

    training, validation = split_for_validation(range(len(takes)))
    return Batches(batches(training), batches(validation))


def train_hme(start: AcousticModel, data: Batches[Examples], schedule: Schedule, run: Run) -> AcousticModel:
    """Adapt `start` to one speaker."""
    task = HmeTask(start, schedule)
    fit(task, data, "HME", run)
    if run.logs:
        _plot_f0(task, data.validation[-1], run.logs / "HME")
    return task.finished()


def _plot_f0(task: HmeTask, batch: Examples, logs: Path) -> None:
    """For TensorBoard, where matplotlib is installed."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        return
    from torch.utils.tensorboard import SummaryWriter

    tracks = {"recorded": batch.wanted, "predicted": task(batch).mean}
    with SummaryWriter(logs) as writer:
        for row, length in enumerate(batch.lengths[:_PLOTTED].tolist()):
            figure = Figure(figsize=(8, 2.5), layout="constrained")
            axes = figure.subplots()
            for name, standard in tracks.items():
                log_f0 = (standard[row, : 2 * length] * task.model.scale + task.model.mean)[:, LOG_F0]
                axes.plot(log_f0.exp().flatten().tolist(), label=name)
            axes.set(xlabel="quarters of phones", ylabel="F0 (Hz)")
            axes.legend()
            writer.add_figure(f"HME/f0_{row}", figure, close=False)
