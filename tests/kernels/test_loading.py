"""Compiling takes long, so here it is a copy of the kernels that the test run already has."""

import shutil
import sys
import threading

import pytest
import torch

from torchtts import SpeechWarning, kernels
from torchtts.functional.candidates import smallest
from torchtts.kernels import cache, loading
from torchtts.kernels.__main__ import main


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """The folders that were compiled into, starting with an empty cache."""
    assert kernels.load()
    compiled, folders = cache.folder(), []

    def copy(self, checksum):
        folders.append(checksum.parent)
        shutil.copytree(compiled, checksum.parent, dirs_exist_ok=True)

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(loading.Loader, "_compile", copy)
    return folders


def test_numba_reads_them_from_the_cache_and_not_from_beside_the_sources():
    stats = kernels.load().psola.overlap_add.loop.stats
    assert stats.cache_path == str(cache.folder()) and cache.root() in cache.folder().parents
    assert stats.cache_hits and not stats.cache_misses


def test_they_are_compiled_once_unless_the_cache_is_damaged(compilations):
    assert loading.Loader().load() and loading.Loader().load()
    assert len(compilations) == 1
    path = next(cache.folder().glob("*.nbc"))
    stored = path.read_bytes()
    path.write_bytes(stored[: len(stored) // 2].ljust(len(stored), b"\0"))
    assert loading.Loader().load()
    assert len(compilations) == 2


def test_a_cache_that_cannot_be_written_gives_a_temporary_one(compilations):
    cache.root().write_text("A file stands in the way.")
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == cache.CANNOT_WRITE
    with pytest.warns(SpeechWarning, match="each start is slow"):
        assert loading.Loader().load()
    assert compilations == [cache.folder()] and cache.is_complete()


def test_kernels_that_cannot_be_compiled_leave_the_tensor_versions(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    monkeypatch.setattr(loading, "_loader", loading.Loader())
    with pytest.warns(SpeechWarning, match="more slowly"), kernels.enabled():
        assert smallest(torch.tensor([3.0, 1.0, 2.0]), 2)[1].tolist() == [1, 2]


def test_a_server_does_not_wait_for_them(monkeypatch):
    catalogue, may_finish = kernels.load(), threading.Event()
    monkeypatch.setattr(loading, "_loader", loading.Loader())
    monkeypatch.setattr(loading.Loader, "_import", lambda self: may_finish.wait(60) and catalogue)
    for _ in range(2):
        with kernels.when_ready():
            assert kernels.for_tensors(torch.ones(1)) is None
    may_finish.set()
    loading._loader._thread.join()
    with kernels.when_ready():
        assert kernels.for_tensors(torch.ones(1)) is catalogue
