"""Whole words where the voice has them, then syllables, then phones (Javiss 6)."""

from dataclasses import dataclass

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.parts import Parts
from torchtts.prosody.script import IDENTITIES, halves
from torchtts.prosody.targets import Targets
from torchtts.selection.inventory import Selection
from torchtts.selection.joins import JoinCost
from torchtts.selection.search import best_path, preselect, prosody_errors

_FORBIDDEN = 50.0


def bounded(distance: Tensor) -> Tensor:
    """x^2 / (1 + x^2)."""
    return distance.square() / (1 + distance.square())


@dataclass(frozen=True)
class VariableSearch:
    """The context match relaxes by itself, since a label costs more the further it is from the target's."""

    candidates: int = 64
    labels: tuple[float, ...] = (60.0, 8.0, 8.0, 2.0, 1.0)
    f0: float = 2.0
    duration: float = 3.0
    join: JoinCost = JoinCost(f0=10.0, voicing=0.0, sonorant=0.0, boundary=0.0, adaptive=0.0)

    def __call__(self, parts: Parts, targets: Targets) -> Selection:
        script = targets.script
        units, costs = preselect(parts, targets, self.labels, 512, self.candidates)
        acoustics = ragged.rows(parts.inventory.acoustics, units)
        pitch, length = prosody_errors(parts, targets, acoustics)
        costs += self.f0 * bounded(pitch / 3) + self.duration * bounded(length / 0.4) + 0.5 * acoustics[..., -1]
        step = torch.arange(units.shape[1], device=units.device)
        whole, settled = (step % 2 == 1).expand(len(units), -1), targets.phone == 0
        wanted = halves(torch.stack([script[name] for name in IDENTITIES], -1))
        matches = ragged.rows(parts.inventory.identities, units) == wanted[:, :, None]
        starts_word = (script["edge"] % 2 == 1) | (script["phone"] == 0)
        starts_syllable = starts_word | (script["syllable_id"] != script["syllable_id"].roll(1, 1) + 1)
        for level, starts in enumerate((starts_word, starts_syllable)):
            opens = halves(starts) & (step % 2 == 0)
            group = opens.cumsum(1)
            lacking = ~matches[..., level].any(-1)
            gaps = group.new_zeros(len(group), len(step) + 1).scatter_add(1, group, lacking.long())
            found = (gaps.gather(1, group) == 0) & ~settled
            costs += _FORBIDDEN * (found[..., None] & ~matches[..., level])
            whole, settled = whole | (found & ~opens), settled | found
        return best_path(parts, targets, units, costs, self.join, extra=_FORBIDDEN * (whole & (targets.phone > 0)))
