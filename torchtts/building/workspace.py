"""A build's intermediate results, keyed by their inputs and settings so that nothing is done twice (Toshiba 4)."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import torch
from filelock import FileLock, Timeout
from safetensors import SafetensorError
from safetensors.torch import load, save
from torch import Tensor

from torchtts._support import ranks
from torchtts._support.progress import tell
from torchtts.corpus.layouts import MARKER
from torchtts.errors import Error
from torchtts.io.files import replacing
from torchtts.training.run import Run

# Results of another version are never reused. Raise it when a step would give other results.
VERSION = 2
_NEW_SHARE = 0.1
_DIGEST = 24  # Characters.

# Tensors, and whatever else JSON can hold.
Result = dict[str, Any]


def digest(*inputs: object) -> str:
    return hashlib.sha256(json.dumps([VERSION, *inputs], sort_keys=True, default=str).encode()).hexdigest()[:_DIGEST]


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


class Workspace:
    """Without a folder, nothing is kept."""

    def __init__(self, folder: Path | None = None, *, fresh: bool = False) -> None:
        self.folder, self._fresh = folder, fresh
        self._training = ""
        self.held_out = frozenset[str]()  # The keys of held-out audio, with which the keys of its labels start.

    @property
    def logs(self) -> Path | None:
        return self.folder / "logs" if self.folder and ranks.rank() == 0 else None

    def run(self, device: torch.device) -> Run:
        """For the `model` that is being trained. Only the same data and settings will find its checkpoints again."""
        return Run(device, self.logs, self.folder / "checkpoints" / self._training if self.folder else None)

    @classmethod
    @contextmanager
    def locked(cls, folder: Path, *, fresh: bool) -> Iterator["Workspace"]:
        with ExitStack() as stack:
            if ranks.rank() == 0:
                if folder.exists() and not (folder / MARKER).exists() and (folder.is_file() or any(folder.iterdir())):
                    raise Error(
                        f"{folder} is in the way of the build's work folder. Move it, or choose another output."
                    )
                folder.mkdir(parents=True, exist_ok=True)
                (folder / MARKER).touch()
                try:
                    stack.enter_context(FileLock(folder / "lock", timeout=0))
                except Timeout:
                    raise Error(f"Another build is using {folder}. Wait for it, or choose another output.") from None
                for leftover in folder.glob(".*.partial"):
                    leftover.unlink()
                for name in ("voice", "checkpoints") if fresh else ("voice",):
                    shutil.rmtree(folder / name, ignore_errors=True)
            ranks.gather(None)
            yield cls(folder, fresh=fresh)

    def model(
        self, name: str, settings: object, data: Mapping[str, float], train: Callable[[], Result]
    ) -> tuple[Result, str]:
        """A trained model and its key. `data` has the key and the seconds of each recording that it would learn from.

        The last one is kept while under a tenth of the audio has changed, and none of its own is now held out.
        """
        stored = self._read(name)
        if stored and stored["settings"] == digest(settings):
            new = sum(seconds for key, seconds in data.items() if key not in stored["data"])
            gone = sum(seconds for key, seconds in stored["data"].items() if key not in data)
            leaks = any(key[:_DIGEST] in self.held_out for key in stored["data"])
            if max(new, gone) < _NEW_SHARE * sum(data.values()) and not leaks:
                if new or gone:
                    tell(f"Keeping the trained {name}, as under a tenth of the audio is new. --fresh trains it again.")
                return {key[2:]: value for key, value in stored.items() if key.startswith("m.")}, stored["key"]
        key = digest(name, settings, data)
        self._training = key
        model = train()
        about = {"settings": digest(settings), "data": data, "key": key}
        self._write(name, about | {f"m.{field}": value for field, value in model.items()})
        if self.folder and ranks.rank() == 0:
            shutil.rmtree(self.folder / "checkpoints", ignore_errors=True)
        return model, key

    def each(self, name: str, keys: Sequence[str], compute: Callable[[list[int]], Sequence[Result]]) -> list[Result]:
        """A result for each key. `compute` gets the indices of those that are not known yet."""
        known: dict[str, Result] = {}
        for path, value in self._read(name).items():
            key, field = path.split(".")
            known.setdefault(key, {})[field] = value
        if missing := [index for index, key in enumerate(keys) if key not in known]:
            known |= {keys[index]: result for index, result in zip(missing, compute(missing), strict=True)}
            self._write(name, {f"{key}.{field}": value for key in keys for field, value in known[key].items()})
        return [known[key] for key in keys]

    def _path(self, name: str) -> Path:
        assert self.folder
        return self.folder / f"{name.replace(' ', '-')}.step"

    def _read(self, name: str) -> Result:
        found: Result = {}
        if self.folder and not self._fresh:
            with suppress(OSError, ValueError, SafetensorError):  # What is missing or damaged is done again.
                plain, _, tensors = self._path(name).read_bytes().partition(b"\n")
                found = json.loads(plain) | load(tensors)
        ranks.gather(None)  # Every rank has read before the first one writes.
        return found

    def _write(self, name: str, result: Result) -> None:
        if self.folder and ranks.rank() == 0:
            tensors = {key: value.contiguous().clone() for key, value in result.items() if isinstance(value, Tensor)}
            plain = json.dumps({key: value for key, value in result.items() if key not in tensors})
            with replacing(self._path(name)) as temporary:
                temporary.write_bytes(plain.encode() + b"\n" + save(tensors))
