"""Train the models that only the classic methods use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from torchtts.building.workspace import Result
from torchtts.data.acoustics import FRAME, FRAME_F0, FRAME_VOICED, LOG_DURATION, LOG_F0, SEMITONE
from torchtts.data.context import Context, halves
from torchtts.data.language import Language
from torchtts.data.take import Take
from torchtts.data.utterance import BOUNDARIES
from torchtts.features.context import encode_takes
from torchtts.features.measures import Measures, half_phone_times
from torchtts.features.questions import CLUSTER_TAGS, cluster_kinds, questions, symbolic_features
from torchtts.functional import ragged
from torchtts.nn.log_linear_fitting import train_classifier
from torchtts.nn.trees import DEPTH
from torchtts.prosody.codebook_targets import KINDS, POINTS, RISE, word_kinds, word_places
from torchtts.prosody.tree_targets import QUARTERS

ENOUGH_QUESTIONS = 100  # That end high. With fewer, rises are made by rule.
_ENTRIES, _BINS, _MOST_PHONES = 32, 10, 60_000


@dataclass
class PhoneExamples:
    """Every phone of a voice's takes, with its context and its sound."""

    takes: Sequence[Take]
    measures: Sequence[Measures]
    language: Language

    @cached_property
    def contexts(self) -> list[Context]:
        return list(encode_takes(self.takes, self.language))

    def by_phone(self, describe: Callable[[Context], Tensor]) -> Tensor:
        """(phones of all the takes, ...)."""
        return torch.cat([describe(context)[context.mask] for context in self.contexts])

    @cached_property
    def acoustics(self) -> Tensor:
        """(phones, 2, `ACOUSTICS`)."""
        return torch.cat([item.acoustics for item in self.measures]).unflatten(0, (-1, 2))

    @cached_property
    def questions(self) -> Tensor:
        return self.by_phone(questions)

    @cached_property
    def phones(self) -> Tensor:
        return self.by_phone(lambda context: context["phone"])


def grow_trees(
    prefix: str, inputs: Tensor, members: Sequence[Tensor], values: Callable[[int], Tensor], weights: Tensor, leaf: int
) -> Result:
    """A CART for each kind, as the tensors of `Trees`.

    `members` are each kind's rows of `inputs`, and `values(kind)` has a row of outputs for every input. Splits reduce
    the squared error of the outputs times `weights`, and leave at least `leaf` items on each side.
    """
    from sklearn.tree import DecisionTreeRegressor

    roots, parts, size = [], [], 0
    for kind, rows in enumerate(members):
        rows = rows if len(rows) else torch.arange(1)
        model = DecisionTreeRegressor(max_depth=DEPTH, min_samples_leaf=leaf, random_state=0)
        tree = model.fit(inputs[rows].numpy(), (values(kind)[rows] * weights).numpy()).tree_
        children = np.stack([tree.children_left, tree.children_right], 1)
        children = np.where(children < 0, np.arange(tree.node_count)[:, None], children) + size
        parts.append((tree.feature.clip(0), tree.threshold, children, tree.value[..., 0] / weights.numpy()))
        roots.append(size)
        size += tree.node_count
    question, threshold, links, means = (torch.from_numpy(np.concatenate(field)) for field in zip(*parts, strict=True))
    return {
        f"{prefix}roots": torch.tensor(roots).int(),
        f"{prefix}question": question.to(torch.uint8),
        f"{prefix}threshold": threshold.half(),
        f"{prefix}children": links.int(),
        f"{prefix}values": means.half(),
    }


def _members(kinds: Tensor, count: int) -> list[Tensor]:
    return list(kinds.argsort(stable=True).split(torch.bincount(kinds, minlength=count).tolist()))


def train_durations(examples: PhoneExamples) -> Result:
    seconds = examples.acoustics[..., LOG_DURATION].exp().mean(1, keepdim=True)
    return grow_trees(
        "durations.",
        examples.questions,
        _members(examples.phones, len(examples.language.phone_set)),
        lambda _: seconds,
        torch.ones(1),
        15,
    )


def train_frames(examples: PhoneExamples) -> Result:
    means = []
    for take, item in zip(examples.takes, examples.measures, strict=True):
        start, end = half_phone_times(take)
        cuts = (torch.stack([start, (start + end) / 2, end], 1) / FRAME).round().long()
        means.append(ragged.span_means(item.trajectory.float(), cuts[:, :2].flatten(), cuts[:, 1:].flatten()))
    states, weights = torch.cat(means).unflatten(0, (-1, QUARTERS)), torch.ones(FRAME_VOICED + 1)
    weights[0], weights[FRAME_F0] = 0.5, 4.0
    members = [rows for rows in _members(examples.phones, len(examples.language.phone_set)) for _ in range(QUARTERS)]
    return grow_trees("frames.", examples.questions, members, lambda kind: states[:, kind % QUARTERS], weights, 12)


def train_clusters(examples: PhoneExamples) -> Result:
    by_kind = _members(examples.by_phone(cluster_kinds), CLUSTER_TAGS * len(examples.language.phone_set))
    own = {kind: rows for kind, rows in enumerate(by_kind) if len(rows)}
    weights = 1 / examples.acoustics.flatten(0, 1).std(0).clamp(min=1e-3)
    members = [rows for rows in own.values() for _ in range(2)]
    model = grow_trees(
        "clusters.", examples.questions, members, lambda kind: examples.acoustics[:, kind % 2], weights, 14
    )
    # A tag that the voice lacks falls back on the nearest tag of its phone.
    stand_in = [
        min(
            own,
            key=lambda other: (
                other // CLUSTER_TAGS != kind // CLUSTER_TAGS,
                other // 4 != kind // 4,
                abs(other - kind),
            ),
        )
        for kind in range(len(by_kind))
    ]
    trees = [list(own).index(kind) for kind in stand_in]
    model["clusters.roots"] = model["clusters.roots"].view(-1, 2)[trees].flatten()
    return model


def _word_contours(examples: PhoneExamples) -> Tensor:
    """(words, `POINTS`) log F0."""
    acoustics, contours, done = examples.acoustics.flatten(0, 1), [], 0
    for context in examples.contexts:
        mask = halves(context.mask)
        own = acoustics[done : (done := done + int(mask.sum()))]
        places = word_places(context, torch.zeros(mask.shape).masked_scatter(mask, own[:, LOG_DURATION].exp()))[0][mask]
        speech = halves(context["phone"] > 0)[mask]
        opens = halves(context.starts_word)[mask] & (torch.arange(len(places)) % 2 == 0)
        word = ((opens & speech).cumsum(0) - 1)[speech]
        points = torch.arange(int(word[-1]) + 1)[:, None] + torch.linspace(0.02, 0.98, POINTS)
        known = (word[:, None] + places[speech].double()).flatten()
        contours.append(torch.from_numpy(np.interp(points, known, own[speech, LOG_F0].flatten())).float())
    return torch.cat(contours)


def train_codebook(examples: PhoneExamples) -> Result:
    from sklearn.cluster import KMeans

    wanted = _word_contours(examples)
    starts = examples.by_phone(lambda context: context.starts_word & (context["phone"] > 0))
    asks = examples.by_phone(lambda context: context["boundary"] == BOUNDARIES.index("H-H%"))[starts]
    shapes = wanted - wanted.mean(1, keepdim=True)
    model = KMeans(min(_ENTRIES, len(shapes.unique(dim=0))), n_init=1, random_state=0).fit(shapes.numpy())
    plain = torch.from_numpy(model.cluster_centers_).float()
    # A question's entries are trained where there are examples; otherwise they are flatter copies that rise.
    by_rule = SEMITONE * torch.linspace(*RISE, POINTS)
    rising = 0.3 * plain + (shapes[asks].mean(0) + by_rule.mean() / 2 if asks.sum() >= ENOUGH_QUESTIONS else by_rule)
    members = _members(examples.by_phone(word_kinds)[starts], KINDS)
    trees = grow_trees("codebook.", examples.questions[starts], members, lambda _: wanted, torch.ones(POINTS), 25)
    return trees | {"codebook.contours": torch.stack([plain, rising])}


def train_bins(examples: PhoneExamples) -> Result:
    features, model = examples.by_phone(symbolic_features)[:_MOST_PHONES], Result()
    acoustics = examples.acoustics[:_MOST_PHONES]
    for name, values in (
        ("duration", acoustics[..., LOG_DURATION].mean(1)),
        ("f0", acoustics[..., LOG_F0].mean((1, 2))),
    ):
        bins = torch.bucketize(values, values.quantile(torch.arange(1, _BINS) / _BINS))
        model |= train_classifier(features, bins, _BINS, iterations=20).packed(f"bins.{name}.")
        model[f"bins.{name}.centres"] = values.quantile((torch.arange(_BINS) + 0.5) / _BINS)
    return model


TRAINERS = {
    "durations": train_durations,
    "frames": train_frames,
    "clusters": train_clusters,
    "codebook": train_codebook,
    "bins": train_bins,
}
