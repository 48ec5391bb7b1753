import pytest
from fastapi.testclient import TestClient

from torchtts.talk.app import guarded_app
from torchtts.talk.speaker import Speaker
from torchtts.talk.stored import talk_folder


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The talk page's folder, empty."""
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    return talk_folder()


@pytest.fixture(scope="session")
def speaker(voice):
    return Speaker(lambda: voice)


@pytest.fixture
def client(speaker):
    return TestClient(guarded_app(speaker, ("127.0.0.1", 80)), base_url="http://127.0.0.1")
