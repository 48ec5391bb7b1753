"""Keep other people's web pages away from a server that is meant for this computer.

A page on any site can make its visitor's browser call a server on loopback. It can do so openly, and the browser then
says where the request comes from, in the headers Origin and Sec-Fetch-Site. Or it can point its own site's name at
127.0.0.1 (DNS rebinding), and the header Host then has that name. Programs other than browsers pass both checks.
"""

import ipaddress
import re
from collections.abc import Callable, Sequence

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from torchtts.errors import Error

# By these a container reaches its host. No site can own them, as ".internal" is reserved.
_CONTAINER_NAMES = ("host.docker.internal", "host.containers.internal")
_ADDRESS = re.compile(r"(?:[\w+.-]+://)?(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d+)?/?")
_ORIGIN = re.compile(r"[\w+.-]+://[^/\s]+")


def _plain_refusal(reason: str) -> Response:
    return PlainTextResponse(reason, 403)


class LocalGuard:
    """Middleware that refuses foreign host names and requests from other sites, also for WebSockets.

    Args:
        refusal: makes the reply from a sentence that gives the reason. By default it is plain text, with status 403.
        hosts: other names by which the server may be called, such as a proxy's. "*" allows any.
        origins: other sites whose pages may call it, such as "http://localhost:3000". "*" allows any.
        pages: the paths to which a link on another site may lead.
    """

    def __init__(
        self,
        app: ASGIApp,
        refusal: Callable[[str], Response] = _plain_refusal,
        hosts: Sequence[str] = (),
        origins: Sequence[str] = (),
        pages: Sequence[str] = (),
    ) -> None:
        self._app = app
        self._refusal = refusal
        self._hosts = {checked_host(host) for host in hosts}
        self._origins = {checked_origin(origin) for origin in origins}
        self._pages = pages

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        reason = None if scope["type"] == "lifespan" else self._reason_to_refuse(scope)
        if reason is None:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await self._refusal(reason)(scope, receive, send)

    def _reason_to_refuse(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "localhost").lower()  # Only programs of HTTP/1.0 leave it out.
        if not self._allows_host(_host_name(host)):
            return f'This server does not answer to the name "{host[:100]}".'
        if not self._allows_site(headers, host, scope["path"]):
            return "This server does not answer the pages of other sites."
        return None

    def _allows_host(self, name: str) -> bool:
        return is_loopback(name) or name in _CONTAINER_NAMES or name in self._hosts or "*" in self._hosts

    def _allows_site(self, headers: Headers, host: str, path: str) -> bool:
        if "*" in self._origins:
            return True
        if origin := headers.get("origin", "").lower():
            is_own = origin.partition("://")[2] == host or _host_name(origin) in self._hosts
            return is_own or origin in self._origins
        if headers.get("sec-fetch-site") not in ("cross-site", "same-site") or path in self._pages:
            return True
        referrer = _ORIGIN.match(headers.get("referer", "").lower())  # An <audio> element sends no Origin.
        return referrer is not None and referrer[0] in self._origins


def is_loopback(name: str) -> bool:
    """Whether a host's name or address can only mean this computer."""
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


def checked_host(given: str) -> str:
    """The bare name in what a user typed, such as "https://Speech.example.org:8443/"."""
    name = "*" if given == "*" else _host_name(given.strip().lower())
    if not name:
        raise Error(f'"{given}" is not the name of a host. Write it as speech.example.org, with no path, or as *.')
    return name


def checked_origin(given: str) -> str:
    """An origin that a user typed, as browsers write it."""
    origin = given.lower().removesuffix("/")
    if origin != "*" and not _ORIGIN.fullmatch(origin):
        raise Error(f'"{given}" is not an origin. Write it as http://localhost:3000, with no path, or as *.')
    return origin


def _host_name(address: str) -> str:
    """Without a scheme, a port or brackets. It is empty for what is not an address."""
    found = _ADDRESS.fullmatch(address)
    if not found:
        return ""
    return found["ipv6"] or found["name"].removesuffix(".")
