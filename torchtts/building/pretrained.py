"""The shipped, speaker-independent models, made to fit a voice's language."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate
from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from torchtts._support.paths import PRETRAINED
from torchtts.annotation.alignment import STATES, PhoneScorer, load_aligner
from torchtts.building.workspace import digest, file_digest
from torchtts.data.context import COLUMNS, column_sizes
from torchtts.data.language import Language
from torchtts.data.phone_set import PhoneSet
from torchtts.errors import Error
from torchtts.features.frames import DIMENSIONS
from torchtts.features.questions import trait_table
from torchtts.nn.aligner import Aligner
from torchtts.nn.clarifier import Clarifier
from torchtts.nn.log_linear import LogLinear
from torchtts.nn.phone_classifier import PhoneClassifier
from torchtts.nn.pitch_marker import PitchMarker
from torchtts.nn.weights import restore
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.prosody.contour_model import ContourModel
from torchtts.text.general.traits import as_in_english
from torchtts.text.languages import frontend_for

_RIDGE = 1.0  # The penalty of the regression in `for_phones`.


@dataclass(frozen=True)
class Pretrained:
    """They were trained on English. Another language's phones start from their articulatory features."""

    folder: Path = PRETRAINED

    @cached_property
    def key(self) -> str:
        """Changes whenever the models do."""
        return digest([file_digest(path) for path in sorted(self.folder.glob("*.safetensors"))])

    def classifier(self, phone_set: PhoneSet) -> PhoneClassifier:
        tensors = self.read("aligner")
        for name in ("classifier.outlet.weight", "classifier.outlet.bias", "classifier.log_prior"):
            tensors[name] = for_phones(tensors[name].unflatten(0, (-1, STATES)), phone_set).flatten(0, 1)
        width = len(tensors["classifier.inlet.bias"])
        make = partial(PhoneClassifier, len(phone_set) * STATES, DIMENSIONS, width)
        return restore(make, tensors, "classifier.")

    def scorer(self, phone_set: PhoneSet) -> PhoneScorer:
        """For any speaker."""
        return PhoneScorer(classifier=self.classifier(phone_set))

    def gaussians(self, phone_set: PhoneSet) -> Aligner:
        """Rougher than the `classifier`, but they can be estimated again from what they find."""
        states = (_nearest(phone_set)[:, None] * STATES + torch.arange(STATES)).flatten()
        tensors = self.read("aligner")
        return load_aligner({name: value[:, states] for name, value in tensors.items() if name.startswith("aligner.")})

    def marker(self) -> PitchMarker:
        return restore(PitchMarker, self.read("pitch_marker"))

    def phrasing(self, name: str) -> LogLinear:
        return LogLinear.unpacked(self.read("prosody"), f"phrasing.{name}.")

    def acoustic(self, language: Language) -> AcousticModel:
        tensors = _for_language(self.read("prosody"), "acoustic.", language)
        return AcousticModel.stored(tensors, column_sizes(language))

    def contour(self, language: Language) -> ContourModel:
        tensors = _for_language(self.read("prosody"), "contour.", language)
        return ContourModel.stored(tensors, column_sizes(language))

    def clarifier(self, phone_set: PhoneSet) -> Clarifier:
        # A folder that the recipe of an earlier release made has none.
        tensors = (self if (self.folder / "clarifier.safetensors").exists() else Pretrained()).read("clarifier")
        for name in ("clarifier.phones", "clarifier.reference"):
            tensors[name] = for_phones(tensors[name], phone_set)
        return Clarifier.stored(tensors)

    def read(self, name: str) -> dict[str, Tensor]:
        path = self.folder / f"{name}.safetensors"
        try:
            tensors = load_file(path)
        except (OSError, SafetensorError) as error:
            advice = "Reinstall torchtts, or name another folder."
            raise Error(f"Cannot read the pretrained model {path}. {advice}") from error
        return {key: value.float() if value.is_floating_point() else value for key, value in tensors.items()}


def _for_language(tensors: dict[str, Tensor], prefix: str, language: Language) -> dict[str, Tensor]:
    """The weights of a `ContextModel`, with a row for each of the language's phones, tags and function words."""
    english = _english()
    blocks = dict(zip(COLUMNS, tensors[f"{prefix}symbols"].split(column_sizes(english)), strict=True))
    blocks["phone"] = for_phones(blocks["phone"], language.phone_set)
    blocks["tag"] = _for_names(blocks["tag"], english.tags, language.tags)
    other_word, known = blocks["function_word"].split([1, len(english.function_words)])
    names = english.function_words if language.code.split("-")[0] == english.code else ()
    blocks["function_word"] = torch.cat([other_word, _for_names(known, names, language.function_words)])
    offsets = torch.tensor([0, *accumulate(column_sizes(language)[:-1])])
    return tensors | {f"{prefix}symbols": torch.cat(list(blocks.values())), f"{prefix}offsets": offsets}


def for_phones(rows: Tensor, phone_set: PhoneSet) -> Tensor:
    """Weights (English phones, ...) for other phones.

    Each takes those of the nearest English phone, moved along a regression on the articulatory features that differ:

        row = row of the nearest + (features - features of the nearest) @ effects
    """
    english = _english().phone_set
    nearest = _nearest(phone_set)
    names = tuple(sorted(frozenset().union(*english.traits.values())))
    known = trait_table(english, names, rows.device).float()
    wanted = trait_table(phone_set, names, rows.device).float()
    flat = rows.reshape(len(rows), -1)
    centred = known - known.mean(0)
    effects = torch.linalg.solve(centred.T @ centred + _RIDGE * torch.eye(len(names)), centred.T @ flat)
    return (flat[nearest] + (wanted - known[nearest]) @ effects).view(len(phone_set), *rows.shape[1:])


def _nearest(phone_set: PhoneSet) -> Tensor:
    """(phones,) the number of the nearest English one."""
    english = _english().phone_set
    names = [
        phone if english.traits.get(phone) == traits else english.nearest(as_in_english(traits))
        for phone, traits in phone_set.traits.items()
    ]
    return torch.tensor([english.index[name] for name in names])


def _for_names(rows: Tensor, known: Sequence[str], wanted: Sequence[str]) -> Tensor:
    """The row of each `wanted` name, or the mean row for one that is not `known`."""
    places = [known.index(name) if name in known else len(rows) for name in wanted]
    return torch.cat([rows, rows.mean(0, keepdim=True)])[places]


def _english() -> Language:
    return frontend_for().language
