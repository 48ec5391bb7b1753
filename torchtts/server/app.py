"""All that is served over HTTP."""

from collections.abc import Sequence

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import Response

from torchtts.server import openai_api
from torchtts.server.batcher import Batcher
from torchtts.server.guard import LocalGuard, checked_host, checked_origin
from torchtts.server.mary_api import mary_routes
from torchtts.server.refusals import refusal


def create_app(
    batcher: Batcher, api_key: str | None = None, origins: Sequence[str] = (), hosts: Sequence[str] | None = None
) -> FastAPI:
    """`origins` are those whose pages may call it.

    With a list of `hosts`, even an empty one, it answers only to those names and this computer's, and refuses the pages
    of all other sites.
    """
    app = openai_api.create_app(batcher, api_key)
    app.include_router(mary_routes(batcher))
    origins = [checked_origin(origin) for origin in origins]
    # What is added last comes first. A browser asks for leave without the key.
    if origins:
        app.add_middleware(CORSMiddleware, allow_origins=origins, allow_methods=["GET", "POST"], allow_headers=["*"])
    if hosts is not None:
        app.add_middleware(LocalGuard, refusal=_forbidden, hosts=list(map(checked_host, hosts)), origins=origins)
    return app


def _forbidden(reason: str) -> Response:
    return refusal(403, f"{reason} To allow a name or a site, start it with --allow-host or --allow-origin.")
