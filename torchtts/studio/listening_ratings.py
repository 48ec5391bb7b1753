"""A stored listening test: test.json, its audio, and ratings.jsonl, which only grows."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from torchtts.errors import Error
from torchtts.evaluation.listening import Score, trials
from torchtts.evaluation.recognition import blame
from torchtts.io.files import lines, read_text
from torchtts.studio.listening_design import FORMAT
from torchtts.text.en.dictionary import lookup
from torchtts.text.reading import normalize

_SHARE_OF_FIRST = {"A": 1.0, "B": 0.0, "same": 0.5}  # By the answer in a preference test.
_GRADES = ("1", "2", "3", "4", "5")


class ListeningTest:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.design = json.loads(read_text(path / "test.json"))
        if self.design["format"] > FORMAT:
            raise Error(f"{path} was made by a newer torchtts. Upgrade to open it.")
        self.kind: str = self.design["kind"]
        rows = _read_rows(path / "ratings.jsonl")
        self.listeners = list(dict.fromkeys(row["listener"] for row in rows))
        self.answers = [row for row in rows if "answer" in row]

    def add(self, row: dict[str, Any]) -> None:
        with (self.path / "ratings.jsonl").open("a", encoding="utf-8") as file:
            file.write(f"\n{json.dumps(row)}")
            file.flush()
            os.fsync(file.fileno())

    def allows(self, answer: str) -> bool:
        if self.kind == "transcription":
            return True
        return answer in (_SHARE_OF_FIRST if self.kind == "ab" else _GRADES)

    def pending(self, listener: str) -> list[tuple[int, tuple[int, ...]]]:
        """The item and the systems of each trial that a listener has yet to answer."""
        if listener not in self.listeners:
            self.add({"listener": listener})
            self.listeners.append(listener)
        done = {row["item"] for row in self.answers if row["listener"] == listener}
        system_count = len(self.design["systems"])
        item_count = len(self.design["texts"])
        planned = trials(self.kind, system_count, item_count, self.listeners.index(listener))
        return [(item, systems) for item, systems in planned if item not in done]

    def scores(self) -> list[Score]:
        return [score for row in self.answers for score in self._scores_of(row)]

    def _scores_of(self, row: dict[str, Any]) -> list[Score]:
        listener = row["listener"]
        item = row["item"]
        if self.kind == "ab":
            first, second = row["systems"]
            share = _SHARE_OF_FIRST[row["answer"]]
            return [Score(listener, item, first, share, second), Score(listener, item, second, 1 - share, first)]
        [system] = row["systems"]
        if self.kind == "transcription":
            return [Score(listener, item, system, _word_error_rate(self.design["texts"][item], row["answer"]))]
        return [Score(listener, item, system, float(row["answer"]))]


def _read_rows(path: Path) -> list[dict[str, Any]]:
    if not path.exists():
        return []
    rows = []
    for line in lines(read_text(path)):
        with suppress(ValueError):  # A line that a crash cut short was never confirmed.
            rows.append(json.loads(line))
    return rows


def _word_error_rate(text: str, answer: str) -> float:
    said = _sounds(text)
    return sum(blame(said, _sounds(answer))) / max(len(said), 1)


def _sounds(text: str) -> list[str]:
    """Each word's phones where the dictionary has them, so that words which sound alike count as equal."""
    sounds = []
    for word in normalize(text):
        pronunciations = lookup(word)
        sounds.append(" ".join(pronunciations[0]) if pronunciations else word)
    return sounds
