"""Hang up on clients that have stopped reading, so that they do not keep their places for ever."""

import asyncio
import socket
from contextlib import suppress
from typing import cast

_SEND_BUFFER = 2**17  # Bytes. The system's own grows to minutes of audio, which would hide a slow reader's progress.
_CHECKS = 10  # Within the time that a client is given.


class StallWatch(asyncio.Protocol):
    """Stands before any protocol, and drops the connection once its client has taken no byte for `seconds`."""

    def __init__(self, inner: asyncio.Protocol, seconds: float) -> None:
        self._inner = inner
        self._seconds = seconds
        self._timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(0)  # So writing is paused whenever a byte waits.
        with suppress(OSError):  # The client may have gone already.
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        self._inner.connection_made(transport)

    def pause_writing(self) -> None:
        self._check(unsent_before=0, checks_left=_CHECKS)
        self._inner.pause_writing()

    def resume_writing(self) -> None:
        self._stop_checking()
        self._inner.resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_checking()
        self._inner.connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._inner.data_received(data)

    def eof_received(self) -> bool | None:
        return self._inner.eof_received()

    def _check(self, unsent_before: int, checks_left: int) -> None:
        unsent = self._transport.get_write_buffer_size()
        if unsent != unsent_before:
            checks_left = _CHECKS
        if checks_left:
            loop = asyncio.get_running_loop()
            self._timer = loop.call_later(self._seconds / _CHECKS, self._check, unsent, checks_left - 1)
        else:
            self._transport.abort()

    def _stop_checking(self) -> None:
        if self._timer:
            self._timer.cancel()
