"""Routes that bring recordings and voices in, and find the recordings' words."""

import shutil
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request

from torchtts.corpus.audio import duration
from torchtts.errors import Error
from torchtts.studio.corrections import LONGEST_TRANSCRIPT
from torchtts.studio.folder import Folder
from torchtts.studio.importing import IMPORTED, Outcome, import_files, set_transcript
from torchtts.studio.transcribing import Transcribing
from torchtts.studio.uploads import Batch, receive, uploaded
from torchtts.talk.web import without_shell_talk


def routes(folder: Folder, transcribing: Transcribing) -> APIRouter:
    router = APIRouter()
    shutil.rmtree(folder.incoming, ignore_errors=True)  # Of uploads that were broken off.

    @router.post("/uploads/{batch}")
    async def upload(batch: Batch, name: Annotated[str, Query(min_length=1, max_length=500)], request: Request) -> None:
        await receive(folder, batch, name, request)

    @router.post("/import/{batch}")
    def take_in(batch: Batch) -> Outcome:
        with uploaded(folder, batch) as files:
            return import_files(folder, files)

    @router.get("/untranscribed")
    def untranscribed() -> list[dict[str, Any]]:
        files = folder.corpus.untranscribed.items()
        return [{"id": name, "file": path.name, "seconds": _seconds(folder, path)} for name, path in files]

    @router.post("/transcript")
    def transcript(
        id: Annotated[str, Body()], text: Annotated[str, Body(pattern=r"\w", max_length=LONGEST_TRANSCRIPT)]
    ) -> None:
        set_transcript(folder, id, text)

    @router.get("/imported")
    def imported() -> list[dict[str, Any]]:
        corpus = folder.corpus
        excluded = set(corpus.edits.excluded)
        recordings = [recording for recording in corpus.recordings if recording.id.startswith(f"{IMPORTED}/")]
        doubts = _doubts(folder)
        return [
            {"id": own.id, "text": own.text, "excluded": own.id in excluded, "doubt": doubts.get(own.id, "")}
            for own in recordings
        ]

    router.get("/transcribing")(transcribing.status)
    router.get("/transcribing/download")(transcribing.needed_download)
    router.post("/transcribing/cancel")(transcribing.cancel)

    @router.post("/transcribing")
    def start_transcribing(may_download: Annotated[bool, Body(embed=True)] = False) -> None:
        transcribing.start(may_download=may_download)

    return router


def _doubts(folder: Folder) -> dict[str, str]:
    """Why the last build left recordings out."""
    reasons = folder.reported("skipped", "reason")
    return {name: without_shell_talk(reasons[name]) for name in folder.refused_by_build()}


def _seconds(folder: Folder, path: Path) -> float:
    try:
        return folder.remembered(f"length {path}", lambda: duration(path))
    except Error:  # Transcribing it says what is wrong.
        return 0.0
