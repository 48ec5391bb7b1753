"""Encode on another thread while speaking goes on."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager

from torch import Tensor

Write = Callable[[Tensor], None]  # Appends audio (samples,).

_MOST_WAITING = 2  # Blocks. More would only take memory.


class WriterThread:
    """Opens a writer, writes to it and closes it, all on one thread of its own.

    So nothing can close an encoder while it is at work, which would end the process. No method waits.
    """

    def __init__(self, writer: AbstractContextManager[Write]) -> None:
        self._writer = writer
        self._thread = ThreadPoolExecutor(1)
        self._is_abandoned = False
        self.opened = self._thread.submit(writer.__enter__)

    def write(self, audio: Tensor) -> Future[None]:
        """The caller must not change `audio` (samples,) afterwards."""
        return self._thread.submit(self._write, audio)

    def close(self, error: BaseException | None = None) -> Future[None]:
        """With an `error`, the blocks that still wait are dropped, and the writer is told that it failed."""
        self._is_abandoned = error is not None
        closed = self._thread.submit(self._close, error)
        self._thread.shutdown(wait=False)
        return closed

    def _write(self, audio: Tensor) -> None:
        if not self._is_abandoned:
            self.opened.result()(audio)

    def _close(self, error: BaseException | None) -> None:
        self.opened.result()
        if error is None:
            self._writer.__exit__(None, None, None)
        else:
            self._writer.__exit__(type(error), error, error.__traceback__)


@contextmanager
def in_background(writer: AbstractContextManager[Write]) -> Iterator[Write]:
    """The same writer, whose function returns before the audio is written. A failure is raised a little later."""
    thread = WriterThread(writer)
    waiting: deque[Future[None]] = deque()

    def write(audio: Tensor) -> None:
        waiting.append(thread.write(audio))
        if len(waiting) > _MOST_WAITING:
            waiting.popleft().result()

    try:
        thread.opened.result()
        yield write
        for block in waiting:
            block.result()
    except BaseException as error:
        thread.close(error).exception()  # Waits, and lets the first failure be the one that is raised.
        raise
    thread.close().result()
