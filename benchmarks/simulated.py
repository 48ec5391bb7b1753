"""A device that is not there: tensors stay in the CPU's memory, but follow a GPU's rules."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode
from torch.utils._pytree import tree_leaves, tree_map

DEVICE = torch.device("mps", 0)
_CPU = torch.device("cpu")
# These need a value on the host, and so wait for all the work that a GPU has been given.
_READS = {"item", "tolist", "__bool__", "__int__", "__float__", "__index__", "equal", "allclose"}
_SIZED_BY_VALUES = {"nonzero", "masked_select", "unique", "unique_consecutive", "bincount"}
_INDEXING = {"__getitem__", "__setitem__", "index_put_", "index_put"}
_MIXING = {"copy_", "_has_compatible_shallow_copy_type", "_pack_padded_sequence", "_pad_packed_sequence", "gru"}
_ON_THE_HOST = {"_pack_padded_sequence": 1, "_pad_packed_sequence": 1}  # Which of their results stays there.


def is_there(value: object) -> bool:
    return isinstance(value, Tensor) and getattr(value.untyped_storage(), "is_simulated", False)


def _is_ours(device: object) -> bool:
    return isinstance(device, str | torch.device) and str(device).startswith(DEVICE.type)


def _tensors(tree: Any) -> list[Tensor]:
    return [leaf for leaf in tree_leaves(tree) if isinstance(leaf, Tensor)]


class SimulatedDevice(TorchFunctionMode):
    """Within this, and on this thread, `DEVICE` exists.

    It refuses to mix its tensors with the CPU's, to hand them to NumPy, and unless `doubles` to hold 64-bit floats.
    `topk` and unstable sorts break ties the other way round, and its random numbers are not the CPU's.

    Attributes:
        waits: how often each function made the host wait for the device.
    """

    def __init__(self, doubles: bool = False) -> None:
        super().__init__()
        self.doubles = doubles
        self.waits: Counter[str] = Counter()

    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        name = function.__name__
        kwargs = dict(kwargs or {})
        if name in ("__get__", "__set__"):
            return self._attribute(function, args)
        if name in ("to", "cpu", "_parse_to", "type_as"):
            return self._move(function, args, kwargs)
        given = _tensors((args, kwargs))
        from_there = any(map(is_there, given))
        goes_there = from_there if kwargs.get("device") is None else _is_ours(kwargs["device"])
        if not from_there and not goes_there:
            return function(*args, **kwargs)
        if kwargs.get("device") is not None:
            kwargs["device"] = _CPU
        self._check(name, args, kwargs, given)
        self.waits[name] += _waits(name, args, kwargs)
        if name in ("topk", "sort", "argsort") and not kwargs.get("stable"):
            result = _with_ties_reversed(name, args, kwargs)
        else:
            result = function(*args, **kwargs)
        if name in ("rand", "randn", "randint", "randperm"):
            result = result.flip(0)
        if name == "as_tensor" and result is args[0] and not from_there:
            result = result.clone()
        if goes_there and name != "copy_":
            for place, tensor in enumerate(_tensors(result)):
                if place != _ON_THE_HOST.get(name):
                    self._put(tensor, name)
        return result

    def _put(self, tensor: Any, name: str) -> Tensor:
        if tensor.dtype in (torch.float64, torch.complex128) and not self.doubles:
            raise TypeError(f"{name} made {tensor.dtype}, which the device lacks.")
        tensor.untyped_storage().is_simulated = True
        return tensor

    def _check(self, name: str, args: Sequence[Any], kwargs: dict[str, Any], given: list[Any]) -> None:
        if name in ("numpy", "__array__"):
            raise TypeError("A tensor on the device cannot become an array.")
        if name in _INDEXING:  # Indices may be on the host, but the device's cannot index the host's tensors.
            given = [args[0], *filter(is_there, given), *_tensors(args[2:])] if is_there(args[0]) else [None]
        elif name in _MIXING or "device" in kwargs:
            return
        if any(own is None or (not is_there(own) and own.dim()) for own in given):
            raise RuntimeError(f"{name} was given tensors on two devices.")

    def _attribute(self, function: Any, args: Sequence[Any]) -> Any:
        attribute = getattr(function.__self__, "__name__", "")
        result = function(*args)
        if attribute not in ("device", "is_cpu", "grad") or not is_there(args[0]) or function.__name__ == "__set__":
            return result
        if attribute == "grad":
            return result if result is None else self._put(result, attribute)
        return DEVICE if attribute == "device" else False

    def _move(self, function: Any, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
        if function.__name__ == "_parse_to":
            return function(*args, **kwargs)
        tensor, *rest = args
        targets = [own for own in (*rest, *kwargs.values()) if isinstance(own, str | torch.device | Tensor)]
        goes_there = any(_is_ours(own) or is_there(own) for own in targets)
        if not targets and function.__name__ != "cpu":
            goes_there = is_there(tensor)
        rest, kwargs = tree_map(lambda own: _CPU if _is_ours(own) else own, (rest, kwargs))
        result = function(tensor, *rest, **kwargs)
        if goes_there != is_there(tensor):
            self.waits["to" if goes_there else "cpu"] += 1
            result = result.clone()
        return self._put(result, "to") if goes_there else result


def _waits(name: str, args: Sequence[Any], kwargs: dict[str, Any]) -> bool:
    if name in _INDEXING:
        return any(index.dtype == torch.bool or not is_there(index) for index in _tensors(args[1])) or any(
            isinstance(index, list) for index in (args[1] if isinstance(args[1], tuple) else args[1:2])
        )
    if name == "repeat_interleave":
        return isinstance(args[-1] if len(args) == 1 else args[1], Tensor) and kwargs.get("output_size") is None
    return name in _READS | _SIZED_BY_VALUES | {"tensor", "new_tensor"}


def _with_ties_reversed(name: str, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
    """The last of equals comes first."""
    values, *rest = args
    count = (rest.pop(0) if rest else kwargs["k"]) if name == "topk" else None
    dim = rest.pop(0) if rest else kwargs.get("dim", -1)
    descending = rest[0] if rest else kwargs.get("largest", True) if name == "topk" else kwargs.get("descending", False)
    ordered, places = values.flip(dim).sort(dim=dim, descending=descending, stable=True)
    found = ordered, values.shape[dim] - 1 - places
    if name == "topk":
        return torch.return_types.topk((ordered.narrow(dim, 0, count), found[1].narrow(dim, 0, count)))
    return found[1] if name == "argsort" else torch.return_types.sort(found)
