"""Find the device that a user names, and fetch results from it."""

from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts._support.ranks import own_device
from torchtts.errors import Error


def find_device(name: str | torch.device) -> torch.device:
    try:
        return torch.zeros(1, device=own_device(str(name))).device
    except (RuntimeError, AssertionError, ImportError) as error:
        raise Error(f'The device "{name}" is not available. Use "cpu", or "cuda" with a GPU.') from error


def to_host(tensors: Sequence[Tensor]) -> list[Tensor]:
    """In one transfer, since each waits for the device."""
    if all(tensor.is_cpu for tensor in tensors):
        return list(tensors)
    raw = [_as_bytes(tensor) for tensor in tensors]
    parts = torch.cat(raw).cpu().split([len(part) for part in raw])
    return [part.clone().view(like.dtype).view(like.shape) for part, like in zip(parts, tensors, strict=True)]


def _as_bytes(tensor: Tensor) -> Tensor:
    """Of a fresh copy, since only a dense tensor can be viewed as another type."""
    return tensor.new_empty(tensor.numel()).copy_(tensor.flatten()).view(torch.uint8)
