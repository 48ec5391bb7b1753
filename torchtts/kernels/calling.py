"""Hand tensors to a compiled loop, as arrays whose types and shapes are checked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from torchtts._support.arguments import ArgumentError, Shapes

LANES = 8  # Floats that a kernel handles at once.


class Role(Enum):
    INPUT = "the caller gives it"
    RESULT = "it is made for the call, and returned"
    SCRATCH = "it is made for the call, and thrown away"


@dataclass(frozen=True)
class Parameter:
    """An array, or a number if it has no `dimensions`."""

    name: str
    dtype: torch.dtype
    dimensions: str
    role: Role


class Kernel:
    """A compiled loop that is called with its inputs alone. It returns its result, or a tuple of any other number."""

    def __init__(self, loop: Callable[..., None], parameters: Sequence[Parameter]) -> None:
        self.loop = loop
        self._inputs = [parameter for parameter in parameters if parameter.role is Role.INPUT]
        self._made = parameters[len(self._inputs) :]

    def __call__(self, *arguments: Any) -> Any:
        given = list(zip(self._inputs, arguments, strict=True))
        numbers = {parameter.name: value for parameter, value in given if not parameter.dimensions}
        shapes = Shapes(two=2, lanes=LANES, **numbers)
        values = []
        for parameter, value in given:
            if parameter.dimensions:
                _check(parameter, value, shapes)
                values.append(_array(parameter, value, shapes))
            else:
                values.append(value)
        results = []
        for parameter in self._made:
            shape = _shape(parameter, shapes)
            if parameter.role is Role.RESULT:
                results.append(torch.empty(shape, dtype=parameter.dtype, device="cpu"))
                values.append(_array(parameter, results[-1], shapes))
            else:  # Each call of torch would hand the interpreter's lock to another thread, and wait to get it back.
                values.append(np.empty(shape, str(parameter.dtype).removeprefix("torch.")))
        self.loop(*values)
        return results[0] if len(results) == 1 else tuple(results)


def _check(parameter: Parameter, tensor: Tensor, shapes: Shapes) -> None:
    """A loop checks no bounds, so it must never see arrays that disagree."""
    shapes.check(parameter.name, tensor, parameter.dimensions)
    loses_fractions = tensor.is_floating_point() and not parameter.dtype.is_floating_point
    if loses_fractions or not tensor.is_cpu:
        wanted = f"{parameter.dtype} on the CPU"
        raise ArgumentError(f"{parameter.name} must be {wanted}, not {tensor.dtype} on {tensor.device}.")


def _shape(parameter: Parameter, shapes: Shapes) -> list[int]:
    sizes = [shapes.sizes[dimension] for dimension in parameter.dimensions.split()]
    return [*sizes[0], *sizes[1:]] if parameter.dimensions.startswith("...") else sizes


def _array(parameter: Parameter, tensor: Tensor, shapes: Shapes) -> NDArray[Any]:
    """It shares the tensor's memory, unless that has another type or layout than the loop takes."""
    if tensor.dtype != parameter.dtype:
        tensor = tensor.to(parameter.dtype)
    array = tensor.contiguous().numpy()
    if parameter.dimensions.startswith("..."):
        leading = shapes.sizes["..."]
        array = array.reshape(math.prod(leading), *array.shape[len(leading) :])
    return array.view("uint16") if parameter.dtype == torch.float16 else array  # Numba has no 16-bit floats.
