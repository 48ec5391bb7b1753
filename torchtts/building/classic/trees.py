"""Grow the regression trees (CART) of durations, of the frame trajectory and of unit clusters (CMU 2.1 to 2.3)."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from torchtts.building.classic.examples import PhoneExamples, rows_by_kind
from torchtts.building.workspace import Result
from torchtts.data.acoustics import FRAME, FRAME_F0, FRAME_VOICED, LOG_DURATION
from torchtts.data.take import Take
from torchtts.features.measures import Measures, half_phone_times
from torchtts.features.questions import CLUSTER_TAGS, cluster_kinds
from torchtts.functional import ragged
from torchtts.nn.trees import DEPTH
from torchtts.prosody.tree_targets import QUARTERS

_SMALLEST_DURATION_LEAF = 15  # Phones.
_SMALLEST_FRAME_LEAF = 12  # Quarters of phones.
_SMALLEST_CLUSTER = 14  # Half-phones.
_LEVEL_WEIGHT = 0.5  # In a split, against 1 for each other mel cepstrum.
_F0_WEIGHT = 4.0  # Likewise.
_RELATED_TAGS = 4  # In a row, which differ only in the class of the phone before.

# The rows of the inputs that one tree learns from, and the outputs (all the rows, outputs) that it predicts.
Lesson = tuple[Tensor, Tensor]


def grow_trees(prefix: str, inputs: Tensor, lessons: Sequence[Lesson], weights: Tensor, smallest_leaf: int) -> Result:
    """A tree for each lesson, as the tensors of `Trees`.

    Args:
        inputs: (rows, questions).
        weights: (outputs,) splits reduce the squared error of the outputs times these.
    """
    from sklearn.tree import DecisionTreeRegressor

    roots = []
    parts = []
    nodes = 0
    for rows, outputs in lessons:
        if not len(rows):  # A phone that the voice lacks still needs a tree.
            rows = torch.arange(1)
        model = DecisionTreeRegressor(max_depth=DEPTH, min_samples_leaf=smallest_leaf, random_state=0)
        tree = model.fit(inputs[rows].numpy(), (outputs[rows] * weights).numpy()).tree_
        children = np.stack([tree.children_left, tree.children_right], 1)
        children = np.where(children < 0, np.arange(tree.node_count)[:, None], children)  # A leaf is its own child.
        parts.append((tree.feature.clip(0), tree.threshold, children + nodes, tree.value[..., 0] / weights.numpy()))
        roots.append(nodes)
        nodes += tree.node_count
    question, threshold, links, means = (torch.from_numpy(np.concatenate(field)) for field in zip(*parts, strict=True))
    return {
        f"{prefix}roots": torch.tensor(roots).int(),
        f"{prefix}question": question.to(torch.uint8),
        f"{prefix}threshold": threshold.half(),
        f"{prefix}children": links.int(),
        f"{prefix}values": means.half(),
    }


def train_durations(examples: PhoneExamples) -> Result:
    """A tree for each phone, which gives the seconds of each of its halves."""
    seconds = examples.acoustics[..., LOG_DURATION].exp().mean(1, keepdim=True)
    lessons = [(rows, seconds) for rows in examples.of_each_phone]
    return grow_trees("durations.", examples.questions, lessons, torch.ones(1), _SMALLEST_DURATION_LEAF)


def train_frames(examples: PhoneExamples) -> Result:
    """A tree for each quarter of each phone, which gives its mean frame."""
    means = torch.cat(list(map(_quarter_means, examples.takes, examples.measures)))
    weights = torch.ones(FRAME_VOICED + 1)
    weights[0] = _LEVEL_WEIGHT
    weights[FRAME_F0] = _F0_WEIGHT
    lessons = [(rows, means[:, quarter]) for rows in examples.of_each_phone for quarter in range(QUARTERS)]
    return grow_trees("frames.", examples.questions, lessons, weights, _SMALLEST_FRAME_LEAF)


def _quarter_means(take: Take, measures: Measures) -> Tensor:
    """(phones, `QUARTERS`, columns of the trajectory)."""
    start, end = half_phone_times(take)
    cuts = (torch.stack([start, (start + end) / 2, end], 1) / FRAME).round().long()
    means = ragged.span_means(measures.trajectory.float(), cuts[:, :2].flatten(), cuts[:, 1:].flatten())
    return means.unflatten(0, (-1, QUARTERS))


def train_clusters(examples: PhoneExamples) -> Result:
    """A tree for each half of each kind, which is a phone with a tag. Its leaves are the clusters."""
    by_kind = rows_by_kind(examples.by_phone(cluster_kinds), CLUSTER_TAGS * len(examples.language.phone_set))
    recorded = [kind for kind, rows in enumerate(by_kind) if len(rows)]
    weights = 1 / examples.acoustics.flatten(0, 1).std(0).clamp(min=1e-3)
    lessons = [(by_kind[kind], examples.acoustics[:, half]) for kind in recorded for half in range(2)]
    model = grow_trees("clusters.", examples.questions, lessons, weights, _SMALLEST_CLUSTER)
    stand_ins = [recorded.index(_nearest_kind(kind, recorded)) for kind in range(len(by_kind))]
    return model | {"clusters.roots": model["clusters.roots"].view(-1, 2)[stand_ins].flatten()}


def _nearest_kind(kind: int, recorded: Sequence[int]) -> int:
    """The kind itself if it was recorded, and else the nearest tag of its phone."""

    def distance(other: int) -> tuple[bool, bool, int]:
        is_another_phone = other // CLUSTER_TAGS != kind // CLUSTER_TAGS
        is_unrelated = other // _RELATED_TAGS != kind // _RELATED_TAGS
        return is_another_phone, is_unrelated, abs(other - kind)

    return min(recorded, key=distance)
