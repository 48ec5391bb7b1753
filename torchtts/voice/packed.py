"""A packed voice speaks at once from compressed audio, with no cache. The embedded voice is one.

To derive a voice's tables, all its audio has to be decoded and measured. A packed voice ships those measures instead,
so that only the recordings that a sentence is cut from need to be decoded.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np
import soundfile
import torch
from torch import Tensor

from torchtts._support.threads import in_threads
from torchtts.data.take import GAP, Take
from torchtts.features.measures import Measures
from torchtts.voice.cache import Cache

MEASURES = "measures.safetensors"
_FIELDS = [field.name for field in fields(Measures) if field.name != "trajectory"]
_LOUDNESS_STEPS = 127  # On each side of zero. It is by far the largest field, and so gets eight bits.


def pack_measures(measures: Sequence[Measures]) -> dict[str, Tensor]:
    """Each field of all the takes as one tensor, in a small type, with its `NAME_counts`."""
    packed = {}
    for name in _FIELDS:
        parts = [getattr(item, name) for item in measures]
        packed[f"{name}_counts"] = torch.tensor([len(part) for part in parts])
        values = torch.cat(parts)
        if name == "loudness":
            step = values.abs().max().float() / _LOUDNESS_STEPS
            packed["loudness_step"] = step
            values = (values.float() / step).round().to(torch.int8)
        elif values.is_floating_point():
            values = values.half()
        elif values.dtype == torch.int64:
            values = values.int()
        packed[name] = values
    return packed


def unpack_measures(packed: Mapping[str, Tensor]) -> list[Measures]:
    """They have no trajectory."""
    columns = []
    for name in _FIELDS:
        values = packed[name]
        if name == "loudness":
            values = (values * packed["loudness_step"]).half()
        elif values.is_floating_point():
            values = values.float()
        elif values.dtype == torch.int32:
            values = values.long()
        columns.append(values.split(packed[f"{name}_counts"].tolist()))
    rows = zip(*columns, strict=True)
    return [Measures(**dict(zip(_FIELDS, row, strict=True)), trajectory=torch.zeros(0)) for row in rows]


class PackedAudio:
    """Decodes each recording when it is first needed, and keeps it in the cache for later runs.

    A recording is always decoded from the silence before it, so its samples do not depend on what was needed earlier.
    Threads need no lock: at worst two of them write the same samples.
    """

    def __init__(self, encoded: bytes, takes: Sequence[Take], samples: int, sample_rate: int, cache: Cache) -> None:
        self._encoded = encoded
        self._takes = takes
        self._cache = cache
        self._gap = round(GAP * sample_rate)
        self._starts = np.array([take.start - self._gap for take in takes])
        self._missing = set(range(len(takes)))
        self._samples = np.zeros(samples, np.int16)  # The system gives it memory only as it is written.

    def whole(self) -> Tensor:
        """(samples,) 16-bit."""
        if missing := sorted(self._missing):
            in_threads(self._fill, missing, "Unpacking the voice")
        return torch.from_numpy(self._samples)

    def around(self, places: Tensor) -> Tensor:
        """(samples,) 16-bit, of which only the recordings that hold these `places` (...,) are sure to be there."""
        if self._missing:
            needed = np.unique(np.searchsorted(self._starts, places.numpy(), side="right") - 1)
            for number in self._missing.intersection(needed.tolist()):
                self._fill(number)
        return torch.from_numpy(self._samples)

    def _fill(self, number: int) -> None:
        take = self._takes[number]
        name = f"recordings/{number}.pcm"
        if path := self._cache.find(name):
            pcm = path.read_bytes()
        else:
            pcm = self._decode(take)
            self._cache.store(name, lambda path: path.write_bytes(pcm))
        self._samples[take.start : take.start + take.samples] = np.frombuffer(pcm, np.int16)
        self._missing.discard(number)

    def _decode(self, take: Take) -> bytes:
        with soundfile.SoundFile(io.BytesIO(self._encoded)) as source:
            source.seek(take.start - self._gap)
            samples = source.read(self._gap + take.samples, dtype="int16")
        return bytes(samples[self._gap :].tobytes())
