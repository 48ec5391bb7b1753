import pytest
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route, WebSocketRoute
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from torchtts import Error
from torchtts.server.guard import LocalGuard

FRIEND = "http://localhost:3000"
STRANGER = "http://elsewhere.invalid"
CROSS_SITE = {"Sec-Fetch-Site": "cross-site"}


def guarded(**settings):
    async def accept(socket):
        await socket.accept()
        await socket.send_text("open")

    app = Starlette(routes=[WebSocketRoute("/socket", accept), Route("/{path:path}", PlainTextResponse("in"))])
    return TestClient(LocalGuard(app, **settings), base_url="http://127.0.0.1:8000")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "LocalHost:9000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "host.docker.internal:8000"}, 200),
        ({"Host": "speech.invalid"}, 200),
        ({"Origin": "https://speech.invalid"}, 200),
        ({"Origin": "http://127.0.0.1:8000", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Sec-Fetch-Site": "none"}, 200),
        ({"Origin": FRIEND, **CROSS_SITE}, 200),
        ({"Referer": f"{FRIEND}/page", **CROSS_SITE}, 200),
        ({"Host": "elsewhere.invalid:8000"}, 403),
        ({"Host": "127.0.0.1.elsewhere.invalid"}, 403),
        ({"Host": "elsewhere.invalid@localhost"}, 403),
        ({"Host": ""}, 403),
        ({"Origin": STRANGER}, 403),
        ({"Origin": "http://127.0.0.1:8001"}, 403),
        ({"Origin": "null"}, 403),
        (CROSS_SITE, 403),
        ({"Sec-Fetch-Site": "same-site", "Referer": f"{FRIEND}0/"}, 403),
    ],
)
def test_only_this_computer_and_those_allowed_get_in(headers, status):
    client = guarded(hosts=["https://Speech.invalid:8443/"], origins=[f"{FRIEND}/"])
    assert client.get("/speak", headers=headers).status_code == status


def test_a_link_may_lead_to_a_page_but_not_under_a_foreign_name():
    client = guarded(pages=["/"])
    assert client.get("/", headers=CROSS_SITE).status_code == 200
    assert client.get("/", headers={"Host": "elsewhere.invalid"}).status_code == 403


def test_a_star_allows_all_of_its_own_kind():
    foreign_host = {"Host": "elsewhere.invalid"}
    assert guarded(hosts=["*"]).get("/", headers=foreign_host).status_code == 200
    assert guarded(hosts=["*"]).get("/", headers={"Origin": STRANGER}).status_code == 403
    assert guarded(origins=["*"]).get("/", headers=CROSS_SITE).status_code == 200
    assert guarded(origins=["*"]).get("/", headers=foreign_host).status_code == 403


def test_websockets_are_guarded_too():
    address = "ws://127.0.0.1:8000/socket"
    with guarded().websocket_connect(address) as socket:
        assert socket.receive_text() == "open"
    with pytest.raises(WebSocketDisconnect), guarded().websocket_connect(address, headers={"Origin": STRANGER}):
        pass


@pytest.mark.parametrize("settings", [{"hosts": ["a b"]}, {"origins": ["localhost:3000"]}])
def test_a_mistyped_allowance_is_named(settings):
    with pytest.raises(Error, match="Write it as"):
        guarded(**settings)
