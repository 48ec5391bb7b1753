"""What a person has said, to say again and to complete their typing from."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import BaseModel, Field

from torchtts.errors import Error
from torchtts.talk.phrases import Text
from torchtts.talk.stored import Stored, locked, set_aside, talk_folder

MOST_REMEMBERED = 5000  # Different texts. Beyond that, the one that has gone unsaid for longest is forgotten.


class Said(BaseModel):
    text: Text
    count: int = Field(ge=1)


class History(Stored):
    """`said` has each text once, the latest first. Nothing is added unless it `is_kept`."""

    is_kept: bool = True
    said: list[Said] = Field(default_factory=list)

    def add(self, text: str) -> None:
        if not self.is_kept:
            return
        earlier = sum(entry.count for entry in self.said if entry.text == text)
        self.forget(text)
        self.said.insert(0, Said(text=text, count=earlier + 1))
        del self.said[MOST_REMEMBERED:]

    def forget(self, text: str) -> None:
        self.said = [entry for entry in self.said if entry.text != text]


def load_history() -> History:
    with locked(_file()):
        return History.load(_file())


@contextmanager
def changing_history() -> Iterator[History]:
    with locked(_file()):
        history = History.load(_file())
        yield history
        history.save(_file())


def recover_history() -> Path | None:
    """If the file cannot be read, start a new one, and return where the old one now is."""
    with locked(_file()):
        try:
            History.load(_file())
        except Error:
            return set_aside(_file())
    return None


def _file() -> Path:
    return talk_folder() / "history.json"
