"""The Wyoming protocol, for Home Assistant."""

import asyncio
from contextlib import aclosing, closing, suppress
from typing import NamedTuple

from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error as ErrorEvent
from wyoming.event import Event, Eventable, async_read_event, async_write_event
from wyoming.info import Attribution, Describe, Info, TtsProgram, TtsVoice
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStart, SynthesizeStop, SynthesizeStopped, SynthesizeVoice

from torchtts import __version__
from torchtts.errors import Error
from torchtts.io.audio import pcm_bytes
from torchtts.server.batcher import Batcher
from torchtts.server.limits import LARGEST_BODY, check_text
from torchtts.text.splitter import Passage, SentenceSplitter
from torchtts.voice.voice import Voice

_CHUNK = 4096  # Bytes of samples in one event.
_SAMPLE_BYTES = 2
_CHANNELS = 1
_MALFORMED = (
    LookupError,
    TypeError,
    AttributeError,
    RecursionError,
)  # What the package wyoming raises for such events.


class _LimitedReader(asyncio.StreamReader):
    """An event states its own length, which must not be believed without limit."""

    async def readexactly(self, n: int) -> bytes:
        if n > LARGEST_BODY:
            raise Error(f"An event of {n} bytes is too large.")
        return await super().readexactly(n)


class _WholeDocument:
    """Stands in for the sentence splitter where the text is SSML, which can be read only once it has ended."""

    def __init__(self) -> None:
        self._text = ""

    def feed(self, piece: str) -> list[Passage]:
        self._text += piece
        check_text(self._text)
        return []

    def finish(self) -> list[Passage]:
        return [Passage(self._text, 0)]


class _TextStream(NamedTuple):
    voice: Voice
    is_ssml: bool
    splitter: SentenceSplitter | _WholeDocument


class Connection:
    def __init__(self, batcher: Batcher, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._batcher = batcher
        self._reader = reader
        self._writer = writer
        self._stream: _TextStream | None = None

    async def run(self) -> None:
        with closing(self._writer), suppress(OSError, asyncio.IncompleteReadError):
            try:
                while event := await async_read_event(self._reader):
                    await self._handle(event)
            except Error as error:
                await self._send(ErrorEvent(str(error).encode("utf-8", "replace").decode()))
            except _MALFORMED as error:
                await self._send(ErrorEvent(f"Malformed event: {error!r}"))

    async def _handle(self, event: Event) -> None:
        if Describe.is_type(event.type):
            await self._send(describe(self._batcher))
        elif SynthesizeStart.is_type(event.type):
            await self._start_stream(SynthesizeStart.from_event(event))
        elif self._stream:  # A stream also sends its whole text, for older servers. That is ignored.
            await self._continue_stream(self._stream, event)
        elif Synthesize.is_type(event.type):
            asked = Synthesize.from_event(event)
            await self._speak(self._voice(asked.voice), asked.text, asked.text_format == "ssml", starts_audio=True)
            await self._send(AudioStop())

    async def _start_stream(self, start: SynthesizeStart) -> None:
        voice = self._voice(start.voice)
        if start.text_format == "ssml":
            self._stream = _TextStream(voice, True, _WholeDocument())
        else:
            splitter = SentenceSplitter(voice.frontend.language, self._batcher.lexicons[voice])
            self._stream = _TextStream(voice, False, splitter)
        await self._send(AudioStart(voice.sample_rate, _SAMPLE_BYTES, _CHANNELS))

    async def _continue_stream(self, stream: _TextStream, event: Event) -> None:
        if SynthesizeChunk.is_type(event.type):
            piece = SynthesizeChunk.from_event(event).text
            check_text(piece)
            for passage in stream.splitter.feed(piece):
                await self._speak(stream.voice, passage, stream.is_ssml)
        elif SynthesizeStop.is_type(event.type):
            for passage in stream.splitter.finish():
                await self._speak(stream.voice, passage, stream.is_ssml)
            await self._send(AudioStop())
            await self._send(SynthesizeStopped())
            self._stream = None

    def _voice(self, wanted: SynthesizeVoice | None) -> Voice:
        return self._batcher.voice(wanted.name, wanted.language) if wanted else self._batcher.voice(None)

    async def _speak(self, voice: Voice, text: str | Passage, is_ssml: bool, *, starts_audio: bool = False) -> None:
        async with aclosing(self._batcher.speak(voice, text, ssml=is_ssml)) as stretches:
            async for speech, _ in stretches:
                if starts_audio:  # Only now, so that a text that is refused starts none.
                    await self._send(AudioStart(voice.sample_rate, _SAMPLE_BYTES, _CHANNELS))
                    starts_audio = False
                samples = pcm_bytes(speech.audio)
                for start in range(0, len(samples), _CHUNK):
                    chunk = samples[start : start + _CHUNK]
                    await self._send(AudioChunk(voice.sample_rate, _SAMPLE_BYTES, _CHANNELS, chunk))

    async def _send(self, message: Eventable) -> None:
        """Raises `ConnectionError` once the client has gone, which ends its work."""
        if self._writer.is_closing():
            raise ConnectionResetError
        await async_write_event(message.event(), self._writer)


def describe(batcher: Batcher) -> Info:
    maker = Attribution(name="torchtts", url="")
    voices = []
    for name, voice in batcher.voices.items():
        speaker = voice.folder.manifest.about.get("speaker", name)
        voices.append(
            TtsVoice(name, maker, installed=True, description=speaker, version=None, languages=_languages(voice))
        )
    program = TtsProgram(
        name="torchtts",
        attribution=maker,
        installed=True,
        description="Unit-selection speech",
        version=__version__,
        voices=voices,
        supports_synthesize_streaming=True,
    )
    return Info(tts=[program])


def _languages(voice: Voice) -> list[str]:
    code = voice.frontend.language.code
    return ["en", "en-US"] if code == "en" else [code]


def protocol(batcher: Batcher) -> asyncio.StreamReaderProtocol:
    return asyncio.StreamReaderProtocol(
        _LimitedReader(), lambda reader, writer: Connection(batcher, reader, writer).run()
    )
