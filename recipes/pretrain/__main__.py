"""Train the shipped models that every build starts from: python -m recipes.pretrain OUTPUT VOICE[=WEIGHT] ...

Each VOICE is a built English voice, whose labelled recordings are learnt from. docs/pretrained.md lists ours.
"""

import argparse
import shutil
from pathlib import Path

import torch
from torch import Tensor

from recipes.pretrain.labellers import train_aligner, train_marker
from recipes.pretrain.mender import train_mender
from recipes.pretrain.prosody import train_prosody
from recipes.pretrain.speakers import Speaker
from torchtts.building.pretrained import Pretrained
from torchtts.io.tensors import write_tensors
from torchtts.training.run import Run

MODELS = ("aligner", "pitch_marker", "prosody", "mender")
_LARGEST_HALF = 6e4


def _halved(tensor: Tensor) -> Tensor:
    """In half precision, which halves the package, unless it holds numbers that do not fit."""
    fits = tensor.is_floating_point() and bool((tensor.abs() < _LARGEST_HALF).all())
    return tensor.half() if fits else tensor


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("output", type=Path)
    arguments.add_argument("speakers", nargs="+", type=Speaker.parse, metavar="VOICE[=WEIGHT]")
    arguments.add_argument("--models", nargs="+", choices=MODELS, default=MODELS, help="the mender needs the prosody")
    arguments.add_argument("--device", type=torch.device, default="cpu")
    options = arguments.parse_args()
    speakers, work = options.speakers, options.output.with_name(f"{options.output.name}.work")
    for name in options.models:
        torch.manual_seed(0)
        run = Run(options.device, work / "logs", work / name)
        if name == "mender":
            tensors = train_mender(speakers, Pretrained(options.output), run)
        else:
            trainers = {"aligner": train_aligner, "pitch_marker": train_marker, "prosody": train_prosody}
            tensors = trainers[name](speakers, run)
        write_tensors(options.output / f"{name}.safetensors", {key: _halved(value) for key, value in tensors.items()})
        shutil.rmtree(work / name, ignore_errors=True)


if __name__ == "__main__":
    main()
