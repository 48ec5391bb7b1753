"""A build's intermediate results, keyed by their inputs and settings so that nothing is done twice (Toshiba 4)."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import torch
from filelock import FileLock, Timeout
from torch import Tensor

from torchtts._support import ranks
from torchtts._support.progress import tell
from torchtts.corpus.layouts import MARKER
from torchtts.errors import Error
from torchtts.io.partial import remove_abandoned
from torchtts.io.tensors import read_record, write_record
from torchtts.training.run import Run

VERSION = 3  # Results of another version are never reused. Raise it when a step would give other results.
_RETRAINING_SHARE = 0.1  # Of the audio. While less has changed, a trained model is kept.
_DIGEST_LENGTH = 24  # Characters.
_MODEL = "model."  # The prefix of a model's own fields in its file.

# Tensors, and whatever else JSON can hold.
Result = dict[str, Any]


def digest(*inputs: object) -> str:
    """A key that changes whenever the inputs do."""
    text = json.dumps([VERSION, *inputs], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


def file_digest(path: Path) -> str:
    """Its SHA-256, or empty if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


@dataclass(frozen=True)
class DataKeys:
    """Names what a model would learn from.

    Attributes:
        seconds: the length of each recording, by a key that starts with the `digest` of its audio.
        held_out: the digests of the audio that no model may have heard.
    """

    seconds: Mapping[str, float]
    held_out: frozenset[str] = frozenset()

    @property
    def total_seconds(self) -> float:
        return sum(self.seconds.values())

    def changed_seconds(self, earlier: Mapping[str, float]) -> float:
        """How much is new since the `earlier` recordings, or gone, whichever is more."""
        new = sum(length for key, length in self.seconds.items() if key not in earlier)
        gone = sum(length for key, length in earlier.items() if key not in self.seconds)
        return max(new, gone)

    def holds_out_any(self, earlier: Mapping[str, float]) -> bool:
        return any(key[:_DIGEST_LENGTH] in self.held_out for key in earlier)


class Trained(NamedTuple):
    """A model, and a key for the settings of whatever is made with it."""

    model: Result
    key: str

    @property
    def tensors(self) -> dict[str, Tensor]:
        return {name: value for name, value in self.model.items() if isinstance(value, Tensor)}


@dataclass(frozen=True)
class Workspace:
    """Without a `folder`, nothing is kept. A `fresh` one keeps its results, but reuses none."""

    folder: Path | None = None
    fresh: bool = False

    @classmethod
    @contextmanager
    def locked(cls, folder: Path, *, fresh: bool) -> Iterator["Workspace"]:
        """The workspace in `folder`, which no other build can use meanwhile."""
        with ExitStack() as stack:
            if ranks.rank() == 0:
                stack.enter_context(_lock(folder))
                _remove_leftovers(folder, fresh)
            ranks.gather(None)
            yield cls(folder, fresh)

    @property
    def logs(self) -> Path | None:
        """TensorBoard's folder, for the one rank that writes there."""
        return self.folder / "logs" if self.folder and ranks.rank() == 0 else None

    def model(self, name: str, settings: object, data: DataKeys, train: Callable[[], Result]) -> Trained:
        """What `train` returns, unless the last model of this name still serves.

        That one is kept while under a tenth of the audio has changed, and none of its own is now held out.
        """
        if kept := self._kept(name, settings, data):
            return kept
        trained = Trained(train(), digest(name, settings, data.seconds))
        origin = {"settings": digest(settings), "data": data.seconds, "key": trained.key}
        self._write(name, origin | {_MODEL + field: value for field, value in trained.model.items()})
        if self.folder and ranks.rank() == 0:
            shutil.rmtree(self.folder / "checkpoints", ignore_errors=True)
        return trained

    def network(
        self, name: str, settings: object, data: DataKeys, device: torch.device, train: Callable[[Run], Result]
    ) -> Trained:
        """A `model` whose training has logs, and checkpoints that only the same data and settings find again."""
        checkpoints = self.folder / "checkpoints" / digest(name, settings, data.seconds) if self.folder else None
        return self.model(name, settings, data, partial(train, Run(device, self.logs, checkpoints)))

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

    def _kept(self, name: str, settings: object, data: DataKeys) -> Trained | None:
        stored = self._read(name)
        if not stored or stored["settings"] != digest(settings) or data.holds_out_any(stored["data"]):
            return None
        changed = data.changed_seconds(stored["data"])
        if changed >= _RETRAINING_SHARE * data.total_seconds:
            return None
        if changed:
            tell(f"Keeping the trained {name}, as under a tenth of the audio is new. --fresh trains it again.")
        model = {field.removeprefix(_MODEL): value for field, value in stored.items() if field.startswith(_MODEL)}
        return Trained(model, stored["key"])

    def _read(self, name: str) -> Result:
        found: Result = {}
        if self.folder and not self.fresh:
            with suppress(OSError, ValueError):  # What is missing or damaged is done again.
                found = read_record(self.folder / _file_name(name))
        ranks.gather(None)  # Every rank has read before the first one writes.
        return found

    def _write(self, name: str, result: Result) -> None:
        if self.folder and ranks.rank() == 0:
            write_record(self.folder / _file_name(name), result)


def _file_name(name: str) -> str:
    return f"{name.replace(' ', '-')}.safetensors"


@contextmanager
def _lock(folder: Path) -> Iterator[None]:
    is_in_use = folder.exists() and (folder.is_file() or any(folder.iterdir()))
    if is_in_use and not (folder / MARKER).exists():
        raise Error(f"{folder} is in the way of the build's work folder. Move it, or choose another output.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER).touch()
    try:
        held = FileLock(folder / "lock", timeout=0).acquire()
    except Timeout:
        raise Error(f"Another build is using {folder}. Wait for it, or choose another output.") from None
    with held:
        yield


def _remove_leftovers(folder: Path, fresh: bool) -> None:
    """Of a build that was killed, and the .step files of earlier releases."""
    remove_abandoned(folder)
    for leftover in list(folder.rglob("*.step")):
        leftover.unlink()
    shutil.rmtree(folder / "voice", ignore_errors=True)
    if fresh:
        shutil.rmtree(folder / "checkpoints", ignore_errors=True)
