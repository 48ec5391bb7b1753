"""Clients that hang up or stop reading, against a server in this process, whose work can be counted."""

import asyncio
import socket

import pytest

from benchmarks.hang_ups import requests
from tests.server.in_process import served
from torchtts.server import limits
from torchtts.server.batcher import Batcher
from torchtts.server.stalls import StallWatch

REQUESTS = requests("The tide is out. Boats lie on the sand. " * 400)


async def until(condition):
    while not condition():
        await asyncio.sleep(0.002)


def ask(ports, name):
    scheme, data = REQUESTS[name]
    client = socket.create_connection(("127.0.0.1", ports[scheme]))
    client.sendall(data)
    return client


def test_the_work_stops_when_the_client_has_gone(voice, monkeypatch):
    monkeypatch.setattr(limits, "_STRETCH", 1.0)
    batcher = Batcher({"voice": voice})

    async def hang_up(ports, name):
        before = batcher.queue.batches
        with ask(ports, name):
            await until(lambda: batcher.queue.batches > before)
            at_hang_up = batcher.queue.batches
        await until(lambda: not batcher.active)
        assert batcher.queue.batches - at_hang_up <= 4, name  # Of 800.

    async def run():
        async with served(batcher) as ports:
            for name in REQUESTS:
                await hang_up(ports, name)

    asyncio.run(run())


@pytest.mark.parametrize("name", ["speech wav audio", "wyoming whole"])
def test_a_client_that_stops_reading_is_dropped(voice, name):
    batcher = Batcher({"voice": voice})

    async def run():
        async with served(batcher, 0.1) as ports:
            with ask(ports, name):
                await until(lambda: batcher.active)
                await until(lambda: not batcher.active)

    asyncio.run(run())
    assert batcher.queue.batches <= 8  # Of over thirty.


def test_a_slow_reader_is_not_dropped():
    class Sender(asyncio.Protocol):
        def connection_made(self, transport):
            transport.write(bytes(2**21))
            transport.close()

    async def run():
        loop = asyncio.get_running_loop()
        async with await loop.create_server(lambda: StallWatch(Sender(), 0.3), "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            received = 0
            while block := await reader.read(2**15):
                received += len(block)
                await asyncio.sleep(0.012)
            writer.close()
        return received

    assert asyncio.run(run()) == 2**21
