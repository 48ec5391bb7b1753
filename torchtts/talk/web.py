"""What the talk page and the studio share as servers: limits, headers, and how errors reach the page."""

import mimetypes
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from torchtts.errors import Error
from torchtts.server.guard import LocalGuard

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; media-src 'self' data: blob:; img-src 'self' data:; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # The tablet's address is a secret.
}
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+")
_SHELL_TALK = re.compile(r"(?<![\w-])--[a-z]|\btorchtts (?:build|check|say|studio|transcribe|voices)\b")


def page_app(largest_body: Callable[[str], int], **settings: Any) -> FastAPI:
    """An app whose errors are replies of the form {"message": ...}.

    Args:
        largest_body: gives the most bytes that a request to a path may carry.
        settings: for FastAPI.
    """
    app = FastAPI(openapi_url=None, **settings)
    app.add_middleware(_PageRules, largest_body=largest_body)

    @app.exception_handler(OSError)
    @app.exception_handler(Error)
    async def refused(_: Request, error: Exception) -> JSONResponse:
        return refusal(without_shell_talk(str(error)) or str(error))

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        return refusal(f"{first['loc'][-1]}: {first['msg']}.")

    return app


def keep_local(app: FastAPI, pages: Sequence[str]) -> None:
    """Refuse foreign host names and other sites, whose links may lead only to `pages`."""
    app.add_middleware(LocalGuard, pages=pages, refusal=lambda reason: refusal(reason, 403))


def serve_page(app: FastAPI, folder: Path) -> None:
    """Add this after the routes, as it takes every other path."""
    # Some Windows registries call scripts plain text, which browsers refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/", StaticFiles(directory=folder, html=True))


def refusal(message: str, status: int = 400) -> JSONResponse:
    return JSONResponse({"message": message.encode(errors="replace").decode()}, status)


def without_shell_talk(message: str) -> str:
    """Without the sentences that name a command or a flag, which are of no use to someone in a browser.

    >>> without_shell_talk("The echo was reduced. --clean off keeps it.")
    'The echo was reduced.'
    """
    return " ".join(sentence for sentence in _SENTENCE_END.split(message) if not _SHELL_TALK.search(sentence))


class _PageRules:
    """Middleware that refuses a large body before reading it, and adds `_HEADERS` to each reply."""

    def __init__(self, app: ASGIApp, largest_body: Callable[[str], int]) -> None:
        self._app = app
        self._largest_body = largest_body

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._app
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            largest = self._largest_body(scope["path"])
            if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > largest:
                answer = refusal(f"An upload must state its length, of at most {largest >> 20} MB.", 413)
        await answer(scope, receive, send_with_headers)
