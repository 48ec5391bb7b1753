"""What the speech server and the studio share."""

import socket

from fastapi import Request

from torchtts.errors import Error


class TooLarge(Error):
    """A request's body is over the limit."""


async def limited_body(request: Request, most: int) -> bytes:
    body = bytearray()
    if int(request.headers.get("content-length", 0)) <= most:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                break
        else:
            return bytes(body)
    raise TooLarge(f"The request is larger than {most // 1024} kB.")


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
        )
    except (OSError, OverflowError) as error:
        raise Error(f"Cannot listen on {host}, port {port}: {error}. Choose another port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
