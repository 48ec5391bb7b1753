"""Write a shipped model."""

from collections.abc import Mapping
from pathlib import Path

from torch import Tensor

from torchtts.io.tensors import write_tensors

_LARGEST_HALF = 6e4  # A little under the largest number in half precision.


def write_halved(path: Path, tensors: Mapping[str, Tensor]) -> None:
    """In half precision, which halves the package, except for tensors whose numbers do not fit."""
    write_tensors(path, {name: _halved(tensor) for name, tensor in tensors.items()})


def _halved(tensor: Tensor) -> Tensor:
    fits = tensor.is_floating_point() and bool((tensor.abs() < _LARGEST_HALF).all())
    return tensor.half() if fits else tensor
