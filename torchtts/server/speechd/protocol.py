"""The lines that pass between Speech Dispatcher, from release 0.11 on, and an output module."""

from collections.abc import Iterator
from typing import BinaryIO

BEGIN = b"701 BEGIN\n"
END = b"702 END\n"
STOPPED = b"703 STOP\n"
PAUSED = b"704 PAUSE\n"
# In audio, a newline or an escape is sent as an escape and the byte with one bit flipped.
_ESCAPE = 0x7D
_FLIP = 0x20


def lines(source: BinaryIO) -> Iterator[str]:
    return (line.decode("utf-8", "replace").removesuffix("\n") for line in source)


def block(remaining: Iterator[str]) -> list[str]:
    """The lines up to one that is a single dot. Any other leading dot was doubled."""
    found = []
    for line in remaining:
        if line == ".":
            break
        found.append(line.removeprefix("."))
    return found


def reply(code: int, *rows: str) -> bytes:
    """Every row but the last has a hyphen after the code."""
    *earlier, last = (row.replace("\n", " ") for row in rows)
    text = "".join(f"{code}-{row}\n" for row in earlier) + f"{code} {last}\n"
    return text.encode("utf-8", "replace")


def mark_event(name: str) -> bytes:
    return reply(700, name, "INDEX MARK")


def icon_event(path: str) -> bytes:
    return reply(706, path, "ICON")


def audio_event(samples: bytes, sample_rate: int) -> bytes:
    """`samples` are mono, 16-bit and little-endian."""
    fields = {
        "bits": 16,
        "num_channels": 1,
        "sample_rate": sample_rate,
        "num_samples": len(samples) // 2,
        "big_endian": 0,
    }
    header = "".join(f"705-{name}={value}\n" for name, value in fields.items())
    for byte in (_ESCAPE, ord("\n")):
        samples = samples.replace(bytes([byte]), bytes([_ESCAPE, byte ^ _FLIP]))
    return b"%s705-AUDIO\0%s\n705 AUDIO\n" % (header.encode(), samples)
