import asyncio
from contextlib import asynccontextmanager

from torchtts.server.app import create_app
from torchtts.server.running import http_server, start_wyoming
from torchtts.server.web import listen

PATIENCE = 60  # Seconds, after which a test has failed.


@asynccontextmanager
async def served(batcher, stall_seconds=PATIENCE):
    """Gives the ports of a server that runs in this event loop."""
    listeners = {scheme: listen("127.0.0.1", 0) for scheme in ("http", "tcp")}
    server = http_server(create_app(batcher, hosts=[]), stall_seconds)
    running = asyncio.create_task(server.serve([listeners["http"]]))
    async with await start_wyoming(batcher, listeners["tcp"], stall_seconds), asyncio.timeout(PATIENCE):
        try:
            yield {scheme: listener.getsockname()[1] for scheme, listener in listeners.items()}
        finally:
            server.should_exit = True
            await running
