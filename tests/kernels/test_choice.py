"""Which jobs ask for the kernels."""

import subprocess
import sys

import pytest
import torch

from tests.helpers import ROOT
from torchtts import kernels
from torchtts._support import threads
from torchtts.kernels import choice

SENTENCE = "The ferry leaves the harbor before the sun comes up. "
LONG = [SENTENCE] * (kernels.LONG_TEXT // len(SENTENCE) + 20)


@pytest.fixture
def requests(monkeypatch):
    made = []
    monkeypatch.setattr(choice, "load", lambda: made.append(True) or kernels.load())
    return made


def is_enabled(_=None):
    return kernels.for_tensors(torch.ones(1)) is not None


def test_a_short_job_never_imports_numba(tmp_path):
    program = "import sys, torchtts.cli; sys.exit(torchtts.cli.main(sys.argv[1:]) or 'numba' in sys.modules)"
    command = [sys.executable, "-c", program, "say", SENTENCE * 3, "-o", tmp_path / "said.wav"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0


def test_a_long_batch_takes_them_and_changes_nothing_for_the_next_job(voice, requests):
    before = voice.synthesize(SENTENCE).audio
    assert not requests
    batch = voice.synthesize_batch(LONG)
    assert requests
    torch.testing.assert_close(batch[0].audio, before, atol=1e-4, rtol=0)
    assert torch.equal(voice.synthesize(SENTENCE).audio, before)


def test_a_stream_starts_without_them_and_takes_them_once_it_is_long(voice, requests):
    asked = [bool(requests) for _ in voice.stream("".join(LONG))]
    assert not asked[0] and asked[-1]


def test_the_command_batch_takes_them_for_a_long_file(cli, tmp_path, requests):
    for lines, expected in ((LONG[:2], False), (LONG, True)):
        (tmp_path / "lines.txt").write_text("\n".join(lines))
        assert cli("batch", tmp_path / "lines.txt", "-o", tmp_path / str(expected))[0] == 0
        assert bool(requests) == expected


def test_the_outermost_block_decides_for_its_threads_too(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    for outer in (True, False):
        with kernels.enabled(outer), kernels.enabled(not outer):
            found = [*threads.in_threads(is_enabled, [1, 2]), *threads.overlapped(is_enabled, [3])]
            assert {*found, threads.serially(is_enabled), is_enabled()} == {outer}
    assert not is_enabled()


@pytest.mark.parametrize("setting", [False, True])
def test_the_user_overrules_the_job(setting, monkeypatch):
    monkeypatch.setenv("TORCHTTS_KERNELS", str(int(setting)))
    with kernels.enabled(not setting):
        assert is_enabled() == setting
