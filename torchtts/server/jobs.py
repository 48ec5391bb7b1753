"""Speak the sentences that are waiting together as one batch."""

import asyncio
import time
from collections import defaultdict
from dataclasses import dataclass
from itertools import islice

from torchtts import kernels
from torchtts._support.threads import serial_threads, thread_count
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.sentences import Draft

_LEAST_SHARE = 50.0  # Seconds of speech. Less is not worth dividing among threads.
_MOST_SHARE = 150.0  # Seconds of speech in one batch, which bounds its memory and its time.
_TURNAROUND = 0.004  # Seconds to send a reply and read the same client's next request.


@dataclass(frozen=True)
class Job:
    """A few sentences of one request, which last about `seconds` and start `start` samples into its text."""

    synthesizer: Synthesizer
    drafts: list[Draft]
    seconds: float
    start: int
    result: asyncio.Future[Speech]


class JobQueue:
    """A free thread speaks its share of what is waiting. A job whose result was cancelled is not spoken."""

    def __init__(self) -> None:
        self.batches = 0
        self._thread_count = thread_count()
        self._threads = serial_threads(self._thread_count)
        self._waiting: list[Job] = []
        self._running: set[asyncio.Task[None]] = set()
        # Clients that were answered together often ask again. Starting with the first would waste a batch on it.
        self._expected_jobs = 0
        self._expected_until = 0.0

    def add(self, job: Job) -> None:
        self._waiting.append(job)
        asyncio.get_running_loop().call_soon(self._start_shares)  # Lets requests that have already arrived join.

    def _start_shares(self) -> None:
        self._waiting = [job for job in self._waiting if not job.result.done()]
        while self._waiting and len(self._running) < self._thread_count:
            patience = self._expected_until - time.monotonic()
            if len(self._waiting) < self._expected_jobs and patience > 0:
                asyncio.get_running_loop().call_later(patience, self._start_shares)
                return
            self._expected_jobs = 0
            task = asyncio.create_task(self._speak_share(self._take_share()))
            self._running.add(task)
            task.add_done_callback(self._free_thread)

    def _free_thread(self, task: asyncio.Task[None]) -> None:
        self._running.remove(task)
        self._start_shares()

    def _take_share(self) -> list[Job]:
        even_share = sum(job.seconds for job in self._waiting) / self._thread_count
        seconds_left = min(max(even_share, _LEAST_SHARE), _MOST_SHARE)
        share = []
        while self._waiting and seconds_left > 0:
            share.append(self._waiting.pop(0))
            seconds_left -= share[-1].seconds
        return share

    async def _speak_share(self, share: list[Job]) -> None:
        batches = defaultdict(list)
        for job in share:
            batches[id(job.synthesizer.runner)].append(job)
        for jobs in batches.values():
            await self._speak_batch(jobs)
        self._expected_jobs = len(share)
        self._expected_until = time.monotonic() + _TURNAROUND * len(share)

    async def _speak_batch(self, jobs: list[Job]) -> None:
        self.batches += 1
        try:
            speeches = await asyncio.get_running_loop().run_in_executor(self._threads, _speak, jobs)
        except Exception as error:
            if len(jobs) > 1:  # One request's fault must not be the others'.
                for job in jobs:
                    await self._speak_batch([job])
            elif not jobs[0].result.done():
                jobs[0].result.set_exception(error)
        else:
            for job, speech in zip(jobs, speeches, strict=True):
                if not job.result.done():
                    job.result.set_result(speech)


@kernels.when_ready()
def _speak(jobs: list[Job]) -> list[Speech]:
    synthesizer = jobs[0].synthesizer
    pieces = iter(synthesizer.pieces([draft for job in jobs for draft in job.drafts]))
    return [synthesizer.speech(list(islice(pieces, len(job.drafts))), job.start) for job in jobs]
