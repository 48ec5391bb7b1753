"""Choose units: candidates by pattern, a target cost, the cheapest path, and the next best around it."""

from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.functional import ragged
from torchtts.functional.search import viterbi
from torchtts.nn.target_cost import TargetCost
from torchtts.parts import Parts
from torchtts.prosody.acoustic import LOG_DURATION, LOG_F0, VOICING
from torchtts.prosody.script import halves
from torchtts.prosody.targets import SEMITONE, Targets
from torchtts.selection import patterns
from torchtts.selection.inventory import Selection
from torchtts.selection.joins import JoinCost, edge_points, pairwise_distances


def preselect(
    parts: Parts, targets: Targets, weights: tuple[float, ...], size: int, keep: int
) -> tuple[Tensor, Tensor]:
    """The `keep` nearest labels of the `size` that sort nearest: units and costs (batch, half-phones, keep)."""
    inventory = parts.inventory
    wanted, keys = patterns.describe(targets.script)
    size = min(size, len(inventory.keys))
    start = patterns.window(inventory.keys, keys, size)
    stretches = inventory.patterns.unfold(1, size, 1).transpose(0, 1)
    distances = patterns.distances(wanted, stretches[start], weights)
    costs, places = distances.topk(min(keep, size), largest=False, sorted=False)
    return ragged.rows(inventory.order, start[..., None] + places), costs


def prosody_errors(parts: Parts, targets: Targets, acoustics: Tensor) -> tuple[Tensor, Tensor]:
    """How far candidates (batch, half-phones, candidates, columns) lie above their targets, in semitones where they are
    voiced and in log duration where they are speech. Both are (batch, half-phones, candidates)."""
    mean, scale = parts.acoustic.mean, parts.acoustic.scale
    early, late = (acoustics[..., i] * scale[i] + mean[i] for i in range(LOG_F0.start, LOG_F0.stop))
    voicing, length = (acoustics[..., i] * scale[i] + mean[i] for i in (VOICING, LOG_DURATION))
    pitch = ((early - targets.log_f0[..., :1]).abs() + (late - targets.log_f0[..., 1:]).abs()) * (0.5 / SEMITONE)
    return pitch * voicing, (length - targets.duration.log()[..., None]) * (targets.phone > 0)[..., None]


def best_path(
    parts: Parts,
    targets: Targets,
    units: Tensor,
    costs: Tensor,
    join: JoinCost,
    count: int = 1,
    extra: Tensor | None = None,
) -> Selection:
    """The cheapest sequence of `units` with target `costs`, both (batch, half-phones, candidates), and the `count` best
    around it (Toshiba 2.2). `extra` (batch, half-phones) adds to the penalty of the join before each half-phone."""
    inventory = parts.inventory
    first, last = (ragged.rows(table, units) for table in (inventory.first, inventory.last))
    weights, penalties = join.weights(parts, targets), join.penalties(targets) + (0 if extra is None else extra)
    starts, ends = edge_points(parts, first, weights), edge_points(parts, last, weights.roll(-1, 1))
    following = units + 1

    def transition(step: int) -> Tensor:
        cost = pairwise_distances(starts[:, step], ends[:, step - 1]).add_(penalties[:, step, None, None])
        return cost.masked_fill_(units[:, step, :, None] == following[:, step - 1, None], 0)

    path = viterbi(costs, transition, 2 * targets.script.lengths)[..., None]
    places = path
    if count > 1:
        start, end = (side.gather(2, path[..., None].expand(-1, -1, -1, side.shape[-1])) for side in (starts, ends))
        into, out_of = (starts - end.roll(1, 1)).norm(dim=-1), (ends - start.roll(-1, 1)).norm(dim=-1)
        around = costs + into + out_of * pad(targets.mask, (-1, 1))[..., None]
        places = around.scatter(2, path, -torch.inf).topk(min(count, units.shape[2]), largest=False).indices
        costs = around
    first, last = (side.gather(2, path)[..., 0] for side in (first, last))
    return Selection(units.gather(2, places), costs.gather(2, places), first, last)


@dataclass(frozen=True)
class HalfPhoneSearch:
    """Narrow the inventory in three steps, each dearer than the last.

    Attributes:
        window, preselected, candidates: how many units are compared by label, by sound, and by their joins.
        labels: the weight of each field of the patterns.
        likelihood: the weight of the negative log likelihood under the HME.
        f0: the cost of missing the pitch by the speaker's standard deviation.
        short, long: of a factor e in duration; doubt: of a sign of trouble in the unit.
        best: how many units are returned for each half-phone.
    """

    window: int = 256
    preselected: int = 96
    candidates: int = 40
    labels: tuple[float, ...] = (100.0, 16.0, 3.0, 4.0, 3.0)
    likelihood: float = 0.4
    f0: float = 7.0
    short: float = 8.0
    long: float = 0.0
    doubt: float = 0.7
    join: JoinCost = JoinCost()
    best: int = 3

    def __call__(self, parts: Parts, targets: Targets) -> Selection:
        units, costs = preselect(parts, targets, self.labels, self.window, self.preselected)
        acoustics = ragged.rows(parts.inventory.acoustics, units)
        pitch, length = prosody_errors(parts, targets, acoustics)
        pitch *= SEMITONE / parts.acoustic.scale[LOG_F0.start].clamp(min=2 * SEMITONE)
        # The less of a question's rise has to be made, the better it sounds.
        costs += self.f0 * pitch * (1 + halves(targets.script.rise))[..., None] + self.doubt * acoustics[..., -1]
        costs += self.short * (-length).clamp(min=0) + self.long * length.clamp(min=0)
        if targets.mixture is not None:
            costs += self.likelihood * TargetCost()(targets.mixture, acoustics[..., :-1])
        costs, places = costs.topk(min(self.candidates, costs.shape[2]), largest=False, sorted=False)
        return best_path(parts, targets, units.gather(2, places), costs, self.join, self.best)
