"""What the speech server and the studio share."""

import socket

from fastapi import Request

from torchtts.errors import Error

_BACKLOG = 512  # Connections that may wait to be accepted.


class TooLarge(Error):
    """A request's body is over the limit."""


async def limited_body(request: Request, most: int) -> bytes:
    """A request's body, if it has at most `most` bytes."""
    too_large = f"The request is larger than {most // 1024} kB."
    if int(request.headers.get("content-length", 0)) > most:
        raise TooLarge(too_large)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise TooLarge(too_large)
    return bytes(body)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, OverflowError) as error:
        raise Error(f"Cannot listen on {host}, port {port}: {error}. Choose another port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
