import os
import shutil
import tempfile

import pytest
import torch
from hypothesis import settings

import torchtts
from tests.helpers import write_corpus
from torchtts.kernels import cache, loading

# A developer's own default voice must not reach the tests.
_HOME = tempfile.TemporaryDirectory()
os.environ["TORCHTTS_HOME"] = _HOME.name
# Tests that move the cache must not compile the kernels again, and no result may depend on when they finish loading.
os.environ["NUMBA_CACHE_DIR"] = str(cache.root())
loading._loader.start = loading._loader.load

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


@pytest.fixture(scope="session")
def voice():
    return torchtts.Voice.load()


@pytest.fixture(scope="session")
def small_corpus(tmp_path_factory):
    """Twelve of the embedded recordings, beside their texts. Do not change it."""
    return write_corpus(tmp_path_factory.mktemp("small") / "corpus", 12)


@pytest.fixture
def corpus(small_corpus, tmp_path):
    return shutil.copytree(small_corpus, tmp_path / "corpus")


@pytest.fixture(scope="session")
def small_voice(small_corpus, tmp_path_factory):
    """The folder of a voice built from `small_corpus`. Do not change it."""
    output = tmp_path_factory.mktemp("built") / "voice"
    with pytest.warns(torchtts.SpeechWarning, match="too few"):
        torchtts.build_voice(small_corpus, output, holdout=6)
    return output


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and returns its status, output and errors."""
    from torchtts.cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
