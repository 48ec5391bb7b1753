"""The path from each released format of a voice to the current one. Nothing here writes into the voice's folder.

A change of layout is a step in `_STEPS`, which is applied in memory whenever the voice is opened. A change of features
needs no code here: the models that take them are trained again from the voice's own recordings and labels, once, into
the user's cache.
"""

import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from torchtts._support.progress import tell
from torchtts.errors import Error
from torchtts.text.languages import frontend_for
from torchtts.voice.manifest import FEATURES, FORMAT

Json = dict[str, Any]
Weights = dict[str, Tensor]

# The prefixes of the models that only label recordings. The shipped ones can stand in for them.
_LABELLERS = {"aligner": "aligner.", "pitch": "pitch."}
_SPELLING = "spelling."  # It takes none of the features.


class _Step(NamedTuple):
    """From one format to the next."""

    manifest: Callable[[Json], Json]
    models: Callable[[Weights], Weights]


def _manifest_from_1(stored: Json) -> Json:
    """Format 1 was always English, and listed only the names of its phones."""
    language = frontend_for().language
    if stored["phones"] != list(language.phone_set.phones):
        raise ValueError("its phones are not English")
    kept = {name: value for name, value in stored.items() if name != "phones"}
    # It has no mender, so any version of that model's features suits it.
    return kept | {"language": language.to_json(), "features": {"envelopes": FEATURES["envelopes"], **kept["features"]}}


def _models_from_1(models: Weights) -> Weights:
    """Format 1 held each dilated convolution as a linear layer, with a block of rows and of biases for each tap."""
    kept = {
        name: value for name, value in models.items() if not name.startswith(("acoustic.narrow", "acoustic.counts"))
    }
    for layer in range(4):
        weight, bias = (models[f"acoustic.narrow.{layer}.{name}"] for name in ("weight", "bias"))
        taps = torch.cat([weight, bias[:, None]], 1).unflatten(0, (3, -1))
        kept[f"acoustic.convolutions.{layer}.weight"] = taps.permute(1, 2, 0).contiguous()
    return kept


def _manifest_from_2(stored: Json) -> Json:
    kept = {name: value for name, value in stored.items() if name != "usual_f0"}
    return kept | {"median_f0": stored["usual_f0"]}


_STEPS = {
    1: _Step(_manifest_from_1, _models_from_1),
    2: _Step(_manifest_from_2, dict),
}


def migrate_manifest(stored: Json) -> Json:
    for version in range(stored["format"], FORMAT):
        stored = _STEPS[version].manifest(stored) | {"format": version + 1}
    return stored


def migrate_models(models: Weights, stored_format: int) -> Weights:
    for version in range(stored_format, FORMAT):
        models = _STEPS[version].models(models)
    return models


def with_current_features(models: Weights, features: Mapping[str, str], voice: Path, retrained: Path) -> Weights:
    """The `models` of a `voice` that were trained on other `features`, with those replaced that no longer fit."""
    changed = {name for name in FEATURES if features.get(name) != FEATURES[name]}
    outdated = tuple(prefix for name, prefix in _LABELLERS.items() if name in changed)
    models = {name: value for name, value in models.items() if not name.startswith(outdated)}
    if changed <= _LABELLERS.keys():
        return models
    with suppress(OSError, SafetensorError):
        return _kept(models) | load_file(retrained)
    _retrain(voice, retrained)
    return _kept(models) | load_file(retrained)


def _kept(models: Weights) -> Weights:
    return {name: value for name, value in models.items() if name.startswith((*_LABELLERS.values(), _SPELLING))}


def _retrain(voice: Path, output: Path) -> None:
    """In another process, so that one that speaks never holds the training code or its memory."""
    tell(f"{voice} was built by another release. Its models are being trained again, once, into {output.parent}.")
    command = [sys.executable, "-m", "torchtts.building.retrain", str(voice.resolve()), str(output)]
    if subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=False).returncode:
        raise Error(f"The models of {voice} could not be trained again. Rebuild it: torchtts build {voice} -o {voice}")
