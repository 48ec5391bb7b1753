"""An HTTP reply that is made while it is sent, and whose work stops when its client has gone."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from starlette.responses import Response
from starlette.types import Receive, Scope, Send


@dataclass
class Body:
    """Where a reply's bytes go.

    Attributes:
        write: sends some, and waits while the client is behind.
        size: of the whole, in bytes. Set it before the first write, if it is known.
    """

    write: Callable[[bytes], Awaitable[None]]
    size: int | None = None


class Reply(Response):
    """Runs `make`, which writes the body, and cancels it if the client hangs up. The request must have been read.

    The status goes out with the first bytes, so until then an error can have its own.
    """

    def __init__(self, make: Callable[[Body], Awaitable[None]], media_type: str) -> None:
        self._make = make
        self.status_code = 200
        self.media_type = media_type
        self.background = None
        self.init_headers()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        work = asyncio.create_task(self._send_all(send))
        watch = asyncio.create_task(_cancel_at_hang_up(work, receive))
        try:
            await work
        except asyncio.CancelledError:
            if not watch.done():  # It is the server that is stopping.
                raise
        finally:
            watch.cancel()

    async def _send_all(self, send: Send) -> None:
        has_started = False

        async def write(data: bytes, *, is_last: bool = False) -> None:
            nonlocal has_started
            if not has_started:
                has_started = True
                if body.size is not None:
                    self.headers["content-length"] = str(body.size)
                await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
            await send({"type": "http.response.body", "body": data, "more_body": not is_last})

        body = Body(write)
        await self._make(body)
        await write(b"", is_last=True)


async def _cancel_at_hang_up(work: asyncio.Task[None], receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    work.cancel()
