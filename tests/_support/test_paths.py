import errno
import warnings

import pytest

from torchtts import SpeechWarning
from torchtts._support.paths import find_in_cache, write_to_cache


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def write(path):
    path.write_text("tables")


def test_a_file_of_the_cache_is_found_again(cache):
    assert find_in_cache("voice/file") is None
    assert write_to_cache("voice/file", write) == find_in_cache("voice/file") == cache / "voice/file"


def test_a_cache_that_cannot_be_made_gives_a_temporary_one(cache):
    cache.write_text("A file stands in the way.")
    with pytest.warns(SpeechWarning, match="TORCHTTS_CACHE"):
        path = write_to_cache("file", write)
    assert find_in_cache("file") == path and path.read_text() == "tables"


def test_a_cache_that_fills_up_gives_a_temporary_one_and_is_still_read(cache):
    def fill_up(path):
        if cache in path.parents:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path)

    write_to_cache("earlier", write)
    with pytest.warns(SpeechWarning, match="No space left"):
        path = write_to_cache("file", fill_up)
    assert cache not in path.parents and find_in_cache("file") == path
    assert find_in_cache("earlier") == cache / "earlier"
    with warnings.catch_warnings(action="error"):
        assert write_to_cache("later", fill_up).parent == path.parent
