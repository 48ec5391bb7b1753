"""The talk page's server, and its routes for speaking."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel
from starlette.types import ASGIApp
from torch import Tensor

from torchtts.errors import Error
from torchtts.io.audio import encode
from torchtts.talk import keeping, names
from torchtts.talk.speaker import Speaker
from torchtts.talk.tablet import BehindLink, Link, by_listener
from torchtts.talk.web import keep_local, page_app, serve_page
from torchtts.voice.library import EMBEDDED_NAME, name_of

_LARGEST_BODY = 16 * 2**20  # Bytes. A thousand phrases take about 50 kB.


class Saying(BaseModel):
    """`trying` is a pronunciation to hear before it is saved."""

    text: str
    rate: float = 1.0
    trying: names.Entry | None = None


def create_app(speaker: Speaker, link: Link | None = None, *, in_studio: bool = False) -> FastAPI:
    """The page with no guard of its own. With a `link`, it shows that as a QR code."""
    app = page_app(lambda _: _LARGEST_BODY)

    @app.get("/api/about")
    def about() -> dict[str, Any]:
        name = name_of(speaker.voice.folder.path)
        return {
            "voice": name,
            "is_synthetic": name == EMBEDDED_NAME,
            "language": speaker.language,
            "in_studio": in_studio,
            "tablet": {"url": link.url, "code": link.code_for_a_page()} if link else None,
        }

    @app.post("/api/tablet/renew")
    def renew_link() -> None:
        if link is None:
            raise Error("The link can be changed only on the computer itself.")
        link.renew()

    app.include_router(_speaking_routes(speaker), prefix="/api")
    app.include_router(keeping.routes(speaker), prefix="/api")
    serve_page(app, Path(__file__).with_name("page"))
    return app


def guarded_app(speaker: Speaker, local_address: tuple[str, int], link: Link | None = None) -> ASGIApp:
    """For this computer at `local_address`, and on any other socket only for those who have the `link`."""
    local = create_app(speaker, link)
    keep_local(local, pages=["/"])
    if link is None:
        return local
    return by_listener(local_address, local, BehindLink(create_app(speaker), link))


def _speaking_routes(speaker: Speaker) -> APIRouter:
    router = APIRouter()

    @router.post("/speak")
    def speak(saying: Saying) -> Response:
        """A line for each sentence, so that the first is heard while the rest are made."""
        sentences = speaker.sentences(saying.text, saying.rate, saying.trying)
        return StreamingResponse(_as_lines(sentences), media_type="text/plain")

    @router.post("/pronunciation/choices")
    def choices(question: names.Question) -> list[dict[str, str]]:
        return names.choices(speaker.voice.frontend, question)

    @router.get("/letters")
    def letters() -> list[str]:
        return speaker.letters()

    return router


def _as_lines(sentences: Iterator[tuple[Tensor, int]]) -> Iterator[bytes]:
    """Each is a WAV file in base64."""
    for audio, sample_rate in sentences:
        if len(audio):
            yield base64.b64encode(encode(audio, sample_rate, ".wav")) + b"\n"
