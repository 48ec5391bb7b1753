"""Train a voice's speaking models again from its stored labels: python -m torchtts.building.retrain VOICE OUTPUT

`voice.migrations` runs this for a voice whose models take other features than today's.
"""

import sys
from pathlib import Path

import torch

from torchtts.building.models import ModelTraining
from torchtts.building.settings import BuildSettings
from torchtts.building.workspace import Workspace
from torchtts.io.tensors import write_tensors
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.tables import measure_used


def retrain(voice: Path, output: Path) -> None:
    folder = VoiceFolder(voice)
    takes = [take for take in folder.takes if take.is_used]
    measures = measure_used(folder.manifest, takes, folder.audio)
    keys, said = [take.id for take in takes], [take.sentence for take in takes]
    cpu = torch.device("cpu")
    training = ModelTraining(
        folder.manifest, takes, measures, keys, said, folder.audio, BuildSettings(), cpu, Workspace()
    )
    write_tensors(output, training.run())


if __name__ == "__main__":
    retrain(*map(Path, sys.argv[1:]))
