"""Hang up on a server of our own at random moments, on every route and format: python -m benchmarks.hang_ups

Afterwards 128 clients stop reading, and one asks for 5,000 digits at half speed with their timings. It needs Linux.
"""

import argparse
import asyncio
import json
import random
import socket
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlencode

import httpx

from benchmarks.common import sentences, table
from benchmarks.fixtures import serving

FORMATS = ("mp3", "opus", "aac", "flac", "wav", "pcm")
CLIENTS = 8
ROUNDS = 10
MOST_REQUESTS = 128
_SENTENCES = 25  # In each request.
_LATEST = 0.5  # Seconds after which a client hangs up at the latest.
_UNFINISHED_SHARE = 0.1  # Of requests, which end before they are all sent.
_PATIENT_SHARE = 0.5  # Of the others, which first wait for audio, so that a slow machine reaches its encoders too.
_FIRST_BYTES = 1000


def post(path: str, body: str, key: str = "") -> bytes:
    data = body.encode()
    headers = f"Host: 127.0.0.1\r\nAuthorization: Bearer {key or 'none'}\r\nContent-Length: {len(data)}"
    return f"POST {path} HTTP/1.1\r\n{headers}\r\n\r\n".encode() + data


def requests(text: str, key: str = "") -> dict[str, tuple[str, bytes]]:
    """Every way to ask for speech, by name: the scheme of its port, and the bytes to send."""
    found = {}
    for kind in FORMATS:
        asked = {"input": text, "response_format": kind}
        found[f"timings {kind}"] = ("http", post("/v1/audio/speech/timings", json.dumps(asked), key))
        for stream in ("audio", "sse"):
            body = json.dumps(asked | {"stream_format": stream})
            found[f"speech {kind} {stream}"] = ("http", post("/v1/audio/speech", body, key))
    for kind in ("WAVE_FILE", "AIFF_FILE", "AU_FILE"):
        found[f"process {kind}"] = ("http", post("/process", urlencode({"INPUT_TEXT": text, "AUDIO": kind}), key))
    found["wyoming whole"] = ("tcp", _event("synthesize", text=text))
    streamed = _event("synthesize-start") + _event("synthesize-chunk", text=text) + _event("synthesize-stop")
    found["wyoming streamed"] = ("tcp", streamed)
    return found


def _event(kind: str, **data: str) -> bytes:
    return json.dumps({"type": kind, "data": data}).encode() + b"\n"


async def hang_up(port: int, data: bytes, chance: random.Random) -> None:
    """A client that has left bytes unread resets its connection, and one that has read them all closes it."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    if chance.random() < _UNFINISHED_SHARE:
        writer.write(data[: chance.randrange(len(data))])
    else:
        writer.write(data)
        if chance.random() < _PATIENT_SHARE:
            await reader.readexactly(_FIRST_BYTES)
    is_reading = chance.random() < 0.5
    with suppress(TimeoutError):
        async with asyncio.timeout(chance.uniform(0, _LATEST)):
            while is_reading and await reader.read(2**16):
                pass
            await asyncio.sleep(_LATEST)
    writer.close()


async def hang_up_often(ports: Mapping[str, int], count: int, seed: int, key: str = "") -> None:
    ways = list(requests(" ".join(sentences(_SENTENCES, seed)), key).values())
    numbers = iter(range(count))

    async def client() -> None:
        for number in numbers:
            scheme, data = ways[number % len(ways)]
            await hang_up(ports[scheme], data, random.Random(f"{seed} {number}"))

    await asyncio.gather(*(client() for _ in range(CLIENTS)))


def usage(pid: int) -> tuple[int, int, int, int]:
    """A process's MB now and at its peak, its threads, and its open files."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    now, peak = (int(status[name].split()[0]) // 1024 for name in ("VmRSS", "VmHWM"))
    return now, peak, int(status["Threads"]), len(list(Path(f"/proc/{pid}/fd").iterdir()))


def seconds_until_idle(web: httpx.Client) -> float:
    start = time.perf_counter()
    while web.get("/health").json()["active"]:
        if time.perf_counter() - start > 300:
            sys.exit("The server is still at work for clients that have gone.")
        time.sleep(0.05)
    return time.perf_counter() - start


def stall(web: httpx.Client, port: int) -> float:
    """The seconds until clients that read nothing have all lost their places."""
    _, data = requests(" ".join(sentences(300)))["speech wav audio"]
    with ExitStack() as clients:
        for _ in range(MOST_REQUESTS):
            clients.enter_context(socket.create_connection(("127.0.0.1", port))).sendall(data)
        return seconds_until_idle(web)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--count", type=int, default=1000)
    each_round = arguments.parse_args().count // ROUNDS
    with (
        serving("serve", "--wyoming-port", 0) as (server, ports),
        httpx.Client(base_url=f"http://127.0.0.1:{ports['http']}", timeout=300) as web,
    ):
        rows = []
        for seed in range(ROUNDS):
            asyncio.run(hang_up_often(ports, each_round, seed))
            rows.append((f"{(seed + 1) * each_round} hang-ups", seconds_until_idle(web), *usage(server.pid)))
        web.post("/v1/audio/speech/timings", json={"input": "7" * 5000, "speed": 0.5}).raise_for_status()
        rows.append(("5,000 digits", seconds_until_idle(web), *usage(server.pid)))
        rows.append((f"{MOST_REQUESTS} stalled", stall(web, ports["http"]), *usage(server.pid)))
        web.post("/v1/audio/speech", json={"input": "Still here."}).raise_for_status()
    print(table(("after", "seconds until idle", "MB", "peak MB", "threads", "open files"), rows))


if __name__ == "__main__":
    main()
