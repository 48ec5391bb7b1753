import asyncio
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import torch

from torchtts.server import formats


def test_a_cancelled_reply_closes_its_encoder_only_after_the_last_write(monkeypatch):
    steps = []
    is_writing = threading.Event()

    def write(audio):
        is_writing.set()
        time.sleep(0.1)
        steps.append("written")

    @contextmanager
    def encoder(*_):
        try:
            yield write
        finally:
            steps.append("closed")

    async def stretches():
        yield speech, False
        yield speech, True

    async def hang_up():
        reply = asyncio.ensure_future(formats.send_audio(stretches(), "mp3", body=None))
        await asyncio.to_thread(is_writing.wait)
        reply.cancel()
        with pytest.raises(asyncio.CancelledError):
            await reply

    speech = SimpleNamespace(audio=torch.zeros(100), sample_rate=16_000)
    monkeypatch.setattr(formats, "encoder", encoder)
    asyncio.run(hang_up())
    assert steps == ["written", "closed"]
