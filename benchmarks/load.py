"""32 clients that ask a server of our own for WAV, against a batch: python -m benchmarks.load

The clients share the server's cores. So they are measured twice: as OpenAI's library, and as bare sockets, which cost
almost nothing. Run this file from another release's folder, with that first on the path, to compare. It needs Linux.
"""

import argparse
import asyncio
import json
import os
import re
import statistics
import subprocess
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, contextmanager
from pathlib import Path

import numpy as np
import openai

import torchtts
from benchmarks.common import TORCHTTS, sentences, table

CLIENTS = 32
_WAV_HEADER = 44  # Bytes.
_LONE_REQUESTS = 40

Ask = Callable[[str], Awaitable[bytes]]
Client = Callable[[int], AbstractAsyncContextManager[list[Ask]]]


@asynccontextmanager
async def openai_clients(port: int) -> AsyncIterator[list[Ask]]:
    async def ask(text: str) -> bytes:
        return (await api.audio.speech.create(model="tts-1", voice="alloy", input=text, response_format="wav")).content

    async with openai.AsyncOpenAI(base_url=f"http://127.0.0.1:{port}/v1", api_key="none", max_retries=0) as api:
        yield [ask] * CLIENTS


class BareClient:
    """For texts of one sentence, whose replies state their length."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.reader = reader
        self.writer = writer

    async def ask(self, text: str) -> bytes:
        body = json.dumps({"input": text, "response_format": "wav"}).encode()
        self.writer.write(
            b"POST /v1/audio/speech HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
        )
        [length] = re.findall(rb"content-length: (\d+)", await self.reader.readuntil(b"\r\n\r\n"))
        return await self.reader.readexactly(int(length))


@asynccontextmanager
async def bare_clients(port: int) -> AsyncIterator[list[Ask]]:
    clients = [BareClient(*await asyncio.open_connection("127.0.0.1", port, limit=2**20)) for _ in range(CLIENTS)]
    yield [client.ask for client in clients]
    for client in clients:
        client.writer.close()


async def ask_all(clients: Client, port: int, texts: list[str]) -> tuple[float, dict[str, bytes]]:
    """The seconds that it takes, and each text's reply."""
    replies = {}
    waiting = iter(texts)

    async def keep_asking(ask: Ask) -> None:
        for text in waiting:
            replies[text] = await ask(text)

    async with clients(port) as asks:
        start = time.perf_counter()
        await asyncio.gather(*map(keep_asking, asks))
        return time.perf_counter() - start, replies


async def lone_delay(port: int, texts: list[str]) -> float:
    """The median seconds until an idle server has answered one sentence."""
    delays = []
    async with bare_clients(port) as [ask, *_]:
        for text in texts:
            await asyncio.sleep(0.02)
            start = time.perf_counter()
            await ask(text)
            delays.append(time.perf_counter() - start)
    return statistics.median(delays)


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def is_same(reply: bytes, speech: torchtts.Speech) -> bool:
    wave = np.frombuffer(reply[_WAV_HEADER:], "<i2") / 32767
    return len(wave) == len(speech.audio) and np.allclose(wave, speech.audio, atol=2e-4)


def one_round(voice: torchtts.Voice, clients: Client, port: int, pid: int, texts: list[str]) -> list[float]:
    """Times real time in a batch and when served, their ratio by the clock and by CPU time, and the right replies."""
    start = time.perf_counter()
    cpu_before = time.process_time()
    expected = voice.synthesize_batch(texts)
    batch_seconds = time.perf_counter() - start
    batch_cpu = time.process_time() - cpu_before

    cpu_before = cpu_seconds(pid)
    served_seconds, replies = asyncio.run(ask_all(clients, port, texts))
    served_cpu = cpu_seconds(pid) - cpu_before

    audio = sum(speech.duration for speech in expected)
    right = statistics.mean(is_same(replies[text], speech) for text, speech in zip(texts, expected, strict=True))
    shares = [batch_seconds / served_seconds, batch_cpu / served_cpu, right]
    return [audio / batch_seconds, audio / served_seconds, *(100.0 * share for share in shares)]


@contextmanager
def server_of(voice: str | None) -> Iterator[tuple[int, int]]:
    """Its port and its process's id. This uses nothing that an earlier release lacks."""
    command = [*TORCHTTS, "serve", "--port", "0", *(["--voice", voice] if voice else [])]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            announcement = next(line for line in server.stderr or () if "http://" in line)
            yield int(re.findall(r":(\d+)", announcement)[0]), server.pid
        finally:
            server.kill()


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice")
    arguments.add_argument("--requests", type=int, default=320, help="in each round")
    arguments.add_argument("--rounds", type=int, default=5)
    options = arguments.parse_args()
    voice = torchtts.Voice.load(options.voice)
    seeds = iter(range(1000))
    rows = []
    with server_of(options.voice) as (port, pid):
        for name, clients in (("bare sockets", bare_clients), ("OpenAI's library", openai_clients)):
            counts = [3 * CLIENTS] + options.rounds * [options.requests]  # The first warms both sides up.
            _, *rounds = (one_round(voice, clients, port, pid, sentences(count, next(seeds))) for count in counts)
            rows.append((name, *map(statistics.median, zip(*rounds, strict=True))))
        delay = asyncio.run(lone_delay(port, sentences(_LONE_REQUESTS, next(seeds))))
    header = ("clients", "batch × real time", "served × real time", "% of a batch", "% by CPU time", "% right")
    print(table(header, rows))
    print(f"An idle server answers a sentence in {1000 * delay:.1f} ms.")


if __name__ == "__main__":
    main()
