"""The path from each released format of a voice to the current one. Nothing here writes into the voice's folder.

A change of layout is a step in `_STEPS`, which is applied in memory whenever the voice is opened. A change of features
needs no code here: the models that take them are dropped, and `voice.upgrading` replaces them.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import torch
from torch import Tensor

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
    dropped = ("acoustic.narrow", "acoustic.counts")
    kept = {name: value for name, value in models.items() if not name.startswith(dropped)}
    for layer in range(4):
        weight = models[f"acoustic.narrow.{layer}.weight"]
        bias = models[f"acoustic.narrow.{layer}.bias"]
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


def needs_training(features: Mapping[str, str]) -> bool:
    """Whether speaking models that were trained on these `features` are of no use today."""
    return not _changed(features) <= _LABELLERS.keys()


def usable_models(models: Weights, features: Mapping[str, str]) -> Weights:
    """Those of the `models`, which were trained on these `features`, that today's code can feed."""
    changed = _changed(features)
    if needs_training(features):
        kept = (*_LABELLERS.values(), _SPELLING)
        models = {name: value for name, value in models.items() if name.startswith(kept)}
    outdated = tuple(prefix for feature, prefix in _LABELLERS.items() if feature in changed)
    return {name: value for name, value in models.items() if not name.startswith(outdated)}


def _changed(features: Mapping[str, str]) -> set[str]:
    return {name for name, version in FEATURES.items() if features.get(name) != version}
