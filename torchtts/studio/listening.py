"""Routes for listening tests."""

from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Response

from torchtts.errors import Error
from torchtts.studio.folder import Folder
from torchtts.studio.listening_design import Design, create_test
from torchtts.studio.listening_ratings import ListeningTest
from torchtts.studio.listening_results import as_csv, results

Listener = Annotated[str, Body(min_length=1, max_length=100, embed=True)]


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
            {"id": name, "name": test.design["name"], "kind": test.kind, "ratings": len(test.answers)}
            for name, test in tests.items()
        ]

    @router.post("")
    def create(design: Design) -> dict[str, str]:
        return {"id": create_test(folder, design)}

    @router.post("/{name}/next")
    def next_trial(name: str, listener: Listener) -> dict[str, Any]:
        with folder.lock:
            test = find(name)
            pending = test.pending(listener)
        item, systems = pending[0] if pending else (None, ())
        return {
            "item": item,
            "left": len(pending),
            "reference": test.design["reference"],
            "audio": [test.design["audio"][system][item] for system in systems],
        }

    @router.post("/{name}/answer")
    def rate(
        name: str, listener: Listener, item: Annotated[int, Body()], answer: Annotated[str, Body(max_length=1000)]
    ) -> None:
        with folder.lock:
            test = find(name)
            systems = dict(test.pending(listener)).get(item)
            if systems is None or not test.allows(answer):
                raise Error("That trial is answered already, or that is not one of its answers.")
            test.add({"listener": listener, "item": item, "systems": systems, "answer": answer})

    @router.get("/{name}/audio/{file}")
    def audio(name: str, file: str) -> Response:
        test = find(name)
        if file not in chain([test.design["reference"]], *test.design["audio"]):
            raise Error("There is no such sound.")
        return Response(folder.inside(test.path / f"{file}.wav").read_bytes(), media_type="audio/wav")

    @router.get("/{name}/results")
    def all_results(name: str) -> dict[str, Any]:
        return results(find(name))

    @router.get("/{name}/{table}.csv")
    def spreadsheet(name: str, table: Literal["systems", "pairs", "ratings"]) -> Response:
        return Response(
            as_csv(results(find(name))[table]),
            media_type="text/csv",
            headers={"Content-Disposition": f"attachment; filename={table}.csv"},
        )

    return router
