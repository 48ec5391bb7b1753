"""Encode audio as it comes, and keep little of it in memory."""

import asyncio
import io
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import aclosing, asynccontextmanager, contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO, BinaryIO, cast

from torch import Tensor

from torchtts.io.audio import encoder, pcm_bytes
from torchtts.io.background import Write, WriterThread
from torchtts.server.batcher import Stretches
from torchtts.server.replies import Body
from torchtts.synthesis.speech import Speech

MEDIA_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "aac": "audio/aac",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}
_UNCOMPRESSED = ("pcm", "wav", "aiff", "au")  # They are too quick to be worth a thread.
_MOST_IN_MEMORY = 2**20  # Bytes. A longer reply that must be whole before it is sent waits in a temporary file.
_BLOCK = 3 * 2**15  # Bytes sent at once. Base64 needs a multiple of three.


async def send_audio(stretches: Stretches, kind: str, body: Body, *, is_whole: bool = False) -> None:
    """Stream it from the first stretch on, unless that is the only one, or the file must be whole to be right."""
    async with aclosing(stretches):
        first, is_only = await anext(stretches)
        if not is_whole and not is_only:
            await _stream(first, stretches, kind, body)
            return
        async with whole_file(first, stretches, kind) as (size, blocks):
            body.size = size
            for block in blocks:
                await body.write(block)


@asynccontextmanager
async def whole_file(
    first: Speech, rest: Stretches, kind: str, notice: Callable[[Speech], None] = lambda speech: None
) -> AsyncIterator[tuple[int, Iterator[bytes]]]:
    """Gives the size and the bytes of one file of all the speech. `notice` is shown each stretch."""
    with SpooledTemporaryFile(_MOST_IN_MEMORY) as file:
        async with _encoding(cast(BinaryIO, file), first.sample_rate, kind) as write:
            notice(first)
            await write(first.audio)
            async for speech, _ in rest:
                notice(speech)
                await write(speech.audio)
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        yield size, _blocks(file)


async def _stream(first: Speech, rest: Stretches, kind: str, body: Body) -> None:
    pipe = _Pipe()

    async def send_encoded() -> None:
        for block in _blocks(io.BytesIO(pipe.take())):
            await body.write(block)

    async with _encoding(pipe, first.sample_rate, kind) as write:
        await write(first.audio)
        await send_encoded()
        async for speech, _ in rest:
            await write(speech.audio)
            await send_encoded()
    await send_encoded()


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    while block := file.read(_BLOCK):
        yield block


class _Pipe(io.BytesIO):
    """A file that forgets what has been taken from it, so an encoder cannot go back."""

    def seekable(self) -> bool:
        return False

    def take(self) -> bytes:
        data = self.getvalue()
        self.seek(0)
        self.truncate()
        return data


@asynccontextmanager
async def _encoding(file: BinaryIO, sample_rate: int, kind: str) -> AsyncIterator[Callable[[Tensor], Awaitable[None]]]:
    """Gives a function that appends audio (samples,) to `file`, and leaves the event loop free meanwhile."""
    writer = _bare_writer(file) if kind == "pcm" else encoder(file, sample_rate, f".{kind}")
    if kind in _UNCOMPRESSED:
        with writer as write_now:

            async def write(audio: Tensor) -> None:
                write_now(audio)

            yield write
        return
    thread = WriterThread(writer)
    failure = None
    try:
        yield lambda audio: asyncio.wrap_future(thread.write(audio))
    except BaseException as error:
        failure = error
        raise
    finally:
        await asyncio.shield(asyncio.wrap_future(thread.close(failure)))


@contextmanager
def _bare_writer(file: BinaryIO) -> Iterator[Write]:
    def write(audio: Tensor) -> None:
        file.write(pcm_bytes(audio))

    yield write
