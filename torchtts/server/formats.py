"""Encode audio as it comes."""

import asyncio
import io
from collections.abc import AsyncGenerator
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing

from torchtts.io.audio import encode, encoder, pcm_bytes, wav_header
from torchtts.server.batcher import Stretches
from torchtts.synthesis.speech import Speech

MEDIA_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "aac": "audio/aac",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}


async def as_file(speech: Speech, kind: str) -> bytes:
    if kind not in ("pcm", "wav"):  # These two are too quick to be worth a thread.
        return await asyncio.to_thread(encode, speech.audio, speech.sample_rate, f".{kind}")
    samples = pcm_bytes(speech.audio)
    return samples if kind == "pcm" else wav_header(speech.sample_rate, len(samples)) + samples


async def as_stream(first: Speech, rest: Stretches, kind: str) -> AsyncGenerator[bytes]:
    """FLAC needs its length first, so it comes only at the end."""
    async with aclosing(rest):
        if kind in ("pcm", "wav"):
            yield wav_header(first.sample_rate) * (kind == "wav") + pcm_bytes(first.audio)
            async for speech, _ in rest:
                yield pcm_bytes(speech.audio)
            return
        buffer, sent, speech, is_last = io.BytesIO(), 0, first, False
        # The thread is left first, so a cancelled request waits for its last write before it closes the encoder.
        with encoder(buffer, first.sample_rate, f".{kind}") as write, ThreadPoolExecutor(1) as thread:
            while True:
                await asyncio.wrap_future(thread.submit(write, speech.audio))
                fresh = b"" if kind == "flac" else bytes(buffer.getbuffer()[sent:])
                sent += len(fresh)
                yield fresh
                if is_last:
                    break
                speech, is_last = await anext(rest)
        yield buffer.getvalue()[sent:]
