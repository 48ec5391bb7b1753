"""Decode what phones, browsers and cameras record, with PyAV or an installed ffmpeg."""

import importlib.util
import re
import shutil
import subprocess
from collections.abc import Iterator
from functools import cache
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import soundfile

from torchtts.corpus.scratch import new_folder
from torchtts.errors import Error

LOWEST_RATE = 4000  # Hz.
HIGHEST_RATE = 384_000  # Hz.
LONGEST_HOURS = 24
# Playlists are not among them, so a file cannot make the decoder open other files or addresses.
_CONTAINERS = "mov,matroska,aac,mp3,asf,amr,ogg,wav,flac,caf,aiff"
_MOST_DAMAGED_SHARE = 0.02  # Of the packets. Tags within an MP3 count as damaged ones.


def check_limits(path: Path, rate: int, seconds: float) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise Error(f"{path.name} has a rate of {rate} Hz. Resample it to between 16 and 48 kHz.")
    if seconds > LONGEST_HOURS * 3600:
        raise Error(f"{path.name} is longer than {LONGEST_HOURS} hours, or misstates its length. Split it.")


@cache
def has_decoder() -> bool:
    return bool(importlib.util.find_spec("av") or shutil.which("ffmpeg"))


def decoded_copy(path: Path) -> Path:
    """A temporary file of the first sound track that libsndfile can seek in. A file is decoded only once."""
    status = path.stat()
    return _decode(path.absolute(), status.st_size, status.st_mtime_ns)


@cache
def _decode(path: Path, size: int, changed: int) -> Path:
    """`size` and `changed` only tell the cache when a file is new."""
    if not has_decoder():
        raise Error(f'{path.name} needs a decoder. Install ffmpeg, or the extra: pip install "torchtts[media]"')
    copy = new_folder() / "sound.w64"
    decode = _with_pyav if importlib.util.find_spec("av") else _with_ffmpeg
    try:
        decode(path, copy)
    except BaseException:
        shutil.rmtree(copy.parent)
        raise
    return copy


def _unreadable(path: Path, cause: str) -> Error:
    return Error(f"{path.name} is unreadable or truncated ({cause}). Copy it again, or save it as WAV or FLAC.")


def _with_pyav(path: Path, copy: Path) -> None:
    import av

    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    try:
        with av.open(f"file:{path}", options=options, metadata_errors="ignore") as container:
            frames = _frames(container, path)
            if (first := next(frames, None)) is None:
                raise Error(f"{path.name} has no sound track.")
            rate = first.sample_rate
            channels = min(len(first.layout.channels), 2)
            check_limits(path, rate, (container.duration or 0) / av.time_base)
            with soundfile.SoundFile(copy, "w", rate, channels, "PCM_16") as file:
                for frame in _converted(chain([first], frames), rate, "mono" if channels == 1 else "stereo"):
                    file.write(frame.to_ndarray().reshape(-1, channels))
                    check_limits(path, rate, file.frames / rate)
    except av.FFmpegError as error:
        raise _unreadable(path, str(error.strerror)) from None


def _frames(container: Any, path: Path) -> Iterator[Any]:
    import av

    if not container.streams.audio:
        return
    packets = 0
    damaged = 0
    for packet in container.demux(container.streams.audio[0]):
        packets += 1
        try:
            yield from packet.decode()
        except av.InvalidDataError:
            damaged += 1
    if damaged > 1 + _MOST_DAMAGED_SHARE * packets:
        raise _unreadable(path, f"{damaged} of its {packets} packets are damaged")


def _converted(frames: Iterator[Any], rate: int, layout: str) -> Iterator[Any]:
    """As 16-bit samples, a second at a time. Files that were joined may change their format midway."""
    import av

    for _, run in groupby(frames, lambda frame: (frame.sample_rate, frame.layout.name, frame.format.name)):
        converter = av.AudioResampler("s16", layout, rate, frame_size=rate)
        for frame in chain(run, [None]):
            yield from converter.resample(frame)


def _with_ffmpeg(path: Path, copy: Path) -> None:
    source = ["-format_whitelist", _CONTAINERS, "-protocol_whitelist", "file", "-i", f"file:{path}"]

    def run(*output: str) -> subprocess.CompletedProcess[str]:
        command = ["ffmpeg", "-nostdin", "-hide_banner", "-nostats", *source, *output]
        return subprocess.run(command, capture_output=True, text=True, errors="replace")

    described = run().stderr
    track = re.search(r"Audio: .*?(\d+) Hz", described)
    if not track and "Stream #" in described:
        raise Error(f"{path.name} has no sound track.")
    if not track:
        raise _unreadable(path, "no header")
    hours = re.search(r"Duration: (\d+):", described)
    least_seconds = 3600 * int(hours[1]) + 1 if hours else 0
    check_limits(path, int(track[1]), least_seconds)
    most_seconds = str(LONGEST_HOURS * 3600 + 1)
    done = run("-map", "0:a:0", "-af", "aformat=channel_layouts=mono|stereo", "-t", most_seconds, f"file:{copy}")
    if done.returncode:
        raise _unreadable(path, done.stderr.strip().rpartition("\n")[2])
