"""Streams for asyncio. Nothing here blocks the event loop."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterable, Iterator
from dataclasses import dataclass

from torchtts.synthesis.arriving import ArrivingText
from torchtts.synthesis.speech import Speech

_PATIENCE = 0.5  # Seconds without a new bit, after which a sentence that has surely ended is spoken.


@dataclass(frozen=True)
class _End:
    """Follows a source's last bit, with the error that ended it, if one did."""

    error: BaseException | None = None


async def speak_async(text: ArrivingText, bits: AsyncIterable[str]) -> AsyncGenerator[Speech, None]:
    """Like `ArrivingText.speak`, with all the work on other threads."""
    arrivals: asyncio.Queue[str | _End] = asyncio.Queue(maxsize=1)
    # A task of its own reads the bits, because a timeout around the source would cancel it.
    reader = asyncio.create_task(_read_into(arrivals, bits))
    try:
        while True:
            try:
                async with asyncio.timeout(_PATIENCE):
                    arrival = await arrivals.get()
            except TimeoutError:
                async for speech in off_the_loop(text.pause()):
                    yield speech
                arrival = await arrivals.get()
            if isinstance(arrival, _End) and arrival.error:
                raise arrival.error
            async for speech in off_the_loop(text.finish() if isinstance(arrival, _End) else text.feed(arrival)):
                yield speech
            if isinstance(arrival, _End):
                return
    finally:
        if reader.cancel():
            await asyncio.wait([reader])


async def off_the_loop(speeches: Iterator[Speech]) -> AsyncGenerator[Speech, None]:
    """Take each step on another thread. After a cancellation, that thread ends its step, and nothing follows."""
    while (speech := await asyncio.to_thread(next, speeches, None)) is not None:
        yield speech


async def _read_into(arrivals: asyncio.Queue[str | _End], bits: AsyncIterable[str]) -> None:
    try:
        async for bit in bits:
            await arrivals.put(bit)
    except (Exception, asyncio.CancelledError) as error:
        task = asyncio.current_task()
        if task and task.cancelling():  # Nobody is listening any more.
            raise
        await arrivals.put(_End(error))
    else:
        await arrivals.put(_End())
