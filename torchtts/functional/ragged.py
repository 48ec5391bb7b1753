"""Sequences of different lengths, as padded or concatenated tensors."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeVar

import torch
from torch import Tensor

Item = TypeVar("Item")
_BLOCK_VALUES = 1 << 19  # As floats, a few such blocks fit in the cache.


def pad(items: Sequence[Tensor], value: float = 0) -> tuple[Tensor, Tensor]:
    """Stack (length, ...) tensors into (batch, longest, ...), and return the lengths (batch,) too."""
    padded = torch.nn.utils.rnn.pad_sequence(list(items), batch_first=True, padding_value=value)
    return padded, torch.tensor([len(item) for item in items], device=padded.device)


def length_mask(lengths: Tensor, size: int) -> Tensor:
    """(batch, size), true within each of `lengths` (batch,)."""
    return torch.arange(size, device=lengths.device) < lengths[:, None]


def expand(counts: Tensor, total: int | None = None) -> tuple[Tensor, Tensor]:
    """Give item i `counts[i]` slots. Returns each slot's item and its place within the item, both (total,)."""
    item = torch.repeat_interleave(counts, output_size=total)
    first = counts.cumsum(0, dtype=counts.dtype) - counts
    return item, torch.arange(len(item), device=counts.device, dtype=counts.dtype) - first.index_select(0, item)


@lru_cache(maxsize=256)
def constant(values: tuple[float, ...], device: torch.device, dtype: torch.dtype = torch.float32) -> Tensor:
    """A shared tensor, not to be changed. Copying `values` to a GPU each time would wait for all its work."""
    with torch.inference_mode(False):
        return torch.tensor(values, dtype=dtype, device=device)


def latest(flags: Tensor) -> Tensor:
    """For each of `flags` (..., items), the index of the nearest true one at or before it, or else 0."""
    return torch.where(flags, torch.arange(flags.shape[-1], device=flags.device), 0).cummax(-1).values


def soonest(flags: Tensor) -> Tensor:
    """Like `latest`, at or after each, or else the last."""
    return flags.shape[-1] - 1 - latest(flags.flip(-1)).flip(-1)


def rows(table: Tensor, index: Tensor) -> Tensor:
    """`table[index]` for an index of any shape, by the much faster `index_select`."""
    if index.dim() == 1:
        return table.index_select(0, index)
    return table.index_select(0, index.reshape(-1)).view(*index.shape, *table.shape[1:])


def add_at(total: Tensor, index: Tensor, values: Tensor) -> None:
    """Add `values` (count,) to `total` (size,) at `index` (count,), in the same order on every run."""
    # Each of these is repeatable only on its own kind of device: see torch.use_deterministic_algorithms.
    if total.is_cpu:
        total.index_add_(0, index, values)
    else:
        total.index_put_((index,), values, accumulate=True)


def span_means(values: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """Means of `values` (frames, channels) over the spans [start, end), at least a frame each: (spans, channels)."""
    start = start.clamp(0, len(values) - 1)
    end = torch.maximum(end.clamp(max=len(values)), start + 1)
    sums = torch.nn.functional.pad(values.double().cumsum(0), (0, 0, 1, 0))
    return ((sums[end] - sums[start]) / (end - start)[:, None]).to(values.dtype)


def blocks(count: int, size: int, device: torch.device) -> list[slice]:
    """Slices of `count` items with `size` values each, to be taken through a chain of operations one after another.

    On a CPU, the chain's tensors then stay in the cache, and reuse each other's memory. A GPU gets them all at once.
    """
    step = max(_BLOCK_VALUES // size if device.type == "cpu" else count, 1)
    return [slice(start, start + step) for start in range(0, count, step)]


def buckets(lengths: Sequence[int], budget: int) -> Iterator[list[int]]:
    """Indices grouped by similar length, so that a group holds at most `budget` items once padded, or one sequence."""
    group: list[int] = []
    for index in sorted(range(len(lengths)), key=lengths.__getitem__):
        if group and (len(group) + 1) * lengths[index] > budget:
            yield group
            group = []
        group.append(index)
    if group:
        yield group


def shares(lengths: Sequence[int], count: int) -> list[list[int]]:
    """Indices grouped by similar length, into at most `count` groups of nearly equal total. Lengths are positive."""
    groups: list[list[int]] = [[] for _ in range(count)]
    total = sum(lengths)
    before = 0
    for index in sorted(range(len(lengths)), key=lengths.__getitem__):
        middle = before + lengths[index] // 2
        groups[middle * count // total].append(index)
        before += lengths[index]
    return [group for group in groups if group]


def ungroup(groups: Sequence[Sequence[int]], results: Sequence[Sequence[Item]]) -> list[Item]:
    """Undo `buckets` or `shares`: `results[g][k]` belongs to the item numbered `groups[g][k]`."""
    placed: dict[int, Item] = {}
    for group, own in zip(groups, results, strict=True):
        placed.update(zip(group, own, strict=True))
    return [placed[index] for index in range(len(placed))]
