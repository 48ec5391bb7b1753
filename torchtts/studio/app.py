"""The studio's server."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from fastapi import FastAPI, Request, Response

from torchtts.corpus.pitch_score import STYLE
from torchtts.errors import Error
from torchtts.studio import bringing, correcting, listening, recording, sharing, speaking
from torchtts.studio.building import Build
from torchtts.studio.folder import Folder
from torchtts.studio.takes import NotSaved, Takes
from torchtts.studio.transcribing import Transcribing
from torchtts.studio.voices import talking_voice
from torchtts.talk.app import create_app as create_talk_app
from torchtts.talk.speaker import Speaker
from torchtts.talk.web import keep_local, page_app, refusal, serve_page

LARGEST_UPLOAD = 32 * 2**20  # Bytes of a request that is held in memory.
LARGEST_FILE = 8 * 2**30  # Bytes of a recording or a backup, which goes straight to the disk.
_INSUFFICIENT_STORAGE = 507  # The page keeps a take that gets this status, and sends it again.


def create_app(root: Path, language: str | None = None, whisper: str | None = None) -> FastAPI:
    """`whisper` is the model that finds the words of a memo, as a folder or a name on the hub."""
    folder = Folder(root)
    if language:
        folder.set_language(language)
    build = Build(folder)
    transcribing = Transcribing(folder, whisper)
    speaker = Speaker(lambda: talking_voice(folder))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        threading.Thread(target=_read_ahead, args=(folder,), daemon=True).start()
        yield
        build.cancel()
        transcribing.cancel()

    app = page_app(_largest_body, lifespan=lifespan)
    keep_local(app, pages=["/", "/talk/"])

    @app.exception_handler(NotSaved)
    async def not_saved(_: Request, error: NotSaved) -> Response:
        return refusal(str(error), _INSUFFICIENT_STORAGE)

    @app.get("/score.css")
    def score_style() -> Response:
        return Response(STYLE, media_type="text/css")

    for router in (
        recording.routes(folder),
        bringing.routes(folder, transcribing),
        speaking.routes(folder, build, speaker),
        sharing.routes(folder, [build, transcribing]),
        correcting.routes(folder),
        listening.routes(folder),
    ):
        app.include_router(router, prefix="/api")
    app.mount("/talk", create_talk_app(speaker, in_studio=True))
    serve_page(app, Path(__file__).with_name("page"))
    return app


def _largest_body(path: str) -> int:
    return LARGEST_FILE if path.startswith("/api/uploads/") else LARGEST_UPLOAD


def _read_ahead(folder: Folder) -> None:
    with suppress(Error):  # The page shows it when it asks.
        folder.recordings_and_cuts()
        Takes(folder).warm_up()
