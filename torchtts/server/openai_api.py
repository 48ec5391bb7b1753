"""OpenAI's speech API, with the lists that Open WebUI reads and a route for timings."""

import re
import time
from functools import partial
from typing import Literal

from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import Response
from pydantic import BaseModel, Field

from torchtts.data.utterance import RATES
from torchtts.io.audio import holdable_rate
from torchtts.server.batcher import Batcher, Stretches
from torchtts.server.formats import MEDIA_TYPES, send_audio
from torchtts.server.json_audio import send_events, send_timed
from torchtts.server.limits import LARGEST_BODY, LONGEST_TEXT, SPEEDS
from torchtts.server.refusals import RequireKey, refuse_on_errors
from torchtts.server.replies import Reply
from torchtts.server.web import limited_body

_FIXED_RATES = {"pcm": 24_000, "opus": 24_000}  # Hz, as OpenAI gives them.
_STARTS_AS_SSML = re.compile(r"\s*(<\?xml[^>]*>\s*)?<speak[\s>]")


class SpeechRequest(BaseModel):
    """`model` may name a method; any other name gives the default. Without `ssml`, a leading <speak> decides."""

    input: str = Field(max_length=LONGEST_TEXT)
    model: str = ""
    voice: str | dict[str, str] | None = None
    response_format: Literal["mp3", "opus", "aac", "flac", "wav", "pcm"] = "mp3"
    speed: float = Field(1.0, ge=SPEEDS[0], le=RATES[1])
    stream_format: Literal["audio", "sse"] = "audio"
    ssml: bool | None = None


def create_app(batcher: Batcher, api_key: str | None = None) -> FastAPI:
    app = FastAPI(title="torchtts", openapi_url=None)
    refuse_on_errors(app)
    if api_key:
        app.add_middleware(RequireKey, key=api_key)
    _add_speech_routes(app, batcher)
    _add_lists(app, batcher)
    return app


def _add_speech_routes(app: FastAPI, batcher: Batcher) -> None:
    @app.post("/v1/audio/speech")
    async def speech(request: Request) -> Response:
        asked = SpeechRequest.model_validate_json(await limited_body(request, LARGEST_BODY))
        kind = asked.response_format
        is_whole = kind == "flac"  # Its header holds its length.
        send = partial(send_audio, _spoken(asked, batcher, is_whole=is_whole), kind, is_whole=is_whole)
        if asked.stream_format == "sse":
            return Reply(partial(send_events, send, len(asked.input)), "text/event-stream")
        return Reply(send, MEDIA_TYPES[kind])

    @app.post("/v1/audio/speech/timings")
    async def timings(request: Request) -> Response:
        asked = SpeechRequest.model_validate_json(await limited_body(request, LARGEST_BODY))
        stretches = _spoken(asked, batcher, is_whole=True)
        return Reply(partial(send_timed, stretches, asked.response_format), "application/json")


def _add_lists(app: FastAPI, batcher: Batcher) -> None:
    started = int(time.time())
    models: dict[str, dict[str, object]] = {}
    for voice in batcher.voices.values():
        for name in voice.methods:
            models[name] = {"id": name, "name": name, "object": "model", "created": started, "owned_by": "torchtts"}

    @app.get("/health")
    async def health() -> dict[str, object]:
        return {"status": "ok", "active": batcher.active}

    @app.get("/v1/audio/voices")
    async def voices() -> dict[str, object]:
        rows = [
            {
                "id": name,
                "name": name,
                "language": voice.frontend.language.code,
                "sample_rate": voice.sample_rate,
                "methods": voice.methods,
            }
            for name, voice in batcher.voices.items()
        ]
        return {"voices": rows}

    @app.get("/v1/audio/models")
    async def audio_models() -> dict[str, object]:
        return {"models": list(models.values())}

    @app.get("/v1/models")
    async def list_models() -> dict[str, object]:
        return {"object": "list", "data": list(models.values())}

    @app.get("/v1/models/{name}")
    async def one_model(name: str) -> dict[str, object]:
        if name not in models:
            raise HTTPException(404, f'There is no model "{name[:60]}". The models are {", ".join(models)}.')
        return models[name]


def _spoken(asked: SpeechRequest, batcher: Batcher, *, is_whole: bool) -> Stretches:
    voice = batcher.voice(asked.voice.get("id") if isinstance(asked.voice, dict) else asked.voice)
    kind = asked.response_format
    method = asked.model if asked.model in voice.methods else "hybrid"
    sample_rate = _FIXED_RATES.get(kind) or holdable_rate(f".{kind}", voice.sample_rate)
    is_ssml = bool(_STARTS_AS_SSML.match(asked.input)) if asked.ssml is None else asked.ssml
    return batcher.speak(voice, asked.input, asked.speed, sample_rate, method, ssml=is_ssml, is_whole=is_whole)
