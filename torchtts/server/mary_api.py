"""The routes of MaryTTS that its clients use to get speech."""

import re
from collections.abc import Mapping
from functools import partial
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse, Response

from torchtts import __version__
from torchtts.errors import Error
from torchtts.server.batcher import Batcher
from torchtts.server.formats import send_audio
from torchtts.server.limits import LARGEST_BODY
from torchtts.server.replies import Reply
from torchtts.server.web import limited_body
from torchtts.voice.voice import Voice

_CONTAINERS = {"WAVE": ("wav", "audio/x-wav"), "AIFF": ("aiff", "audio/x-aiff"), "AU": ("au", "audio/basic")}
_DURATION_SCALE = re.compile(r"durScale\s*[:=]\s*(\d{1,9}(?:\.\d*)?|\.\d+)")
_LEAST_SCALE = 0.1  # MaryTTS holds the factor on duration to these.
_MOST_SCALE = 3.0


def mary_routes(batcher: Batcher) -> APIRouter:
    routes = APIRouter(default_response_class=PlainTextResponse)
    names = {name.replace(" ", "_"): name for name in batcher.voices}  # Spaces part the columns of the list.

    @routes.get("/version")
    async def version() -> str:
        return f"Mary TTS server 5.2 (impl. torchtts {__version__})\n"

    @routes.get("/locales")
    async def locales() -> str:
        distinct = dict.fromkeys(_locale(voice) for voice in batcher.voices.values())
        return "".join(f"{locale}\n" for locale in distinct)

    @routes.get("/voices")
    async def voices() -> str:
        """A name, a locale, a gender, a kind of synthesis and a domain."""
        return "".join(
            f"{listed} {_locale(batcher.voices[name])} unknown unitselection general\n"
            for listed, name in names.items()
        )

    @routes.get("/process")
    @routes.post("/process")
    async def process(request: Request) -> Response:
        """Some clients post a form without saying that it is one, so any body is read as a form."""
        body = await limited_body(request, LARGEST_BODY)
        form = parse_qsl(body.decode("utf-8", "replace"), keep_blank_values=True)
        asked = {**request.query_params, **dict(form)}
        if "INPUT_TEXT" not in asked:
            raise Error("INPUT_TEXT is missing. Give it in the address, or in a URL-encoded form.")
        _choice(asked, "OUTPUT_TYPE", "AUDIO")
        is_ssml = _choice(asked, "INPUT_TYPE", "TEXT", "SSML") == "SSML"
        kind, media_type = _CONTAINERS[_choice(asked, "AUDIO", *_CONTAINERS)]
        name = asked.get("VOICE", "")
        voice = batcher.voice(names.get(name, name), asked.get("LOCALE"))
        stretches = batcher.speak(voice, asked["INPUT_TEXT"], _rate(asked), ssml=is_ssml, is_whole=True)
        return Reply(partial(send_audio, stretches, kind, is_whole=True), media_type)

    return routes


def _locale(voice: Voice) -> str:
    code = voice.frontend.language.code
    return "en_US" if code == "en" else code.replace("-", "_")


def _choice(asked: Mapping[str, str], name: str, *choices: str) -> str:
    """The first choice is the default."""
    value = re.sub("_(FILE|STREAM)$", "", (asked.get(name) or choices[0]).upper())
    if value not in choices:
        raise Error(f'{name} can be {" or ".join(choices)}, but not "{asked[name][:60]}".')
    return value


def _rate(asked: Mapping[str, str]) -> float:
    """The effect Rate gives a factor on duration."""
    scale = _DURATION_SCALE.search(asked.get("effect_Rate_parameters", ""))
    if not scale or asked.get("effect_Rate_selected") != "on":
        return 1.0
    return 1 / min(max(float(scale[1]), _LEAST_SCALE), _MOST_SCALE)
