"""Listen for HTTP and Wyoming clients until the process is told to stop."""

import asyncio
import socket
from typing import Any

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.auto import AutoHTTPProtocol

from torchtts.server import wyoming_api
from torchtts.server.batcher import Batcher
from torchtts.server.stalls import StallWatch

_GRACE = 5  # Seconds for replies to finish once the server is told to stop.


def http_server(app: ASGIApp, stall_seconds: float) -> uvicorn.Server:
    def protocol(**settings: Any) -> StallWatch:
        return StallWatch(AutoHTTPProtocol(**settings), stall_seconds)

    settings: dict[str, Any] = {"http": protocol, "ws": "none", "log_level": "warning", "access_log": False}
    return uvicorn.Server(uvicorn.Config(app, timeout_graceful_shutdown=_GRACE, **settings))


async def start_wyoming(batcher: Batcher, listener: socket.socket, stall_seconds: float) -> asyncio.Server:
    def protocol() -> StallWatch:
        return StallWatch(wyoming_api.protocol(batcher), stall_seconds)

    return await asyncio.get_running_loop().create_server(protocol, sock=listener)
