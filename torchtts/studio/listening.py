"""Routes for listening tests. A test is a folder: test.json, its audio, and ratings.jsonl, which only grows."""

import csv
import io
import json
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import torch
from fastapi import APIRouter, Body, Response
from pydantic import BaseModel, Field

from torchtts.audio_output import encode
from torchtts.corpus.audio import read_audio
from torchtts.corpus.layouts import Recording
from torchtts.corpus.prompts import built_in_script
from torchtts.errors import Error
from torchtts.evaluation.listening import Score, equalised, groups, interval, pairwise, trials
from torchtts.evaluation.recognition import blame
from torchtts.evaluation.sentences import unpredictable_sentences
from torchtts.files import lines, read_text, write_durably
from torchtts.functional.filters import resample
from torchtts.studio.correcting import recordings
from torchtts.studio.folder import Folder
from torchtts.text.dictionary import lookup
from torchtts.text.reading import normalize

FORMAT = 1
NATURAL = "natural recordings"
_RATE = 24_000
Listener = Annotated[str, Body(min_length=1, max_length=100, embed=True)]


class System(BaseModel):
    voice: str
    method: str = "hybrid"
    rate: float = 1.0
    pitch: float = 0.0

    @property
    def name(self) -> str:
        settings = [
            self.method,
            *[f"rate {self.rate:g}"] * (self.rate != 1),
            *[f"pitch {self.pitch:+g}"] * (self.pitch != 0),
        ]
        return self.voice if self.voice == NATURAL else f"{self.voice}: {', '.join(settings)}"


class Design(BaseModel):
    name: str = Field(min_length=1, max_length=100)
    kind: Literal["ab", "mos", "similarity", "transcription"]
    systems: list[System] = Field(min_length=1, max_length=12)
    items: int = Field(12, ge=1, le=100)
    paragraphs: bool = False


def create_test(folder: Folder, design: Design) -> str:
    if design.kind == "ab" and len(design.systems) < 2:
        raise Error("A preference test needs two systems or more.")
    size, has_natural = (
        3 if design.paragraphs and design.kind != "transcription" else 1,
        any(s.voice == NATURAL for s in design.systems),
    )
    spoken = [r for r in recordings(folder).values() if r.id not in folder.corpus.edits.excluded and len(r.text) < 400]
    spoken.sort(key=lambda r: not (r.id in folder.takes and folder.takes[r.id].held_out))
    recorded = {recording.text for recording in spoken}
    if has_natural:
        sentences = [recording.text for recording in spoken]
    elif design.kind == "transcription":
        sentences = unpredictable_sentences(design.items, seed=secrets.randbits(32))
    else:  # A voice would only play back the sentences that it was built from.
        sentences = [text for text in reversed(built_in_script()) if text not in recorded] + unpredictable_sentences(
            300, long_words=True
        )
    if len(sentences) < design.items * size or (design.kind == "similarity" and not spoken):
        raise Error("There are too few recordings for this test. Record more, or ask for fewer items.")
    texts = [" ".join(sentences[size * item : size * (item + 1)]) for item in range(design.items)]
    name = secrets.token_hex(6)

    def natural(parts: list[Recording]) -> torch.Tensor:
        return torch.cat([resample(*read_audio(folder.inside(r.path), r.start, r.end), _RATE) for r in parts])

    def keep(wave: torch.Tensor) -> str:
        """Under a name that tells a listener nothing."""
        file = secrets.token_hex(8)
        write_durably(folder.own / "tests" / name / f"{file}.wav", encode(equalised(wave, _RATE), _RATE, ".wav"))
        return file

    audio = []
    for system in design.systems:
        if system.voice == NATURAL:
            waves = [natural(spoken[size * item : size * (item + 1)]) for item in range(design.items)]
        else:
            voice = folder.voice(system.voice)
            waves = [
                s.audio
                for s in voice.synthesize_batch(
                    texts, method=system.method, rate=system.rate, pitch=system.pitch, sample_rate=_RATE
                )
            ]
        audio.append([keep(wave) for wave in waves])
    test = {
        "format": FORMAT,
        "name": design.name,
        "kind": design.kind,
        "systems": [system.name for system in design.systems],
    }
    test |= {
        "texts": texts,
        "audio": audio,
        "reference": keep(natural(spoken[-2:])) if design.kind == "similarity" else None,
    }
    write_durably(folder.own / "tests" / name / "test.json", json.dumps(test, indent=1).encode())
    return name


class ListeningTest:
    def __init__(self, path: Path) -> None:
        self.path, self.design = path, json.loads(read_text(path / "test.json"))
        if self.design["format"] > FORMAT:
            raise Error(f"{path} was made by a newer torchtts. Upgrade to open it.")
        self.rows: list[dict[str, Any]] = []
        for line in lines(read_text(path / "ratings.jsonl")) if (path / "ratings.jsonl").exists() else ():
            with suppress(ValueError):  # A line that a crash cut short was never confirmed.
                self.rows.append(json.loads(line))
        self.listeners = list(dict.fromkeys(row["listener"] for row in self.rows))
        self.answers = [row for row in self.rows if "answer" in row]

    def add(self, row: dict[str, Any]) -> None:
        with (self.path / "ratings.jsonl").open("a", encoding="utf-8") as file:
            file.write(f"\n{json.dumps(row)}")
            file.flush()
            os.fsync(file.fileno())

    def pending(self, listener: str) -> list[tuple[int, tuple[int, ...]]]:
        if listener not in self.listeners:
            self.add({"listener": listener})
            self.listeners.append(listener)
        done = {row["item"] for row in self.answers if row["listener"] == listener}
        planned = trials(
            self.design["kind"], len(self.design["systems"]), len(self.design["texts"]), self.listeners.index(listener)
        )
        return [trial for trial in planned if trial[0] not in done]

    def scores(self) -> list[Score]:
        found = []
        for row in self.answers:
            listener, item, (first, *rest), answer = (row[name] for name in ("listener", "item", "systems", "answer"))
            if self.design["kind"] == "ab":
                share = {"A": 1.0, "B": 0.0, "same": 0.5}[answer]
                found += [
                    Score(listener, item, first, share, rest[0]),
                    Score(listener, item, rest[0], 1 - share, first),
                ]
            elif self.design["kind"] == "transcription":
                said, heard = (_sounds(text) for text in (self.design["texts"][item], answer))
                found.append(Score(listener, item, first, sum(blame(said, heard)) / max(len(said), 1)))
            else:
                found.append(Score(listener, item, first, float(answer)))
        return found

    def results(self) -> dict[str, Any]:
        names, scores = self.design["systems"], self.scores()
        values = {
            system: [score.value for score in scores if score.system == system]
            for system in sorted({s.system for s in scores})
        }
        means, p_values = {system: interval(own) for system, own in values.items()}, pairwise(scores, len(names))
        ranked = sorted(means, key=lambda system: means[system][0], reverse=self.design["kind"] != "transcription")
        grouped = groups(ranked, p_values)
        return {
            "systems": [
                {
                    "system": names[s],
                    "mean": means[s][0],
                    "interval": means[s][1],
                    "count": len(values[s]),
                    "group": grouped[s],
                }
                for s in ranked
            ],
            "pairs": [
                {"first": names[first], "second": names[second], "p": p} for (first, second), p in p_values.items()
            ],
            "ratings": [
                {
                    "listener": row["listener"],
                    "text": self.design["texts"][row["item"]],
                    "systems": " / ".join(names[s] for s in row["systems"]),
                    "answer": row["answer"],
                }
                for row in self.answers
            ],
        }


def _sounds(text: str) -> list[str]:
    """Words that sound alike count as equal."""
    return [" ".join(next(iter(lookup(word)), [word])) for word in normalize(text)]


def as_csv(rows: list[dict[str, Any]]) -> str:
    """A spreadsheet would run text that starts like a formula, so that gets an apostrophe."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(rows[0] if rows else ())
    for row in rows:
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.lstrip()[:1] in ("=", "+", "-", "@") else v for v in row.values()
        )
    return "\ufeff" + output.getvalue()


def routes(folder: Folder) -> APIRouter:
    router = APIRouter(prefix="/tests")

    def all_tests() -> dict[str, Path]:
        files = sorted(folder.own.glob("tests/*/test.json"), key=lambda path: -path.stat().st_mtime)
        return {path.parent.name: path.parent for path in files}

    def find(name: str) -> ListeningTest:
        if name not in all_tests():
            raise Error("There is no such test.")
        return ListeningTest(folder.inside(all_tests()[name]))

    @router.get("")
    def listing() -> list[dict[str, Any]]:
        tests = {name: find(name) for name in all_tests()}
        return [
            {"id": name, "name": t.design["name"], "kind": t.design["kind"], "ratings": len(t.answers)}
            for name, t in tests.items()
        ]

    @router.post("")
    def create(design: Design) -> dict[str, str]:
        return {"id": create_test(folder, design)}

    @router.post("/{name}/next")
    def next_trial(name: str, listener: Listener) -> dict[str, Any]:
        with folder.lock:
            test = find(name)
            pending, design = test.pending(listener), test.design
        item, systems = pending[0] if pending else (None, ())
        return {
            "item": item,
            "left": len(pending),
            "reference": design["reference"],
            "audio": [design["audio"][s][item] for s in systems],
        }

    @router.post("/{name}/answer")
    def rate(
        name: str, listener: Listener, item: Annotated[int, Body()], answer: Annotated[str, Body(max_length=1000)]
    ) -> None:
        with folder.lock:
            test = find(name)
            systems = dict(test.pending(listener)).get(item)
            allowed = {"ab": ("A", "B", "same"), "transcription": (answer,)}.get(test.design["kind"], tuple("12345"))
            if systems is None or answer not in allowed:
                raise Error("That trial is answered already, or that is not one of its answers.")
            test.add({"listener": listener, "item": item, "systems": systems, "answer": answer})

    @router.get("/{name}/audio/{file}")
    def audio(name: str, file: str) -> Response:
        test = find(name)
        if file not in (test.design["reference"], *(own for files in test.design["audio"] for own in files)):
            raise Error("There is no such sound.")
        return Response(folder.inside(test.path / f"{file}.wav").read_bytes(), media_type="audio/wav")

    @router.get("/{name}/results")
    def results(name: str) -> dict[str, Any]:
        return find(name).results()

    @router.get("/{name}/{table}.csv")
    def spreadsheet(name: str, table: Literal["systems", "pairs", "ratings"]) -> Response:
        return Response(
            as_csv(find(name).results()[table]),
            media_type="text/csv",
            headers={"Content-Disposition": f"attachment; filename={table}.csv"},
        )

    return router
