"""Encode through libsndfile, which is always there."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO

import soundfile
from numpy.typing import NDArray

from torchtts.io.tags import id3_tag

_FORMATS: dict[str, dict[str, Any]] = {
    ".wav": {"format": "WAV", "subtype": "PCM_16"},
    ".aiff": {"format": "AIFF", "subtype": "PCM_16"},
    ".au": {"format": "AU", "subtype": "PCM_16"},
    ".flac": {"format": "FLAC", "subtype": "PCM_16"},
    ".ogg": {"format": "OGG", "subtype": "VORBIS"},
    ".opus": {"format": "OGG", "subtype": "OPUS"},
    # At a constant bit rate, players know an MP3's length even when it was streamed.
    ".mp3": {"format": "MP3", "subtype": "MPEG_LAYER_III", "compression_level": 0.5, "bitrate_mode": "CONSTANT"},
}


@contextmanager
def sndfile_encoder(
    file: BinaryIO, sample_rate: int, suffix: str, tags: Mapping[str, str]
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """Gives a function that appends samples to `file`. A write that fails raises `OSError`."""
    if suffix == ".mp3":  # libsndfile would store UTF-8 and call it Latin-1.
        file.write(id3_tag(tags))
        tags = {}
    target = _WatchedFile(file)
    with soundfile.SoundFile(target, "w", sample_rate, 1, **_FORMATS[suffix]) as sound:
        for name, value in tags.items():
            setattr(sound, name, value)

        def write(samples: NDArray[Any]) -> None:
            sound.write(samples)
            target.raise_failure()

        yield write
    target.raise_failure()


class _WatchedFile:
    """Keeps a file's first failure, since no exception passes through libsndfile, and it ignores those of closing.

    Places count from where the file stood at first. On a pipe, what would overwrite earlier bytes is dropped.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._start = file.tell() if file.seekable() else None
        self._place = 0
        self._size = 0
        self._failure: OSError | None = None

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure

    def write(self, data: bytes) -> int:
        try:
            if self._start is not None:
                self._file.seek(self._start + self._place)
                self._file.write(data)
            elif self._place == self._size:
                self._file.write(data)
        except OSError as error:
            self._failure = self._failure or error
        self._place += len(data)
        self._size = max(self._size, self._place)
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._place, os.SEEK_END: self._size}
        self._place = origins[whence] + offset
        return self._place

    def tell(self) -> int:
        return self._place
