"""The decorators of kernels and their helpers, and how a kernel declares its parameters.

An array is annotated with its type and the names of its dimensions, as in `Annotated[Floats, "batch steps"]`. Sizes of
the same name must agree, and so must an `int` parameter of that name. "two" and "lanes" are fixed sizes. A leading
"..." stands for any dimensions, which the kernel sees as one. A kernel allocates nothing: its last parameters, marked
`RESULT` or `SCRATCH`, are made for it.

Only `lanes.load` and `lanes.store` keep within their row. Any other index must come from a size, pass through
`maths.clamp`, or have been checked by the function that calls the kernel.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba
import numpy as np
import torch
from numpy.typing import NDArray

from torchtts.kernels.calling import Kernel, Parameter, Role

Floats = NDArray[np.float32]
Halves = NDArray[np.float16]
Bytes = NDArray[np.uint8]
Shorts = NDArray[np.int16]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
RESULT = Role.RESULT
SCRATCH = Role.SCRATCH

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {
    "_nrt": False,  # Without Numba's allocator, a slice of an array costs no reference counting.
    "error_model": "numpy",  # Division does not test for zero.
    "no_cfunc_wrapper": True,
}
_TORCH_TYPES: dict[Any, torch.dtype] = {
    int: torch.int64,
    float: torch.float32,
    Floats: torch.float32,
    Halves: torch.float16,
    Bytes: torch.uint8,
    Shorts: torch.int16,
    Ints: torch.int32,
    Longs: torch.int64,
}
_NUMBA_TYPES = {
    torch.float32: numba.float32,
    torch.float16: numba.uint16,  # Its bits, which `lanes.load` converts.
    torch.uint8: numba.uint8,
    torch.int16: numba.int16,
    torch.int32: numba.int32,
    torch.int64: numba.int64,
}


def helper(function: Function) -> Function:
    """Marks a function that kernels call. It is compiled into them."""
    return cast(Function, numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS))


def kernel(function: Callable[..., None]) -> Kernel:
    """Compiles a loop, or loads it from the cache, and makes it take tensors. Its helpers must stand above it."""
    hints = get_type_hints(function, include_extras=True)
    parameters = [_parameter(name, hint) for name, hint in hints.items() if name != "return"]
    signature = numba.void(*map(_numba_type, parameters))
    usual_locators = numba.config.CACHE_LOCATOR_CLASSES  # The program's other functions keep their own cache.
    numba.config.CACHE_LOCATOR_CLASSES = "torchtts.kernels.cache.Locator"
    try:
        loop = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual_locators
    loop.compile(signature)
    loop.disable_compile()
    return Kernel(loop, parameters)


def _parameter(name: str, hint: Any) -> Parameter:
    if hint in (int, float):
        return Parameter(name, _TORCH_TYPES[hint], "", Role.INPUT)
    array, dimensions, *marks = get_args(hint)
    return Parameter(name, _TORCH_TYPES[array], dimensions, marks[0] if marks else Role.INPUT)


def _numba_type(parameter: Parameter) -> Any:
    element = _NUMBA_TYPES[parameter.dtype]
    rank = len(parameter.dimensions.split())
    return numba.types.Array(element, rank, "C") if rank else element
