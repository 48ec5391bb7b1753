"""Train the shipped filter: python -m recipes.pretrain.clarifying READERS TREEBANK OUTPUT

READERS has a folder of recordings for each of many real people, and TREEBANK is ewt-train.tsv. It needs
pip install ".[peers]" and the network. Each step's result is kept in OUTPUT.work, so a run that is cut off resumes.
Delete that folder after changing the readers or a setting.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

import torch
from safetensors.torch import load_file
from torch import Tensor

from recipes.pretrain import teachers
from recipes.pretrain.clarifier import ImitationTask, ListeningTask
from recipes.pretrain.labelled import label
from recipes.pretrain.lessons import LessonBatches, Lessons
from recipes.pretrain.listener import Listener, train_classifier
from recipes.pretrain.pupils import examples, make_lessons, mean_envelopes
from recipes.pretrain.speakers import Speaker
from recipes.pretrain.weights import write_halved
from torchtts import kernels
from torchtts._support.paths import EMBEDDED
from torchtts.features.envelopes import BANDS
from torchtts.features.splices import TRAITS
from torchtts.io.tensors import write_tensors
from torchtts.nn.clarifier import Clarifier
from torchtts.nn.weights import named
from torchtts.training.batches import Batches
from torchtts.training.fit import fit
from torchtts.training.run import Run
from torchtts.training.schedule import Schedule

IMITATION = Schedule(
    epochs=100, least_steps=0, most_steps=5000, learning_rate=3e-3, weight_decay=0.05, validate_every=500, patience=10
)
LISTENING = Schedule(
    epochs=100, least_steps=0, most_steps=3000, learning_rate=1.2e-3, weight_decay=0.01, validate_every=250, patience=10
)

_IMITATION_FRAMES = 2500  # In a batch.
_LISTENING_FRAMES = 1300
_SHARES = (1.0, 0.6, 0.35)  # Of each reader's recordings that are used, by turns. More would mostly cost time.
_VALIDATION_READERS = 2
_VALIDATION_STEP = 8  # One of their lessons in so many is enough.


def labelled_teachers(treebank: Path, work: Path) -> dict[str, Speaker]:
    for name in teachers.TEACHERS:
        teachers.record(name, treebank, work / "takes" / name)
        label(work / "takes" / name, work / "teachers" / name)
    return {name: Speaker.parse(str(work / "teachers" / name)) for name in teachers.TEACHERS}


def labelled_readers(folders: Sequence[Path], work: Path) -> list[Speaker]:
    """Every other one is cleaned, so that the filter knows voices with and without their rooms."""
    for number, folder in enumerate(folders):
        label(folder, work / "speakers" / folder.name, share=_SHARES[number % len(_SHARES)], clean=number % 2 == 0)
    return [Speaker.parse(str(work / "speakers" / folder.name)) for folder in folders]


def train(readers: Sequence[Speaker], john: Speaker, ljspeech: Speaker, work: Path, run: Run) -> dict[str, Tensor]:
    """`john`, the teacher with the low voice, is also the reference speaker."""
    embedded = Speaker.parse(str(EMBEDDED / "voice"))
    reference = mean_envelopes(john)[0]

    @cache
    def lessons() -> list[list[Lessons]]:
        low = examples(embedded, reference) + examples(john, reference)
        high = examples(ljspeech, reference)
        return [make_lessons(reader, low, high, reference) for reader in readers]

    def batches(frames: int) -> Batches[Lessons]:
        training = [lesson for own in lessons()[_VALIDATION_READERS:] for lesson in own]
        validation = [lesson for own in lessons()[:_VALIDATION_READERS] for lesson in own[::_VALIDATION_STEP]]
        return Batches(LessonBatches(training, frames), LessonBatches(validation, frames))

    def imitate() -> dict[str, Tensor]:
        clarifier = Clarifier(len(reference), TRAITS, BANDS)
        clarifier.reference = reference
        clarifier.mean = reference[1:].mean(0)
        fit(ImitationTask(clarifier, IMITATION), batches(_IMITATION_FRAMES), "imitation", run.part("imitation"))
        return named(clarifier, "clarifier.")

    def listen() -> dict[str, Tensor]:
        listener = Listener(len(reference))
        teach = partial(train_classifier, listener, [*readers, embedded], run.part("listener"))
        listener.classifier.load_state_dict(_kept(work / "listener.safetensors", teach))
        clarifier = Clarifier.stored(_kept(work / "imitation.safetensors", imitate))
        fit(ListeningTask(clarifier, listener, LISTENING), batches(_LISTENING_FRAMES), "filter", run.part("filter"))
        return named(clarifier, "clarifier.")

    return _kept(work / "filter.safetensors", listen)


def _kept(path: Path, make: Callable[[], dict[str, Tensor]]) -> dict[str, Tensor]:
    if not path.exists():
        torch.manual_seed(0)
        write_tensors(path, make())
    return load_file(path)


@kernels.enabled()
def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("readers", type=Path)
    arguments.add_argument("treebank", type=Path)
    arguments.add_argument("output", type=Path)
    arguments.add_argument("--leave-out", nargs="+", default=[], metavar="READER", help="those kept for tuning")
    arguments.add_argument("--device", type=torch.device, default="cpu")
    options = arguments.parse_args()
    torch.set_flush_denormal(True)
    work = options.output.with_name(f"{options.output.name}.work")
    folders = sorted(path for path in options.readers.iterdir() if path.is_dir() and path.name not in options.leave_out)
    taught_by = labelled_teachers(options.treebank, work)
    run = Run(options.device, work / "logs", work / "checkpoints")
    tensors = train(labelled_readers(folders, work), taught_by["john"], taught_by["ljspeech"], work, run)
    write_halved(options.output / "clarifier.safetensors", tensors)


if __name__ == "__main__":
    main()
