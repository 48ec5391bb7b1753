"""Nothing here leaves this computer: the home network's adapters are made up."""

import shutil

import httpx
import ifaddr
import pytest
from fastapi.testclient import TestClient

import torchtts
from tests.helpers import ROOT, serving
from torchtts.talk.app import guarded_app
from torchtts.talk.tablet import Link, home_address

LOCAL = ("127.0.0.1", 8766)
TABLET = ("127.0.0.1", 8767)


@pytest.fixture
def link():
    return Link(*TABLET)


@pytest.fixture
def clients(speaker, link):
    app = guarded_app(speaker, LOCAL, link)
    return [TestClient(app, base_url=f"http://{host}:{port}") for host, port in (LOCAL, TABLET)]


def test_without_the_link_nothing_is_reachable(clients, link):
    _, tablet = clients
    secret = link.secret
    for path in ("", "style.css", "api/history", "api/about", f"{secret[:-1]}/", f"{secret}x/", f"x/{secret}/", "é/"):
        assert tablet.get(f"/{path}", headers={"Host": "127.0.0.1:8766"}).status_code == 404
    assert tablet.post("/api/speak", json={"text": "Hello."}).status_code == 404
    assert "<textarea" in tablet.get(f"/{secret}").text
    assert tablet.post(f"/{secret}/api/speak", json={"text": "Hello."}).status_code == 200


def test_only_the_computer_shows_and_renews_the_link(clients, link):
    local, tablet = clients
    old = link.url
    assert tablet.get(f"{old}api/about").json()["tablet"] is None
    assert tablet.post(f"{old}api/tablet/renew").status_code == 400
    local.post("/api/tablet/renew").raise_for_status()
    new = local.get("/api/about").json()["tablet"]["url"]
    assert (tablet.get(old).status_code, tablet.get(new).status_code) == (404, 200)
    assert Link(*TABLET).url == new


def test_a_stored_link_goes_on_working_and_an_empty_one_opens_nothing(home):
    shutil.copy(ROOT / "tests/formats/talk-1/tablet.json", home)
    assert Link(*TABLET).secret == "an-example-and-no-secret"
    (home / "tablet.json").write_text('{"format": 1, "secret": ""}')
    assert len(Link(*TABLET).secret) >= 22


def test_the_home_network_is_preferred_to_virtual_ones(monkeypatch):
    addresses = {"lo": "127.0.0.1", "vboxnet0": "192.168.56.1", "docker0": "172.17.0.1", "Wi-Fi": "10.0.0.7"}
    adapters = [ifaddr.Adapter(name, name, [ifaddr.IP(ip, 24, name)]) for name, ip in addresses.items()]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)
    assert home_address() == "10.0.0.7"
    del adapters[1:]
    with pytest.raises(torchtts.Error, match="not on a home network"):
        home_address()


@pytest.mark.parametrize("address", ["0.0.0.0", "tablet"])
def test_an_address_that_is_not_the_homes_is_refused(address):
    with pytest.raises(torchtts.Error, match="address in the home network"):
        home_address(address)


def test_the_command_listens_twice():
    with serving("talk", "--no-browser", "--tablet", "127.0.0.1") as (process, ports):
        tablet = f"http://127.0.0.1:{ports['http']}/"
        local = process.stderr.readline().split()[2]
        link = httpx.get(f"{local}api/about", timeout=60).json()["tablet"]["url"]
        assert link.startswith(tablet) and [httpx.get(url).status_code for url in (tablet, link)] == [404, 200]
