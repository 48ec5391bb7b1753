"""OpenAI's speech endpoint."""

import base64
import json
import secrets
from collections.abc import AsyncIterator, Mapping
from contextlib import aclosing
from typing import Literal

from fastapi import Depends, FastAPI, HTTPException, Request
from fastapi.responses import JSONResponse, StreamingResponse
from pydantic import BaseModel, Field, ValidationError
from starlette.exceptions import HTTPException as AnyHTTPException
from starlette.requests import ClientDisconnect

from torchtts.errors import Error
from torchtts.server.batcher import LONGEST_TEXT, Batcher, Busy
from torchtts.server.formats import MEDIA_TYPES, encoded
from torchtts.server.web import TooLarge, limited_body

_RATES = {"pcm": 24_000, "opus": 24_000}


class SpeechRequest(BaseModel):
    """`model` may name a method; any other name gives the default."""

    input: str = Field(max_length=LONGEST_TEXT)
    model: str = ""
    voice: str | dict[str, str] | None = None
    response_format: Literal["mp3", "opus", "flac", "wav", "pcm"] = "mp3"
    speed: float = Field(1.0, ge=0.5, le=3.0)
    stream_format: Literal["audio", "sse"] = "audio"


def refusal(
    status: int, message: str, param: str | None = None, headers: Mapping[str, str] | None = None
) -> JSONResponse:
    code = {401: "invalid_api_key", 429: "rate_limit_exceeded"}.get(status)
    kind = "server_error" if status >= 500 else "rate_limit_error" if status == 429 else "invalid_request_error"
    error = {"message": message.encode("utf-8", "replace").decode(), "type": kind, "param": param, "code": code}
    return JSONResponse({"error": error}, status, headers)


def create_app(batcher: Batcher, api_key: str | None = None) -> FastAPI:
    app = FastAPI(title="torchtts", openapi_url=None)

    async def authorised(request: Request) -> None:
        given = request.headers.get("authorization", "").encode()
        if api_key and not secrets.compare_digest(given, f"Bearer {api_key}".encode()):
            raise HTTPException(401, "The API key is missing or wrong.")

    @app.exception_handler(AnyHTTPException)
    async def http_error(_: Request, error: AnyHTTPException) -> JSONResponse:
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

    @app.get("/health")
    async def health() -> dict[str, object]:
        return {"status": "ok", "active": batcher.active}

    @app.get("/v1/audio/voices", dependencies=[Depends(authorised)])
    async def voices() -> dict[str, object]:
        return {
            "voices": [
                {"id": name, "sample_rate": v.sample_rate, "methods": v.methods} for name, v in batcher.voices.items()
            ]
        }

    @app.post("/v1/audio/speech", dependencies=[Depends(authorised)])
    async def speech(request: Request) -> StreamingResponse:
        asked = SpeechRequest.model_validate_json(await limited_body(request, 16 * LONGEST_TEXT))
        voice = batcher.voice(asked.voice.get("id") if isinstance(asked.voice, dict) else asked.voice)
        kind, method = asked.response_format, asked.model if asked.model in voice.methods else "hybrid"
        rate = _RATES.get(kind, voice.sample_rate)
        chunks = encoded(batcher.speak(voice, asked.input, asked.speed, rate, method), kind, rate)
        first = await anext(chunks)  # Until this is there, an error can still have its own status.

        async def body() -> AsyncIterator[bytes]:
            async with aclosing(chunks):
                yield first
                async for chunk in chunks:
                    yield chunk

        if asked.stream_format == "sse":
            return StreamingResponse(_events(body()), media_type="text/event-stream")
        return StreamingResponse(body(), media_type=MEDIA_TYPES[kind])

    return app


async def _events(chunks: AsyncIterator[bytes]) -> AsyncIterator[str]:
    async for chunk in chunks:
        yield f"data: {json.dumps({'type': 'speech.audio.delta', 'audio': base64.b64encode(chunk).decode()})}\n\n"
    yield 'data: {"type": "speech.audio.done"}\n\n'
