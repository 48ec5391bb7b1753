"""Train the speaking models of an outdated voice again, from its stored labels. See `voice.upgrading`."""

from functools import partial

import torch

from torchtts import kernels
from torchtts.annotation.intonation import with_intonation
from torchtts.building.models import TrainingSet, train_models
from torchtts.building.settings import BuildSettings
from torchtts.building.workspace import DataKeys, Workspace
from torchtts.io.tensors import write_tensors
from torchtts.voice.folder import UPGRADED, VoiceFolder
from torchtts.voice.tables import measure_used


@kernels.enabled()
def upgrade(folder: VoiceFolder) -> None:
    """Keep the new models in the user's cache, where the voice will find them."""
    folder.cache.store(UPGRADED, partial(write_tensors, tensors=_retrained_models(folder)))


def _retrained_models(folder: VoiceFolder) -> dict[str, torch.Tensor]:
    manifest = folder.manifest
    used = [take for take in folder.takes if take.is_used]
    measures = measure_used(manifest, used, folder.audio)
    takes = with_intonation(used, [item.acoustics for item in measures], manifest.language)
    keys = DataKeys({take.id: take.samples / manifest.sample_rate for take in takes})
    data = TrainingSet(manifest, takes, measures, [take.sentence for take in takes], folder.audio, keys)
    return train_models(data, BuildSettings(), torch.device("cpu"), Workspace()).tensors
