"""Tensor files."""

import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import save
from torch import Tensor

from torchtts.io.files import replacing


def write_tensors(path: Path, tensors: Mapping[str, Tensor], metadata: dict[str, str] | None = None) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(save({name: value.contiguous() for name, value in tensors.items()}, metadata))


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    """Write tensors and JSON values as one safetensors file, whose metadata holds the values and a checksum."""
    # safetensors refuses tensors that share memory.
    tensors = {name: value.detach().cpu().clone() for name, value in record.items() if isinstance(value, Tensor)}
    values = json.dumps({name: value for name, value in record.items() if name not in tensors})
    write_tensors(path, tensors, {"values": values, "checksum": _checksum(tensors, values)})


def read_record(path: Path) -> dict[str, Any]:
    """What `write_record` wrote, with nothing left mapped. A damaged file raises `ValueError`."""
    try:
        with safe_open(path, "pt") as file:
            metadata = file.metadata() or {}
            tensors = {name: file.get_tensor(name).clone() for name in file.keys()}  # noqa: SIM118 (It is no dict.)
    except SafetensorError as error:
        raise ValueError(str(error)) from None
    values = metadata.get("values", "")
    if metadata.get("checksum") != _checksum(tensors, values):
        raise ValueError("its checksum is wrong")
    return json.loads(values) | tensors


def _checksum(tensors: Mapping[str, Tensor], values: str) -> str:
    total = zlib.crc32(values.encode())
    for name, tensor in sorted(tensors.items()):
        total = zlib.crc32(f"{name} {tensor.dtype} {list(tensor.shape)}".encode(), total)
        total = zlib.crc32(tensor.numpy().tobytes(), total)
    return f"{total:08x}"
