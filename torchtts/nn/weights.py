"""Putting stored weights into modules."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import torch
from safetensors.torch import load_file
from torch import Tensor, nn

from torchtts._support.paths import PRETRAINED

Module = TypeVar("Module", bound=nn.Module)


def restore(make: Callable[[], Module], tensors: Mapping[str, Tensor], prefix: str = "") -> Module:
    """A frozen module holding the tensors whose names start with `prefix`. The caller's random state is left alone."""
    with torch.device("cpu"), torch.random.fork_rng(devices=[]):
        module = make()
    module.load_state_dict({name[len(prefix) :]: value for name, value in tensors.items() if name.startswith(prefix)})
    return module.eval().requires_grad_(False)


def shipped(name: str) -> dict[str, Tensor]:
    """The tensors in one of the files of pretrained models."""
    return load_file(PRETRAINED / f"{name}.safetensors")


def named(module: nn.Module, prefix: str) -> dict[str, Tensor]:
    """The reverse of `restore`: the module's tensors, ready to be stored."""
    return {prefix + name: value.detach().cpu().contiguous() for name, value in module.state_dict().items()}
