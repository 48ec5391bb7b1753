"""What a user has changed by hand. It lives in the corpus's `corrections` folder, which builds only read."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path

from torchtts.errors import Error
from torchtts.io.files import read_text, write_durably

FOLDER = "corrections"
FORMAT = 1


@dataclass
class Edits:
    """By recording id: new transcripts, exclusions, banned spans, and the span that a sentence takes of a long
    recording. Times are in seconds."""

    texts: dict[str, str] = field(default_factory=dict)
    excluded: list[str] = field(default_factory=list)
    banned: dict[str, list[list[float]]] = field(default_factory=dict)
    cuts: dict[str, list[float]] = field(default_factory=dict)

    @staticmethod
    def path(corpus: Path) -> Path:
        return corpus / FOLDER / "edits.json"

    @classmethod
    def load(cls, corpus: Path) -> "Edits":
        path = cls.path(corpus)
        if not path.exists():
            return cls()
        try:
            stored = json.loads(read_text(path))
            if stored.pop("format", FORMAT) > FORMAT:
                raise Error(f"{path} was written by a newer torchtts. Upgrade to use it.")
            edits = cls(**stored)
            _check_shapes(edits)
        except (ValueError, TypeError, AttributeError) as error:
            raise Error(f"{path} is damaged: {error}. Mend or remove it.") from None
        return edits

    def save(self, corpus: Path) -> None:
        write_durably(self.path(corpus), json.dumps({"format": FORMAT, **asdict(self)}, indent=1).encode())


def _check_shapes(edits: Edits) -> None:
    """People edit the file, so it may hold anything."""
    if not isinstance(edits.excluded, list):
        raise ValueError('"excluded" must be a list of ids')
    if not all(isinstance(text, str) for text in (*edits.excluded, *edits.texts.values())):
        raise ValueError("ids and transcripts must be in quotation marks")
    banned = [span for spans in edits.banned.values() for span in spans]
    for span in (*edits.cuts.values(), *banned):
        if not _is_span(span):
            raise ValueError(f"{json.dumps(span)} is not a start and a later end in seconds, as [0.5, 0.75] is")


def _is_span(span: object) -> bool:
    match span:
        case [int() | float() as start, int() | float() as end]:
            return 0 <= start < end < math.inf
    return False
