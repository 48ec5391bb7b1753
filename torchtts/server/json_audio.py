"""Audio inside JSON, as Base64: with the times of its words, or as a stream of events."""

import base64
import json
import math
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import aclosing

from torchtts.io.timings import timings_to_json
from torchtts.server.batcher import Stretches
from torchtts.server.formats import whole_file
from torchtts.server.replies import Body
from torchtts.synthesis.speech import Speech


async def send_timed(stretches: Stretches, kind: str, body: Body) -> None:
    """One JSON object, which is written in parts so that its audio is never all in memory."""
    timeline = _Timeline()
    async with aclosing(stretches):
        first, _ = await anext(stretches)
        async with whole_file(first, stretches, kind, timeline.add) as (size, blocks):
            about = {"format": kind, "sample_rate": first.sample_rate, "duration": timeline.samples / first.sample_rate}
            fields = [f'"{name}": {json.dumps(value)}' for name, value in about.items()] + timeline.fields()
            opening = b'{"audio": "'
            ending = f'", {", ".join(fields)}}}'.encode()
            body.size = len(opening) + 4 * math.ceil(size / 3) + len(ending)
            await body.write(opening)
            for block in blocks:
                await body.write(base64.b64encode(block))
            await body.write(ending)


class _Timeline:
    """The words, phones and marks of the stretches so far. As JSON text, they take a fraction of the memory."""

    def __init__(self) -> None:
        self.samples = 0
        self._tiers: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, speech: Speech) -> None:
        self.samples += len(speech.audio)
        for name, spans in timings_to_json(speech.words, speech.phones, speech.marks).items():
            self._tiers[name].append(json.dumps(spans).removeprefix("[").removesuffix("]"))

    def fields(self) -> list[str]:
        return [f'"{name}": [{", ".join(filter(None, parts))}]' for name, parts in self._tiers.items()]


async def send_events(send_audio: Callable[[Body], Awaitable[None]], characters: int, body: Body) -> None:
    """OpenAI's events. There are no tokens here, so the usage counts the input's characters, and no output."""

    async def send_delta(data: bytes) -> None:
        if data:
            await body.write(_event("speech.audio.delta", audio=base64.b64encode(data).decode()))

    await send_audio(Body(send_delta))
    usage = {"input_tokens": characters, "output_tokens": 0, "total_tokens": characters}
    await body.write(_event("speech.audio.done", usage=usage))


def _event(kind: str, **fields: object) -> bytes:
    return f"data: {json.dumps({'type': kind, **fields})}\n\n".encode()
