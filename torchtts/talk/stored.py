"""The talk page's files in the user's data folder. docs/formats.md describes them."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from filelock import FileLock
from pydantic import BaseModel, ConfigDict, ValidationError

from torchtts._support.paths import data_folder
from torchtts.errors import Error
from torchtts.io.files import read_text, write_durably

FORMAT = 1


def talk_folder() -> Path:
    """Only its owner may look inside, as it holds what a person has said."""
    folder = data_folder() / "talk"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold this from reading a file to saving it. The studio and `torchtts talk` may run at the same time.

    Readers hold it too, as Windows cannot replace a file that is open.
    """
    with FileLock(path.with_name(f".{path.name}.lock")):
        yield


def set_aside(path: Path) -> Path:
    """Give a file that cannot be read another name, so that nothing in it is lost, and return that name."""
    aside = path.with_stem(f"{path.stem} unreadable {time.strftime('%Y-%m-%d %H.%M.%S')}")
    path.rename(aside)
    return aside


class Stored(BaseModel):
    """The contents of a JSON file that states its format."""

    model_config = ConfigDict(extra="forbid")  # A misspelt key would otherwise lose what is under it.

    format: int = FORMAT

    @classmethod
    def load(cls, path: Path) -> Self:
        """What a file holds. Where there is no file yet, nothing."""
        return cls.parse(read_text(path), str(path)) if path.exists() else cls()

    @classmethod
    def parse(cls, text: str, name: str) -> Self:
        """`name` is the file's, for messages."""
        try:
            stored = json.loads(text)
        except json.JSONDecodeError as error:
            raise Error(f"{name}, line {error.lineno}, is not valid JSON: {error.msg}.") from None
        except (ValueError, RecursionError):  # A number of thousands of digits, or brackets without end.
            stored = None
        if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
            raise Error(f"{name} is not a file of the talk page, as it does not state its format.")
        if stored["format"] > FORMAT:
            raise Error(f"{name} was written by a newer torchtts. Upgrade to open it.")
        try:
            return cls.model_validate(stored)
        except ValidationError as error:
            first = error.errors()[0]
            place = "/".join(map(str, first["loc"]))
            raise Error(f"{name} has a fault at {place}: {first['msg']}.") from None

    def as_bytes(self) -> bytes:
        return f"{self.model_dump_json(indent=1)}\n".encode()

    def save(self, path: Path) -> None:
        write_durably(path, self.as_bytes())
