"""Check the tensors that a caller hands in, and say what was wanted."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

from torchtts.errors import Error

_MOST_CHANNELS = 64  # More are taken for samples that stand in the wrong dimension.


class ArgumentError(Error, ValueError):
    """A tensor has the wrong shape or type."""


class RangeError(ArgumentError, IndexError):
    """An index or a length lies outside its range."""


class Shapes:
    """Holds several tensors to the same sizes, by the names of their dimensions.

    Attributes:
        sizes: those that were given or have been seen. Under "..." stands the shape of the leading dimensions.
    """

    def __init__(self, **sizes: int) -> None:
        self.sizes: dict[str, Any] = sizes

    def check(self, name: str, tensor: Tensor, dimensions: str) -> None:
        """`dimensions` are as in "batch frames". A leading "..." stands for any number of them."""
        names = dimensions.split()
        if not isinstance(tensor, Tensor):
            raise ArgumentError(f"{name} must be a tensor ({', '.join(names)}), not {type(tensor).__name__}.")
        found = _by_name(names, tuple(tensor.shape))
        known = {dimension: self.sizes[dimension] for dimension in names if dimension in self.sizes}
        if found is None or any(found[dimension] != size for dimension, size in known.items()):
            conditions = "".join(f", with {dimension} = {size}" for dimension, size in known.items())
            raise ArgumentError(
                f"{name} must have the shape ({', '.join(names)}){conditions}, not {tuple(tensor.shape)}."
            )
        self.sizes.update(found)


def _by_name(names: Sequence[str], shape: tuple[int, ...]) -> dict[str, Any] | None:
    """The size of each dimension, or None if there are too many or too few."""
    sizes: tuple[Any, ...] = shape
    if names[0] == "..." and len(shape) >= len(names) - 1:
        leading = len(shape) + 1 - len(names)
        sizes = (shape[:leading], *shape[leading:])
    elif len(shape) != len(names):
        return None
    return dict(zip(names, sizes, strict=True))


def check_floats(name: str, tensor: Tensor) -> None:
    if not tensor.is_floating_point():
        raise ArgumentError(f"{name} must hold floats, not {tensor.dtype}.")


def check_integers(name: str, tensor: Tensor) -> None:
    if tensor.is_floating_point() or tensor.is_complex() or tensor.dtype == torch.bool:
        raise ArgumentError(f"{name} must hold integers, not {tensor.dtype}.")


def check_range(name: str, tensor: Tensor, lowest: int, highest: int) -> None:
    """For integers. It reads their values, and so waits for a GPU."""
    check_integers(name, tensor)
    if not tensor.numel():
        return
    for value in torch.stack(tensor.aminmax()).tolist():
        if not lowest <= value <= highest:
            raise RangeError(f"{name} must lie between {lowest} and {highest}, but one is {value}.")


def mono(wave: Tensor) -> Tensor:
    """(samples,) from that shape, or the mean of torchaudio's (channels, samples)."""
    Shapes().check("wave", wave, "... samples")
    check_floats("wave", wave)
    if wave.dim() == 1:
        return wave
    if wave.dim() > 2 or not 0 < len(wave) <= _MOST_CHANNELS:
        raise ArgumentError(f"wave must have the shape (samples) or (channels, samples), not {tuple(wave.shape)}.")
    return wave.mean(0)


def check_waves(name: str, waves: Tensor) -> None:
    """For floats of the shape (..., samples)."""
    Shapes().check(name, waves, "... samples")
    check_floats(name, waves)
