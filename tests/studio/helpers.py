import io
from contextlib import contextmanager

import soundfile
from fastapi.testclient import TestClient

from tests.browser import chromium, opened
from tests.helpers import serving
from torchtts.studio.app import create_app


def as_wav(wave):
    soundfile.write(data := io.BytesIO(), wave.numpy(), 16_000, format="WAV")
    return data.getvalue()


def open_studio(folder, language=None):
    return TestClient(create_app(folder, language), base_url="http://127.0.0.1")


@contextmanager
def studio_page(corpus, microphone):
    """Yields the page and the server. The fake microphone plays the file `microphone` each time that it is opened."""
    flags = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
    flags.append(f"--use-file-for-fake-audio-capture={microphone}%noloop")
    with (
        serving("studio", corpus, "--no-browser") as (process, ports),
        chromium(*flags) as browser,
        opened(browser, f"http://127.0.0.1:{ports['http']}/") as page,
    ):
        yield page, process
