import errno
import io
import os
import sys
import threading
from contextlib import contextmanager

import av
import numpy as np
import pytest
import soundfile
import torch

from torchtts import Error
from torchtts.io.audio import SUFFIXES, audio_writer, encode, encoder, holdable_rate, pcm, write_audio
from torchtts.io.background import in_background

RATE = 16_000
TONE = 0.3 * torch.sin(2 * torch.pi * 220 * torch.arange(2 * RATE) / RATE)
TAGS = {"title": "Brontë’s café 今天 🙂", "artist": "Zoë", "album": "Ω", "tracknumber": "3", "genre": "Audiobook"}
WRITERS = [(suffix, True) for suffix in SUFFIXES] + [(".mp3", False), (".opus", False)]


@pytest.fixture(params=WRITERS, ids=str)
def suffix(request, monkeypatch):
    """Each format, and again without PyAV those that libsndfile then writes."""
    suffix, has_av = request.param
    if not has_av:
        monkeypatch.setitem(sys.modules, "torchtts.io.ffmpeg", None)
    return suffix


class Disk(io.BytesIO):
    """It has room for so many bytes."""

    def __init__(self, room):
        super().__init__()
        self.room = room

    def write(self, data):
        if self.tell() + len(data) > self.room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return super().write(data)


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def decoded(data):
    if b"\x01vorbis" in data[:40]:  # FFmpeg drops a block from a Vorbis file that has a single page of sound.
        return soundfile.read(io.BytesIO(data))[0]
    with av.open(io.BytesIO(data)) as file:
        resampler = av.AudioResampler("flt", "mono", RATE)
        frames = [*file.decode(audio=0), None]
        return np.concatenate([part.to_ndarray()[0] for frame in frames for part in resampler.resample(frame)])


def assert_is_the_tone(wave):
    assert len(TONE) <= len(wave) <= len(TONE) + 0.15 * RATE
    assert abs(np.fft.rfft(wave[:RATE])).argmax() == 220
    assert wave[4000:-4000].std() == pytest.approx(TONE.std().item(), rel=0.1)


def test_a_file_has_its_sound_and_its_tags_in_any_script(suffix, tmp_path):
    path = tmp_path / f"a{suffix}"
    with audio_writer(path, RATE, TAGS) as write:
        for block in [torch.zeros(0), *TONE.split(7001)]:
            write(block)
    assert_is_the_tone(decoded(path.read_bytes()))
    if suffix != ".aac":
        assert soundfile.info(path).frames == len(TONE)
        with av.open(str(path)) as file:
            found = {name.lower(): value for name, value in (file.metadata | file.streams[0].metadata).items()}
        assert [found[name] for name in ("title", "artist", "album", "track", "genre")] == list(TAGS.values())


def test_a_pipe_gets_all_the_sound(suffix):
    pipe = Pipe()
    with encoder(pipe, RATE, suffix) as write:
        write(TONE)
    assert_is_the_tone(decoded(pipe.getvalue()))


def test_wav_is_what_libsndfile_writes():
    theirs = io.BytesIO()
    soundfile.write(theirs, pcm(TONE), RATE, format="WAV")
    assert encode(TONE, RATE, ".wav") == theirs.getvalue()


@pytest.mark.parametrize("rate", [8000, 22_050, 96_000])
def test_no_audio_gives_a_file_that_opens(suffix, rate):
    data = encode(torch.zeros(0), holdable_rate(suffix, rate), suffix)
    if suffix == ".aac":
        assert abs(decoded(data)).max() < 1e-3
    else:
        assert len(soundfile.read(io.BytesIO(data))[0]) < rate / 5


@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_a_full_disk_is_noticed_even_in_the_last_bytes(suffix, share):
    disk = Disk(int(share * len(encode(TONE, RATE, suffix))))
    with pytest.raises(OSError, match="space"), encoder(disk, RATE, suffix) as write:
        write(TONE)


def test_a_file_that_is_cut_as_it_closes_is_an_error_and_leaves_nothing(suffix, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(encode(TONE, RATE, suffix)) - 1, limits[1]))
    try:
        with pytest.raises(Error, match="Cannot write"), audio_writer(tmp_path / f"a{suffix}", RATE) as write:
            write(TONE)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["WAV", "FLAC"])
def test_a_recording_is_stored_exactly(kind, tmp_path):
    samples = torch.randint(-32768, 32768, (100_000,), dtype=torch.int16)
    write_audio(tmp_path / "a", samples, RATE, kind)
    assert np.array_equal(soundfile.read(tmp_path / "a", dtype="int16")[0], samples)


def test_a_failure_closes_a_background_writer_only_after_the_write_that_it_is_at():
    steps = []
    is_writing = threading.Event()

    def write(audio):
        is_writing.set()
        threading.Event().wait(0.1)
        steps.append("written")

    @contextmanager
    def writer():
        try:
            yield write
        except KeyboardInterrupt:
            steps.append("abandoned")
            raise

    with pytest.raises(KeyboardInterrupt), in_background(writer()) as hand_over:
        hand_over(TONE)
        is_writing.wait()
        raise KeyboardInterrupt
    assert steps == ["written", "abandoned"]
