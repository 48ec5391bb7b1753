"""Speak the requests that arrive together as one batch."""

import asyncio
import re
from collections import defaultdict
from collections.abc import AsyncGenerator, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from torchtts import kernels
from torchtts._support.threads import serial_threads, thread_count
from torchtts.data.utterance import RATES
from torchtts.errors import Error
from torchtts.synthesis.options import styled, within
from torchtts.synthesis.silences import silence
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer, growing_groups
from torchtts.text.sentences import Draft
from torchtts.voice.library import same_language
from torchtts.voice.voice import Voice

LONGEST_TEXT = 20_000
MOST_SILENCE = 600.0  # Seconds of breaks in one request.
MOST_REQUESTS = 128
_WORTH_A_THREAD = 16  # Requests.
_TURNAROUND = 0.008  # Seconds to send a reply and read the next request.
# Clients written for OpenAI ask for these.
_OPENAI_VOICES = "alloy ash ballad cedar coral echo fable marin nova onyx sage shimmer verse default".split()
_MARY_VOICE = re.compile(r"(cmu|dfki|bits\d|enst|istc|upmc)-.*")  # And those written for MaryTTS for these.

Stretches = AsyncGenerator[tuple[Speech, bool]]  # Speech as it comes, each stretch with whether it is the last.


class Busy(Error):
    """Too many requests at once."""


@dataclass
class _Job:
    synthesizer: Synthesizer
    drafts: list[Draft]
    result: "asyncio.Future[Speech]"


class Batcher:
    """A free thread speaks its share of what is waiting. A request hands in a few sentences at a time, and only when
    its client has taken the last ones, so a slow or departed client costs nothing."""

    def __init__(self, voices: Mapping[str, Voice]) -> None:
        self.voices, self.active, self.batches = voices, 0, 0
        self._waiting: list[_Job] = []
        self._most_workers = thread_count()
        self._threads = serial_threads(self._most_workers)
        self._workers: list[asyncio.Task[None]] = []

    def voice(self, name: str | None, language: str | None = None) -> Voice:
        """The one of that name. Without a name, the first that speaks the `language`, or else the very first."""
        if name and name in self.voices:
            return self.voices[name]
        if name and name.lower() not in _OPENAI_VOICES and not _MARY_VOICE.fullmatch(name):
            raise Error(f'There is no voice "{name[:60]}". The voices are {", ".join(self.voices)}.')
        speakers = (voice for voice in self.voices.values() if same_language(voice.frontend.language.code, language))
        return next(speakers, next(iter(self.voices.values())))

    @contextmanager
    def admitted(self) -> Iterator[None]:
        if self.active >= MOST_REQUESTS:
            raise Busy(f"{MOST_REQUESTS} requests are being spoken already. Try again shortly.")
        self.active += 1
        try:
            yield
        finally:
            self.active -= 1

    async def speak(
        self,
        voice: Voice,
        text: str,
        rate: float = 1.0,
        sample_rate: int | None = None,
        method: str = "hybrid",
        *,
        ssml: bool = False,
    ) -> Stretches:
        """There is always at least one stretch. Each one's times count from its own start."""
        if len(text) > LONGEST_TEXT:
            raise Error(f"The text has {len(text)} characters, and the limit is {LONGEST_TEXT}. Send it in parts.")
        shared = voice.synthesizer(sample_rate=sample_rate, method=method, ssml=ssml)
        rate = within("rate", rate, RATES)
        with self.admitted():
            groups = growing_groups(_with_bounded_silence(shared.read(text)) if ssml else shared.read(text))
            group: list[Draft] | None = next(groups, [])
            while group is not None:
                for draft in group:  # With the rate in the words, requests at any speed share a batch.
                    draft.sentence = styled(draft.sentence, rate, 0.0)
                job = _Job(shared, group, asyncio.get_running_loop().create_future())
                group = next(groups, None)
                self._waiting.append(job)
                self._workers = [worker for worker in self._workers if not worker.done()]
                if len(self._workers) < self._most_workers:
                    self._workers.append(asyncio.create_task(self._work()))
                yield await job.result, group is None

    async def _work(self) -> None:
        await asyncio.sleep(0.002)  # Lets requests that have already arrived join.
        while self._waiting:
            count = max(_WORTH_A_THREAD, len(self._waiting) // self._most_workers)
            taken, self._waiting = self._waiting[:count], self._waiting[count:]
            batches = defaultdict(list)
            for job in taken:
                if not job.result.done():
                    runner = job.synthesizer.runner
                    batches[runner.method, runner.sample_rate].append(job)
            for jobs in batches.values():
                await self._finish(jobs)
            await self._linger(len(taken))

    async def _linger(self, answered: int) -> None:
        """Clients that were answered together often ask again. Starting with the first would waste a batch on it."""
        for _ in range(answered):
            if len(self._waiting) < answered:
                await asyncio.sleep(_TURNAROUND)

    async def _finish(self, jobs: list[_Job]) -> None:
        self.batches += 1
        try:
            speeches = await asyncio.get_running_loop().run_in_executor(self._threads, _speak, jobs)
        except Exception as error:
            if len(jobs) > 1:  # One request's fault must not be the others'.
                for job in jobs:
                    await self._finish([job])
            elif not jobs[0].result.done():
                jobs[0].result.set_exception(error)
        else:
            for job, speech in zip(jobs, speeches, strict=True):
                if not job.result.done():
                    job.result.set_result(speech)


async def whole(stretches: Stretches) -> Speech:
    return Speech.join([speech async for speech, _ in stretches])


def _with_bounded_silence(drafts: Iterator[Draft]) -> Iterator[Draft]:
    every = list(drafts)
    if sum(silence(draft.sentence) for draft in every) > MOST_SILENCE:
        raise Error(f"The breaks add up to more than {MOST_SILENCE:.0f} seconds. Shorten them.")
    return iter(every)


@kernels.when_ready()
def _speak(jobs: list[_Job]) -> list[Speech]:
    synthesizer = jobs[0].synthesizer
    pieces = iter(synthesizer.pieces([draft for job in jobs for draft in job.drafts]))
    return [synthesizer.speech(list(islice(pieces, len(job.drafts)))) for job in jobs]
