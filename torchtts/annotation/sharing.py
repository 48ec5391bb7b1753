"""Divide the labelling of many recordings among ranks and threads."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from torchtts._support import ranks
from torchtts._support.threads import in_threads
from torchtts.functional import ragged

Item = TypeVar("Item")


def share_by_length(
    work: Callable[[list[int]], Sequence[Item]], lengths: Sequence[int], budget: int, step: str = ""
) -> list[Item]:
    """One result for each length. `work` gets indices of similar length; ranks take turns, and all get the results."""
    groups = list(ragged.buckets(lengths, budget))
    own_groups = groups[ranks.rank() :: ranks.count()]
    by_rank = [iter(results) for results in ranks.gather(in_threads(work, own_groups, step))]
    in_order = [next(by_rank[number % ranks.count()]) for number in range(len(groups))]
    return ragged.ungroup(groups, in_order)
