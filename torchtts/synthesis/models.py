"""A voice's stored tensors, as the typed models that the stages hold."""

from collections.abc import Mapping
from functools import cached_property

from torch import Tensor

from torchtts.data.context import column_sizes
from torchtts.data.inventory import Inventory
from torchtts.data.language import Language
from torchtts.features.timbre import Timbre
from torchtts.nn.clarifier import Clarifier
from torchtts.nn.log_linear import LogLinear
from torchtts.nn.mender import Mender
from torchtts.nn.trees import Trees
from torchtts.prosody.acoustic_model import AcousticModel
from torchtts.prosody.binned_targets import BinModel
from torchtts.prosody.codebook_targets import Codebook
from torchtts.prosody.contour_model import ContourModel
from torchtts.selection.clusters import Clusters


class VoiceModels:
    """Each model is made when a method first asks for it.

    Args:
        tensors: the stored weights and the derived tables, by the names in docs/formats.md.
    """

    def __init__(self, inventory: Inventory, language: Language, tensors: Mapping[str, Tensor]) -> None:
        self.inventory = inventory
        self.language = language
        self.median_f0 = inventory.median_f0
        self._tensors = tensors

    @cached_property
    def acoustic(self) -> AcousticModel:
        return AcousticModel.stored(self._tensors, column_sizes(self.language)).to(self.inventory.device)

    @cached_property
    def contour(self) -> ContourModel | None:
        """Voices of format 1 have none."""
        if "contour.symbols" not in self._tensors:
            return None
        return ContourModel.stored(self._tensors, column_sizes(self.language)).to(self.inventory.device)

    @cached_property
    def clarifier(self) -> Clarifier | None:
        """Voices of formats 1 and 2 have none, and no `timbre`."""
        if "clarifier.mean" not in self._tensors:
            return None
        return Clarifier.stored(self._tensors).to(self.inventory.device)

    @cached_property
    def timbre(self) -> Timbre:
        return Timbre.stored(self._named("timbre."))

    @cached_property
    def mender(self) -> Mender | None:
        """Only a small voice of format 2 has one."""
        return Mender.stored(self._tensors).to(self.inventory.device) if "mender.mean" in self._tensors else None

    @cached_property
    def durations(self) -> Trees:
        return Trees.named(self._named("durations."))

    @cached_property
    def frames(self) -> Trees:
        return Trees.named(self._named("frames."))

    @cached_property
    def recorded_frames(self) -> Tensor:
        return self._named("frames.recorded")[""]

    @cached_property
    def clusters(self) -> Clusters:
        own = self._named("clusters.")
        return Clusters(Trees.named(own), own["leaves"], own["units"])

    @cached_property
    def codebook(self) -> Codebook:
        own = self._named("codebook.")
        return Codebook(Trees.named(own), *own["contours"])

    def bins(self, name: str) -> BinModel:
        own = self._named(f"bins.{name}.")
        return BinModel(LogLinear.unpacked(own), own["centres"])

    def _named(self, prefix: str) -> dict[str, Tensor]:
        return {
            name.removeprefix(prefix): value.to(self.inventory.device)
            for name, value in self._tensors.items()
            if name.startswith(prefix)
        }
