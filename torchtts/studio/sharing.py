"""Routes that take the voice or the whole project out, and restore a project."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Body, Response
from fastapi.responses import FileResponse, StreamingResponse
from starlette.background import BackgroundTask

from torchtts.errors import Error
from torchtts.studio.backup import backup, restore
from torchtts.studio.folder import Folder
from torchtts.studio.job import Job
from torchtts.studio.names import give_voice_the_lexicon
from torchtts.studio.uploads import Batch, uploaded
from torchtts.voice import library
from torchtts.voice.archive import SUFFIX


def routes(folder: Folder, jobs: Sequence[Job]) -> APIRouter:
    router = APIRouter()

    @router.get("/export")
    def export(compact: bool = False) -> Response:
        voice = _own_voice(folder)
        scratch = tempfile.TemporaryDirectory()
        file = Path(scratch.name, f"voice{SUFFIX}")
        library.export(voice, file, compact=compact)
        return FileResponse(file, filename=f"{folder.root.name}{SUFFIX}", background=BackgroundTask(scratch.cleanup))

    @router.post("/library")
    def add_to_library(
        name: Annotated[str, Body(max_length=100)],
        replace: Annotated[bool, Body()] = False,
        default: Annotated[bool, Body()] = False,
    ) -> dict[str, str]:
        return {"name": _add_to_library(_own_voice(folder), name.strip(), replace=replace, default=default)}

    @router.get("/backup")
    def back_up() -> Response:
        corpus = folder.corpus
        paths = [recording.path for recording in corpus.recordings] + list(corpus.untranscribed.values())
        for path in paths:
            folder.inside(path)  # A backup must not lack a recording unnoticed.
        headers = {"Content-Disposition": "attachment"}  # The page's link names the file.
        return StreamingResponse(backup(folder), media_type="application/zip", headers=headers)

    @router.post("/restore/{batch}")
    def restore_project(batch: Batch) -> dict[str, str | None]:
        with uploaded(folder, batch) as files:
            if any(job.state == "running" for job in jobs):
                raise Error("The studio is building, or finding words. Cancel that, or wait for it, and then restore.")
            aside = restore(folder, next(files.iterdir(), files))
        return {"moved_to": str(aside) if aside else None}

    return router


def _own_voice(folder: Folder) -> Path:
    if not folder.built:
        raise Error("There is no voice yet. Build it first.")
    give_voice_the_lexicon(folder)
    return folder.output


def _add_to_library(voice: Path, name: str, *, replace: bool, default: bool) -> str:
    taken = next((known for known in library.names() if known.casefold() == name.casefold()), None)
    if taken and not replace:
        raise Error(f'This computer has a voice "{taken}" already. Choose another name, or tick the box to replace it.')
    try:
        library.add(voice, name, replacing=replace)
    except Error as error:
        raise Error(str(error).replace("--name", "name")) from None
    if default:
        library.set_default(name)
    return name
