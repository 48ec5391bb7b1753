"""Checksums that show accidental damage. They are CRC-32, which is fast enough to check a whole voice at each start."""

import json
import zlib
from pathlib import Path

_BLOCK = 2**20  # Bytes.


def file_checksum(path: Path) -> str:
    total = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            total = zlib.crc32(block, total)
    return f"{total:08x}"


def bytes_checksum(data: bytes) -> str:
    return f"{zlib.crc32(data):08x}"


def json_checksum(value: object) -> str:
    """The same whatever the spacing, the line ends and the order of the keys."""
    return bytes_checksum(json.dumps(value, sort_keys=True).encode())
