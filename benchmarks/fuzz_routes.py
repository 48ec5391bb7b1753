"""Send generated requests to every HTTP route of a server of our own: python -m benchmarks.fuzz_routes

A reply must have a status and a shape that the schema below allows, its audio must decode, and the server's log must
have no traceback. Each failure is shrunk and printed. It needs pip install schemathesis.
"""

import argparse
import io
import itertools
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import av
import hypothesis
import requests
import schemathesis
from hypothesis import strategies

from benchmarks.fixtures import serving
from torchtts.server.openai_api import SpeechRequest
from torchtts.synthesis.methods import METHODS

Schema = dict[str, Any]

_EXAMPLES = 25  # Of one route in one mode, before the next has its turn.
_PATIENCE = 120  # Seconds for a reply.
_LISTS = ("/health", "/v1/audio/voices", "/v1/audio/models", "/v1/models", "/version", "/locales", "/voices")
# Arbitrary strings are mostly refused as another script, so most texts are put together from these.
_WORDS = r"""(Hello|a|I|BBC|Dr\.|read|psst|é|ß|今|👍|[0-9]{1,12}|[-$%.,:;!?/'"()*#_`^=+|\\]{1,3}| | | |\n)"""
_AMOUNT = r"([-+]?[0-9]{1,3}(\.[0-9])?(%|st|Hz|dB|ms|s)|x-slow|x-high|silent|nan|1e9)"
_ELEMENTS = (
    _WORDS,
    f'<break time="{_AMOUNT}"/>',
    '<mark name="[a-zé]{0,2}"/>',
    f'<prosody (rate|pitch|volume|duration)="{_AMOUNT}">{_WORDS}{{0,4}}</prosody>',
    f'<say-as interpret-as="(characters|date|time|ordinal|fraction|telephone|expletive)">{_WORDS}{{0,4}}</say-as>',
    '<phoneme ph="[aeiʃtˈː. ]{0,5}">word</phoneme>',
    f'<voice name="(embedded|alloy|x)">{_WORDS}{{0,3}}</voice>',
    f"<emphasis>{_WORDS}{{0,3}}</emphasis>",
)


def _matching(pattern: str) -> Schema:
    return {"type": "string", "pattern": f"^{pattern}$"}


def _usually(*values: str) -> Schema:
    return {"anyOf": [{"enum": list(values)}, {"type": "string"}]}


_TEXT = {
    "anyOf": [
        _matching(f"{_WORDS}{{0,30}}"),
        _matching(f"<speak>({'|'.join(_ELEMENTS)}){{0,8}}</speak>"),
        {"type": "string"},
    ]
}
_REFUSAL = {"type": "object", "required": ["error"], "properties": {"error": {"required": ["message", "type"]}}}
_TIMED = {"type": "object", "required": ["audio", "format", "sample_rate", "duration", "words", "phones", "marks"]}
_MARY_FIELDS = {
    "INPUT_TEXT": _TEXT,
    "INPUT_TYPE": {"enum": ["TEXT", "SSML"]},
    "OUTPUT_TYPE": {"enum": ["AUDIO"]},
    "AUDIO": {"enum": ["WAVE_FILE", "AIFF_FILE", "AU_STREAM"]},
    "VOICE": {"enum": ["cmu-slt-hsmm", "embedded"]},
    "LOCALE": _usually("en_US", "de"),
    "effect_Rate_selected": {"enum": ["on"]},
    "effect_Rate_parameters": _matching(r"durScale:[-0-9.e]{0,6};"),
}


def _operation(reply: Schema | None = None, **fields: object) -> Schema:
    responses: Schema = {"200": {"description": "done"}}
    if reply:
        responses["200"]["content"] = {"application/json": {"schema": reply}}
    for status in ("400", "404", "405", "413"):
        responses[status] = {"description": "refused", "content": {"application/json": {"schema": _REFUSAL}}}
    return {"responses": responses, **fields}


def _body(media_type: str, schema: Schema) -> Schema:
    return {"required": True, "content": {media_type: {"schema": schema}}}


def description() -> Schema:
    """The routes in OpenAPI. The server publishes none, as it reads its requests itself."""
    speech = SpeechRequest.model_json_schema()
    speech["properties"] |= {"input": _TEXT, "model": _usually(*METHODS), "voice": _usually("alloy", "embedded")}
    form = {"type": "object", "properties": _MARY_FIELDS, "required": ["INPUT_TEXT"]}
    query = [
        {"name": name, "in": "query", "schema": schema, "required": name == "INPUT_TEXT"}
        for name, schema in _MARY_FIELDS.items()
    ]
    model = {"name": "name", "in": "path", "required": True, "schema": _usually(*METHODS)}
    paths = {path: {"get": _operation()} for path in _LISTS}
    paths["/v1/models/{name}"] = {"get": _operation(parameters=[model])}
    paths["/v1/audio/speech"] = {"post": _operation(requestBody=_body("application/json", speech))}
    paths["/v1/audio/speech/timings"] = {"post": _operation(_TIMED, requestBody=_body("application/json", speech))}
    paths["/process"] = {
        "get": _operation(parameters=query),
        "post": _operation(requestBody=_body("application/x-www-form-urlencoded", form)),
    }
    return {"openapi": "3.1.0", "info": {"title": "torchtts", "version": "1"}, "paths": paths}


def check_audio(media_type: str, data: bytes) -> None:
    if media_type.startswith("audio/") and media_type != "audio/pcm":
        with av.open(io.BytesIO(data), "r") as file:
            list(file.decode(audio=0))


def fuzz(cases: strategies.SearchStrategy[Any], seed: int, url: str, statuses: Counter[int]) -> None:
    schemathesis.checks.load_all_checks()
    names = ["not_a_server_error", "status_code_conformance", "response_schema_conformance"]
    checks = schemathesis.checks.CHECKS.get_by_names(names)
    session = requests.Session()
    session.trust_env = False  # No proxy.

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=_EXAMPLES, deadline=None, database=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(cases)
    def check(case: Any) -> None:
        hypothesis.note(f"{case.method} {case.path} {case.path_parameters} {case.query} {case.body!r}")
        reply = case.call(base_url=url, session=session, timeout=_PATIENCE, allow_redirects=False)
        statuses[reply.status_code] += 1
        case.validate_response(reply, checks=checks)
        check_audio(reply.headers.get("content-type", [""])[0], reply.content)

    with session:
        check()


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--minutes", type=float, default=10)
    arguments.add_argument("--seed", type=int, default=0)
    options = arguments.parse_args()
    schema = schemathesis.openapi.from_dict(description())
    turns = []
    for path, methods in description()["paths"].items():
        modes = list(schemathesis.GenerationMode) if "post" in methods else [schemathesis.GenerationMode.POSITIVE]
        for method, mode in itertools.product(methods, modes):
            turns.append(schema[path][method].as_strategy(generation_mode=mode))
    statuses: Counter[int] = Counter()
    failures = 0
    with ThreadPoolExecutor(1) as reader, serving("serve") as (server, ports):
        assert server.stderr
        log = reader.submit(server.stderr.read)
        end = time.monotonic() + 60 * options.minutes
        for seed, cases in enumerate(itertools.cycle(turns), options.seed):
            if time.monotonic() > end:
                break
            try:
                fuzz(cases, seed, f"http://127.0.0.1:{ports['http']}", statuses)
            except (Exception, BaseExceptionGroup) as error:
                failures += 1
                traceback.print_exception(error, limit=0)
    tracebacks = log.result().split("Traceback")[1:]
    print(*tracebacks[:3], sep="\n")
    print(
        f"{statuses.total()} requests, by status {dict(statuses)}: {failures} failures, {len(tracebacks)} tracebacks."
    )
    sys.exit(1 if failures or tracebacks else 0)


if __name__ == "__main__":
    main()
