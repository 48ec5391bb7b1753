"""Routes for the phrases and the history."""

import io
from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response
from fastapi.concurrency import run_in_threadpool

from torchtts.errors import Error
from torchtts.io.files import decode
from torchtts.talk import boards
from torchtts.talk.history import History, changing_history, load_history, recover_history
from torchtts.talk.phrases import (
    Phrases,
    Text,
    import_phrases,
    load_phrases,
    recover_phrases,
    save_phrases,
    starter_phrases,
)
from torchtts.talk.speaker import Speaker

Said = Annotated[Text, Body(embed=True)]


def routes(speaker: Speaker) -> APIRouter:
    router = APIRouter()
    router.include_router(_phrase_routes(speaker), prefix="/phrases")
    router.include_router(_history_routes(), prefix="/history")

    @router.post("/recover")
    def recover() -> list[str]:
        """Returns where the files that could not be read now are."""
        return [str(aside) for aside in (recover_phrases(), recover_history()) if aside]

    return router


def _phrase_routes(speaker: Speaker) -> APIRouter:
    router = APIRouter()

    @router.get("")
    def current() -> dict[str, Any]:
        try:
            return _for_the_page(load_phrases(speaker.language))
        except (Error, OSError) as error:  # "Yes", "No" and "Help" must be there all the same.
            return {"phrases": starter_phrases(speaker.language), "problem": str(error)}

    @router.post("")
    def save(phrases: Phrases, revision: Annotated[str, Body()]) -> dict[str, Any]:
        save_phrases(phrases, revision, speaker.language)
        return _for_the_page(phrases)

    @router.post("/import")
    async def bring_in(request: Request) -> dict[str, Any]:
        return await run_in_threadpool(_imported, await request.body())

    @router.get("/export")
    def export() -> Response:
        return Response(load_phrases(speaker.language).as_bytes(), media_type="application/json")

    @router.get("/boards")
    def export_boards() -> Response:
        package = io.BytesIO()
        speak = speaker.speaking_at(boards.SAMPLE_RATE)
        silent = boards.write_boards(package, load_phrases(speaker.language), speaker.language, speak)
        return Response(package.getvalue(), headers={"X-Without-Sound": str(len(silent))}, media_type="application/zip")

    return router


def _history_routes() -> APIRouter:
    router = APIRouter()

    @router.get("")
    def current() -> History:
        return load_history()

    @router.post("/add")
    def add(text: Said) -> None:
        with changing_history() as history:
            history.add(text)

    @router.post("/forget")
    def forget(text: Said) -> None:
        with changing_history() as history:
            history.forget(text)

    @router.post("/clear")
    def clear() -> None:
        with changing_history() as history:
            history.said.clear()

    @router.post("/keep")
    def keep(is_kept: Annotated[bool, Body(embed=True)]) -> None:
        with changing_history() as history:
            history.is_kept = is_kept

    return router


def _imported(data: bytes) -> dict[str, Any]:
    advice = "Choose a file that “Download a copy” made."
    if data.startswith(b"PK"):
        raise Error(f"That is a zip file, such as a set of boards. {advice}")
    try:
        arriving = Phrases.parse(decode(data, "That file"), "That file")
    except Error as error:
        raise Error(f"{error} {advice}") from None
    return _for_the_page(import_phrases(arriving))


def _for_the_page(phrases: Phrases) -> dict[str, Any]:
    return {"phrases": phrases, "revision": phrases.revision}
