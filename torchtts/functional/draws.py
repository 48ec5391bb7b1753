"""Random numbers that are a hash of their keys, so that they are the same in any batch and on any device."""

import hashlib

from torch import Tensor

_BITS = 31  # A product of two such numbers fits in 64 bits.
_MASK = (1 << _BITS) - 1
_MULTIPLIER = (
    0x45D9F3B  # Of a well-known integer hash, in which every bit of the input reaches every bit of the output.
)
_KEPT_BITS = 20  # Which a 32-bit float holds exactly.


def uniform(seed: int, purpose: str, key: Tensor, *more_keys: Tensor) -> Tensor:
    """Numbers between 0 and 1, in the shape to which the integer keys broadcast. Each `purpose` gives others.

    Example:
        >>> import torch
        >>> draws = uniform(7, "example", torch.arange(10_000))
        >>> round(float(draws.mean()), 1), torch.equal(draws[5:8], uniform(7, "example", torch.arange(5, 8)))
        (0.5, True)
    """
    start = int.from_bytes(hashlib.sha256(f"{seed} {purpose}".encode()).digest()) & _MASK
    state = _mix(start + key.long())
    for other in more_keys:
        state = _mix(state + other)
    return ((state >> (_BITS - _KEPT_BITS)) + 0.5) / (1 << _KEPT_BITS)


def _mix(state: Tensor) -> Tensor:
    state = state & _MASK
    for _ in range(2):
        state = ((state ^ (state >> 16)) * _MULTIPLIER) & _MASK
    return state ^ (state >> 16)
