"""Writing audio files and streams."""

import base64
import io
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from torchtts._support.extras import needs_extra
from torchtts.errors import Error
from torchtts.io.background import Write, in_background
from torchtts.io.files import replacing
from torchtts.io.sndfile import sndfile_encoder
from torchtts.io.tags import riff_chunk

SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".aac")
OPUS_RATES = (8000, 12_000, 16_000, 24_000, 48_000)
_RATES = {
    ".mp3": (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000),
    ".opus": OPUS_RATES,
    ".aac": (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000),
}
LARGEST_WAV = 2**32 - 2**14  # Bytes of samples: a WAV header counts them, and its tags, in 32 bits.
_UNKNOWN_SIZE = 0xFFFFFFFF
_LONGEST_TAG = 500  # Characters.
_KNEE = 0.9  # Of full scale: where `limit` starts to bend peaks.
_CEILING = 0.99  # Of full scale: what they approach.
_BLOCK = 2**16  # Samples written at once. The Vorbis encoder crashes on very long blocks.
_LEAST_SECONDS = 0.01  # Of silence in a file with no audio, since players can open only a WAV that is empty.

_WriteSamples = Callable[[NDArray[np.int16]], None]


def limit(wave: Tensor) -> Tensor:
    """Bend peaks so that they never reach full scale."""
    held = wave.clamp(-_KNEE, _KNEE)
    excess = wave - held
    return held.addcdiv_(excess, excess.abs().mul_(1 / (_CEILING - _KNEE)).add_(1))


def pcm(audio: Tensor) -> NDArray[np.int16]:
    """In NumPy, since torch would wake its own threads, which then compete with those that speak."""
    scaled = np.clip(audio.detach().cpu().numpy(), -1, 1)
    scaled *= 32767
    return np.rint(scaled, out=scaled).astype(np.int16)


def pcm_bytes(audio: Tensor) -> bytes:
    return pcm(audio).astype("<i2", copy=False).tobytes()


def wav_header(sample_rate: int, size: int | None = None, tags: Mapping[str, str] | None = None) -> bytes:
    """For `size` bytes of mono 16-bit samples, or open-ended."""
    # The chunk's length, integer samples, one channel, samples a second, bytes a second, bytes a sample, and bits.
    layout = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, sample_rate, 2 * sample_rate, 2, 16)
    data = struct.pack("<4sI", b"data", _UNKNOWN_SIZE if size is None else size)
    chunks = b"WAVE" + layout + riff_chunk(tags or {}) + data
    return struct.pack("<4sI", b"RIFF", _UNKNOWN_SIZE if size is None else len(chunks) + size) + chunks


def holdable_rate(suffix: str, sample_rate: int) -> int:
    """The nearest rate, at or above this one if possible, that a format can hold."""
    rates = _RATES.get(suffix.lower(), (sample_rate,))
    return next((rate for rate in rates if rate >= sample_rate), rates[-1])


def check_format(suffix: str, sample_rate: int) -> None:
    if suffix.lower() not in SUFFIXES:
        hint = " For an .m4b, use torchtts book." if suffix.lower() == ".m4b" else ""
        raise Error(f'Cannot write "{suffix}" audio. End the name with {", ".join(SUFFIXES)}.{hint}')
    if holdable_rate(suffix, sample_rate) != sample_rate:
        rates = ", ".join(map(str, _RATES[suffix.lower()]))
        raise Error(f"{suffix} cannot hold {sample_rate} Hz. Set the sample rate to one of {rates}.")


@contextmanager
def encoder(file: BinaryIO, sample_rate: int, suffix: str, tags: Mapping[str, str] | None = None) -> Iterator[Write]:
    """Gives a function that appends audio (samples,) to an empty `file`, which may be a pipe.

    The `suffix` has passed `check_format`, or is ".aiff" or ".au", which only MaryTTS's clients ask for. The `tags` are
    "title", "artist", "album", "tracknumber" and "genre". AAC holds none.
    """
    suffix = suffix.lower()
    kept_tags = {name: _storable(value) for name, value in (tags or {}).items() if value}
    is_empty = True
    with _sample_encoder(file, sample_rate, suffix, kept_tags) as write_samples:

        def write(audio: Tensor) -> None:
            nonlocal is_empty
            for start in range(0, len(audio), _BLOCK):
                write_samples(pcm(audio[start : start + _BLOCK]))
                is_empty = False

        yield write
        if is_empty and suffix != ".wav":
            write(torch.zeros(round(_LEAST_SECONDS * sample_rate)))


@contextmanager
def audio_writer(
    path: Path, sample_rate: int, tags: Mapping[str, str] | None = None, *, suffix: str | None = None
) -> Iterator[Write]:
    """Like `encoder`, for a file that appears only when it is complete.

    All but WAV is encoded on another thread, so the caller must not change audio that it has handed over.
    """
    suffix = suffix or path.suffix
    check_format(suffix, sample_rate)
    with replacing(path) as temporary, temporary.open("wb") as file:
        writer = encoder(file, sample_rate, suffix, tags)
        with writer if suffix.lower() == ".wav" else in_background(writer) as write:
            yield write


def encode(audio: Tensor, sample_rate: int, suffix: str) -> bytes:
    check_format(suffix, sample_rate)
    buffer = io.BytesIO()
    with encoder(buffer, sample_rate, suffix) as write:
        write(audio)
    return buffer.getvalue()


def audio_element(audio: Tensor, sample_rate: int) -> str:
    """An HTML player that holds its own sound."""
    data = base64.b64encode(encode(audio, sample_rate, ".wav")).decode()
    return f'<audio controls src="data:audio/wav;base64,{data}"></audio>'


def write_audio(path: Path, audio: Tensor, sample_rate: int, kind: str) -> None:
    """Store a recording (samples,), as 16-bit integers or floats. `kind` is "WAV" or "FLAC"."""
    with path.open("wb") as file, sndfile_encoder(file, sample_rate, f".{kind.lower()}", {}) as write:
        for block in audio.split(_BLOCK):
            write(block.numpy())


def _storable(tag: str) -> str:
    return tag[:_LONGEST_TAG].replace("\0", " ").encode("utf-8", "replace").decode()


def _sample_encoder(
    file: BinaryIO, sample_rate: int, suffix: str, tags: Mapping[str, str]
) -> AbstractContextManager[_WriteSamples]:
    """The quickest one that is installed."""
    if suffix == ".wav":
        return _wav_encoder(file, sample_rate, tags)
    if suffix not in (".mp3", ".opus", ".aac"):
        return sndfile_encoder(file, sample_rate, suffix, tags)
    with needs_extra("media"):
        try:
            from torchtts.io.ffmpeg import ffmpeg_encoder
        except ModuleNotFoundError:
            if suffix == ".aac":
                raise
            return sndfile_encoder(file, sample_rate, suffix, tags)
    return ffmpeg_encoder(file, sample_rate, suffix, tags)


@contextmanager
def _wav_encoder(file: BinaryIO, sample_rate: int, tags: Mapping[str, str]) -> Iterator[_WriteSamples]:
    """On a pipe, the header stays open-ended."""
    size = 0

    def write(samples: NDArray[np.int16]) -> None:
        nonlocal size
        size += samples.nbytes
        if size > LARGEST_WAV and file.seekable():
            hours = LARGEST_WAV / 2 / sample_rate / 3600
            raise Error(f"A WAV file holds at most 4 GB, or {hours:.0f} hours. Write FLAC: end the name with .flac.")
        file.write(samples.astype("<i2", copy=False).tobytes())

    file.write(wav_header(sample_rate, None, tags))
    yield write
    if file.seekable():
        file.seek(0)
        file.write(wav_header(sample_rate, size, tags))
