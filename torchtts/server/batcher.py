"""Turn requests into speech, a stretch at a time. Every protocol speaks through this."""

import asyncio
import re
from collections.abc import AsyncGenerator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from torchtts.errors import Error
from torchtts.server.jobs import Job, JobQueue
from torchtts.server.limits import SPEEDS, check_text, checked_sentences, estimated_seconds, stretches_of
from torchtts.synthesis.options import styled, within
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.sentences import Draft
from torchtts.text.splitter import Passage
from torchtts.voice.library import same_language
from torchtts.voice.voice import Voice

MOST_REQUESTS = 128
# Clients that were written for OpenAI or MaryTTS ask for their voices. Those of MaryTTS start with their maker.
_OPENAI_VOICES = "alloy ash ballad cedar coral echo fable marin nova onyx sage shimmer verse default".split()
_MARY_VOICE = re.compile(r"(ac|bits\d|cmu|dfki|enst|istc|marylux|stts|upmc|voxforge)([-_].*)?|.*-hsmm")

Stretches = AsyncGenerator[tuple[Speech, bool]]  # Speech as it comes, each stretch with whether it is the last.


class Busy(Error):
    """Too many requests at once."""


class Batcher:
    """A request keeps at most one stretch ahead of its client, so a slow or departed client costs little.

    Attributes:
        active: how many requests are being spoken.
        lexicons: each voice's own, with the entries of the file `lexicon` over it.
    """

    def __init__(self, voices: Mapping[str, Voice], lexicon: Path | None = None) -> None:
        self.voices = voices
        self.active = 0
        self.lexicons = {voice: voice.synthesizer(lexicon=lexicon).lexicon for voice in voices.values()}
        self.queue = JobQueue()
        self._synthesizers: dict[tuple[Voice, str, int], Synthesizer] = {}

    def voice(self, name: str | None, language: str | None = None) -> Voice:
        """The one of that name. Without a name, the first that speaks the `language`, or else the very first."""
        if name and name in self.voices:
            return self.voices[name]
        if name and name.lower() not in _OPENAI_VOICES and not _MARY_VOICE.fullmatch(name.lower()):
            raise Error(f'There is no voice "{name[:60]}". The voices are {", ".join(self.voices)}.')
        speakers = (voice for voice in self.voices.values() if same_language(voice.frontend.language.code, language))
        return next(speakers, next(iter(self.voices.values())))

    async def speak(
        self,
        voice: Voice,
        text: str | Passage,
        rate: float = 1.0,
        sample_rate: int | None = None,
        method: str = "hybrid",
        *,
        ssml: bool = False,
        is_whole: bool = False,
    ) -> Stretches:
        """There is always at least one stretch, and times count from the first's start. Closing it stops the work.

        `is_whole` says that the caller keeps all the audio until the end, which limits its length.
        """
        synthesizer = self._synthesizer(voice, method, sample_rate or voice.sample_rate)
        with self._admitted():
            drafts: Iterable[Draft] = _read(replace(synthesizer, ssml=ssml), text, within("speed", rate, SPEEDS))
            if ssml or is_whole:
                drafts = await asyncio.to_thread(checked_sentences, drafts, is_whole=is_whole)
            groups = stretches_of(drafts, lambda: self.active)
            first_group, is_only = next(groups)
            job = self._hand_in(synthesizer, first_group, start=0)
            try:
                speech = await job.result
                yield speech, is_only  # Nothing competes with the first stretch on its way out.
                if is_only:
                    return
                job = self._hand_in(synthesizer, next(groups)[0], start=len(speech.audio))
                for group, _ in groups:
                    speech = await job.result
                    job = self._hand_in(synthesizer, group, start=job.start + len(speech.audio))
                    yield speech, False  # It is encoded and sent while the next is spoken.
                yield await job.result, True
            finally:
                job.result.cancel()

    def _hand_in(self, synthesizer: Synthesizer, drafts: list[Draft], start: int) -> Job:
        seconds = sum(map(estimated_seconds, drafts))
        job = Job(synthesizer, drafts, seconds, start, asyncio.get_running_loop().create_future())
        self.queue.add(job)
        return job

    def _synthesizer(self, voice: Voice, method: str, sample_rate: int) -> Synthesizer:
        """Requests that get the same one can share a batch."""
        key = (voice, method, sample_rate)
        if key not in self._synthesizers:
            plain = voice.synthesizer(method=method, sample_rate=sample_rate)
            others = partial(self._other_voice, voice, method, sample_rate)
            self._synthesizers[key] = replace(plain, lexicon=self.lexicons[voice], other_voices=others)
        return self._synthesizers[key]

    def _other_voice(self, voice: Voice, method: str, sample_rate: int, name: str) -> Synthesizer | None:
        """SSML may switch to another served voice. The user's other voices stay out of a client's reach."""
        for served_name, other in self.voices.items():
            if served_name.casefold() == name.casefold() and voice._reads_like(other):  # noqa: SLF001
                return self._synthesizer(other, method if method in other.methods else "hybrid", sample_rate)
        return None

    @contextmanager
    def _admitted(self) -> Iterator[None]:
        if self.active >= MOST_REQUESTS:
            raise Busy(f"{MOST_REQUESTS} requests are being spoken already. Try again shortly.")
        self.active += 1
        try:
            yield
        finally:
            self.active -= 1


def _read(synthesizer: Synthesizer, text: str | Passage, rate: float) -> Iterator[Draft]:
    """With the rate in the words, requests at any speed can share a batch."""
    if isinstance(text, Passage):
        check_text(text.text)
        drafts = text.place(synthesizer.read(text.text))
    else:
        check_text(text)
        drafts = synthesizer.read(text)
    for draft in drafts:
        draft.sentence = styled(draft.sentence, rate, 0.0, SPEEDS)
        yield draft
