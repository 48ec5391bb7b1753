"""Train the shipped models that every build starts from: python -m recipes.pretrain OUTPUT VOICE[=WEIGHT] ...

Each VOICE is a built English voice, whose labelled recordings are learnt from. docs/pretrained.md lists ours.
The filter has a recipe of its own, `recipes.pretrain.clarifying`.
"""

import argparse
import shutil
from pathlib import Path

import torch

from recipes.pretrain.labellers import train_aligner, train_marker
from recipes.pretrain.prosody import train_prosody
from recipes.pretrain.speakers import Speaker
from recipes.pretrain.weights import write_halved
from torchtts.training.run import Run

TRAINERS = {"aligner": train_aligner, "pitch_marker": train_marker, "prosody": train_prosody}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("output", type=Path)
    arguments.add_argument("speakers", nargs="+", type=Speaker.parse, metavar="VOICE[=WEIGHT]")
    arguments.add_argument("--models", nargs="+", choices=TRAINERS, default=list(TRAINERS))
    arguments.add_argument("--device", type=torch.device, default="cpu")
    options = arguments.parse_args()
    work = options.output.with_name(f"{options.output.name}.work")
    for name in options.models:
        torch.manual_seed(0)
        run = Run(options.device, work / "logs", work / name)
        write_halved(options.output / f"{name}.safetensors", TRAINERS[name](options.speakers, run))
        shutil.rmtree(work / name, ignore_errors=True)


if __name__ == "__main__":
    main()
