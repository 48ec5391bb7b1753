"""Reach the talk page from a tablet on the home network, through a link that nobody can guess."""

import io
import ipaddress
import secrets
from pathlib import Path

import ifaddr
import segno
from pydantic import Field
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from torchtts.errors import Error
from torchtts.io.files import read_text
from torchtts.talk.stored import Stored, talk_folder
from torchtts.talk.web import refusal

_SECRET_BYTES = 16  # 128 bits.
# The ranges for private networks (RFC 1918). Home routers mostly use the first, VPNs the second, containers the third.
_HOME_NETWORKS = [ipaddress.ip_network(name) for name in ("192.168.0.0/16", "10.0.0.0/8", "172.16.0.0/12")]
_VIRTUAL_ADAPTERS = ("docker", "br-", "bridge", "virbr", "vboxnet", "vmnet", "veth", "tun", "utun", "wg")
_VIRTUAL_MAKERS = ("virtualbox", "vmware", "hyper-v")  # Windows names an adapter by its driver.
_REFUSAL = "This link does not work. Scan the code on the computer's talk page again."


def home_address(wanted: str = "") -> str:
    """The `wanted` address if it is fit to listen on, or else this computer's own in the home network."""
    if wanted:
        return _checked_address(wanted)
    addresses = []
    for adapter in ifaddr.get_adapters():
        own = [ipaddress.ip_address(str(ip.ip)) for ip in adapter.ips if ip.is_IPv4]
        for rank, network in enumerate(_HOME_NETWORKS):
            addresses += [(_is_virtual(adapter), rank, str(address)) for address in own if address in network]
    if not addresses:
        raise Error("This computer is not on a home network. Connect it to the tablet's Wi-Fi, and try again.")
    return min(addresses)[-1]


def _is_virtual(adapter: ifaddr.Adapter) -> bool:
    name = adapter.nice_name.lower()
    return name.startswith(_VIRTUAL_ADAPTERS) or any(maker in name for maker in _VIRTUAL_MAKERS)


def _checked_address(wanted: str) -> str:
    advice = "Give this computer's address in the home network, such as 192.168.1.20, or --tablet alone."
    try:
        address = ipaddress.IPv4Address(wanted)
    except ValueError:
        raise Error(f'"{wanted}" is not an IPv4 address. {advice}') from None
    if address.is_global or address.is_unspecified:
        raise Error(f"{address} could be reached from outside your home. {advice}")
    return str(address)


class _Secret(Stored):
    secret: str = Field(pattern=r"^[A-Za-z0-9_-]{22,}$")


class Link:
    """The tablet's link. Its secret is kept from day to day, so that a bookmark goes on working."""

    def __init__(self, address: str, port: int) -> None:
        self._origin = f"http://{address}:{port}"
        try:
            self.secret = _Secret.parse(read_text(_secret_file()), _secret_file().name).secret
        except Error:  # There is none yet, or it is damaged.
            self.renew()

    @property
    def url(self) -> str:
        return f"{self._origin}/{self.secret}/"

    def renew(self) -> None:
        """From now on, the old link leads nowhere."""
        fresh = _Secret(secret=secrets.token_urlsafe(_SECRET_BYTES))
        fresh.save(_secret_file())
        self.secret = fresh.secret

    def code_for_a_page(self) -> str:
        """The QR code, as the address of an image."""
        return str(segno.make_qr(self.url).svg_data_uri(light="white", omitsize=True))

    def code_for_a_terminal(self) -> str:
        drawing = io.StringIO()
        segno.make_qr(self.url).terminal(drawing, compact=True)
        return drawing.getvalue()


def _secret_file() -> Path:
    return talk_folder() / "tablet.json"


class BehindLink:
    """Serves `app` below the link's secret, and refuses every other path."""

    def __init__(self, app: ASGIApp, link: Link) -> None:
        self._app = app
        self._link = link

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        secret = self._link.secret
        given, slash, _ = scope["path"].removeprefix("/").partition("/")
        if not secrets.compare_digest(given.encode(), secret.encode()):
            await refusal(_REFUSAL, 404)(scope, receive, send)
        elif not slash:  # The page's own links are relative, and need it.
            await RedirectResponse(f"/{secret}/")(scope, receive, send)
        else:
            await self._app({**scope, "root_path": f"/{secret}"}, receive, send)


def by_listener(local_address: tuple[str, int], local: ASGIApp, tablet: ASGIApp) -> ASGIApp:
    """One app for two sockets. It goes by the socket that a request came in on, which no client can forge."""

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        is_local = scope["type"] == "lifespan" or tuple(scope["server"]) == local_address
        await (local if is_local else tablet)(scope, receive, send)

    return app
