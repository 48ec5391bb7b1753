"""Turn away HTTP requests, in the shape of OpenAI's errors."""

import secrets
from collections.abc import Mapping

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from torchtts.errors import Error
from torchtts.server.batcher import Busy
from torchtts.server.web import TooLarge

_TYPES = {429: "rate_limit_error", 500: "server_error"}
_CODES = {401: "invalid_api_key", 429: "rate_limit_exceeded"}


def refusal(
    status: int, message: str, param: str | None = None, headers: Mapping[str, str] | None = None
) -> JSONResponse:
    error = {
        "message": message.encode("utf-8", "replace").decode(),  # It may quote half of a surrogate pair.
        "type": _TYPES.get(status, "invalid_request_error"),
        "param": param,
        "code": _CODES.get(status),
    }
    return JSONResponse({"error": error}, status, headers)


def refuse_on_errors(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    async def http_error(_: Request, error: HTTPException) -> JSONResponse:
        return refusal(error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(ValidationError)
    async def invalid(_: Request, error: ValidationError) -> JSONResponse:
        first = error.errors()[0]
        param = str(first["loc"][0]) if first["loc"] else None
        return refusal(400, f"{param or 'The body'}: {first['msg']}.", param)

    @app.exception_handler(ClientDisconnect)
    @app.exception_handler(Error)
    async def refused(_: Request, error: Exception) -> JSONResponse:
        if isinstance(error, Busy):
            return refusal(429, str(error), headers={"Retry-After": "1"})
        return refusal(413 if isinstance(error, TooLarge) else 400, str(error))

    @app.exception_handler(Exception)
    async def failed(_: Request, error: Exception) -> JSONResponse:
        return refusal(500, "The server failed; its log says why.")


class RequireKey:
    """Middleware that asks for a bearer token on every route but /health."""

    def __init__(self, app: ASGIApp, key: str) -> None:
        self._app = app
        self._expected = f"Bearer {key}".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_open = scope["type"] != "http" or scope["path"] == "/health"
        if is_open or secrets.compare_digest(dict(scope["headers"]).get(b"authorization", b""), self._expected):
            await self._app(scope, receive, send)
        else:
            await refusal(401, "The API key is missing or wrong.")(scope, receive, send)
