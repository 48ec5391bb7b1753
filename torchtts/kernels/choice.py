"""Whether a call takes a kernel or tensor operations.

The two differ by rounding, and a job must give the same samples every time. So the choice follows from the job, and not
from what an earlier one happened to load. Only a server, whose batches vary anyway, takes them `when_ready`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

import torch
from torch import Tensor

from torchtts.kernels.loading import is_loaded, load, load_in_background, users_choice

LONG_TEXT = 2500  # Letters, over which the kernels save about the time that they take to load.
_PLAIN_TENSORS = (Tensor, torch.nn.Parameter)
_is_enabled: ContextVar[bool | None] = ContextVar("kernels", default=None)


@contextmanager
def enabled(when: bool = True) -> Iterator[None]:
    """Within this, functions take their kernels if `when` is true. The first of them waits for the kernels to load.

    The outermost block decides, since it knows the whole job. It covers this thread and the work that it hands to
    `_support.threads`. It must not span a `yield`, which would carry it into the caller's code.
    """
    outer = _is_enabled.get()
    token = _is_enabled.set(when if outer is None else outer)
    try:
        yield
    finally:
        _is_enabled.reset(token)


@contextmanager
def when_ready() -> Iterator[None]:
    """Like `enabled`, if the kernels are loaded. If not, they start to load once the block has done its work."""
    with enabled(is_loaded()):
        yield
    load_in_background()


def for_tensors(*tensors: Tensor, dtype: torch.dtype = torch.float32) -> ModuleType | None:
    """The `catalogue`, if kernels are enabled and all `tensors` are on the CPU, of `dtype`, and need no gradient."""
    if torch.compiler.is_compiling() or not (_is_enabled.get() or users_choice()):
        return None
    for tensor in tensors:
        if type(tensor) not in _PLAIN_TENSORS or not tensor.is_cpu or tensor.dtype != dtype or not tensor.numel():
            return None
        if tensor.requires_grad and torch.is_grad_enabled():
            return None
    return load()
