"""say."""

import os
import re
import stat
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import BinaryIO

from torch import Tensor

from torchtts._support.progress import meter, tell
from torchtts.cli.live_input import arrivals
from torchtts.cli.speak import document_synthesizer, load_voice, speaking_options
from torchtts.cli.text import given_text
from torchtts.data.spans import Span, WordSpan
from torchtts.data.utterance import Utterance
from torchtts.documents import Document, is_document, read_document
from torchtts.errors import Error, warn
from torchtts.io.audio import LARGEST_WAV, audio_writer, holdable_rate, pcm_bytes, wav_header
from torchtts.io.files import read_text
from torchtts.io.interchange import read_utterance
from torchtts.io.playback import NothingPlays, player
from torchtts.io.timings import check_timings_path, write_timings
from torchtts.synthesis.arriving import ArrivingText
from torchtts.synthesis.options import Options
from torchtts.synthesis.speech import Speech
from torchtts.text.document_blocks import read_blocks
from torchtts.voice.voice import Voice

Write = Callable[[Tensor], None]
_ANNOTATED = re.compile(r'\s*(\{\s*"(format|text|sentences)"|(<\?xml[^>]*>\s*)?<utterance\b)')


@dataclass
class _Reading:
    """Speech on its way, and the text that its words' spans count in. Live input adds to that as it arrives."""

    parts: list[str]
    speeches: Iterator[Speech]

    @property
    def text(self) -> str:
        return "".join(self.parts)


@dataclass
class _Timings:
    words: list[WordSpan] = field(default_factory=list)
    phones: list[Span] = field(default_factory=list)
    marks: list[Span] = field(default_factory=list)
    seconds: float = 0.0

    def add(self, speech: Speech) -> None:
        self.words += speech.words
        self.phones += speech.phones
        self.marks += speech.marks
        self.seconds += speech.duration


def say(options: Namespace) -> None:
    _check(options)
    is_file = options.output is not None and str(options.output) != "-"
    document = _document(options)
    voice = load_voice(options)
    settings = speaking_options(options)
    sample_rate = options.sample_rate or holdable_rate(options.output.suffix if is_file else "", voice.sample_rate)
    settings["sample_rate"] = sample_rate
    reading = _reading(options, voice, settings, document, is_heard=not is_file)

    timings = _Timings()
    characters_done = 0
    counting = meter("Speaking", len(reading.text)) if is_file else nullcontext(lambda _: None)
    with _destination(options, sample_rate) as write, counting as advance:
        for speech in reading.speeches:
            write(speech.audio)
            if speech.words:
                advance(speech.words[-1].span[1] - characters_done)
                characters_done = speech.words[-1].span[1]
            if options.timings:
                timings.add(speech)
        if document and not characters_done and document.text.strip():
            raise Error(f"Nothing in {options.file} can be spoken by this voice. Check the language of both.")
    if options.timings:
        spans = timings.words, timings.phones, timings.marks
        write_timings(options.timings, *spans, timings.seconds, reading.text, ssml=options.ssml)


def _check(options: Namespace) -> None:
    """Before the voice is loaded."""
    if options.timings:
        check_timings_path(options.timings)
    if options.utterance and (options.text or options.file):
        raise Error("Give a text or --utterance, not both.")
    if options.text and os.path.isfile(options.text):
        warn(f'"{options.text}" is spoken as a text. To read the file of that name, write: -f {options.text}')


def _document(options: Namespace) -> Document | None:
    """--ssml and --markup say what a file holds, whatever its name."""
    if options.file and not (options.ssml or options.markup) and is_document(options.file):
        return read_document(options.file)
    return None


def _reading(
    options: Namespace, voice: Voice, settings: Options, document: Document | None, *, is_heard: bool
) -> _Reading:
    if document and not options.like:
        synthesizer = document_synthesizer(voice, document, settings)
        drafts = read_blocks(document.blocks, voice.frontend, synthesizer.lexicon, document.markup)
        return _Reading([document.text], synthesizer.stream(drafts))
    is_input = options.text in (None, "-") and not options.file and not options.utterance
    if is_input and is_heard and not (options.ssml or options.like):
        parts: list[str] = []
        return _Reading(parts, _live(voice, settings, parts if options.timings else None))
    text = document.text if document else _text_or_utterance(options, voice)
    written = text if isinstance(text, str) else text.text
    if options.like:
        from torchtts.annotation.imitation import imitate

        return _Reading([written], iter([imitate(voice, text, options.like, settings)]))
    return _Reading([written], voice.stream(text, **settings))


def _text_or_utterance(options: Namespace, voice: Voice) -> str | Utterance:
    path = options.utterance or options.file
    text = read_text(path) if options.utterance else given_text(options)
    is_annotated = options.utterance or (options.file and _ANNOTATED.match(text))
    return read_utterance(text, str(path), voice.frontend.read_phones) if is_annotated else text


def _live(voice: Voice, settings: Options, kept: list[str] | None) -> Iterator[Speech]:
    """Speak standard input as it arrives, and add it to `kept`."""
    if sys.stdin.isatty():
        tell("Each line that you type is spoken. End with Ctrl-D (Ctrl-Z on Windows).")
    text = ArrivingText(voice.synthesizer(**settings))
    for arrival in arrivals():
        if kept is not None:
            kept.append(arrival.text)
        if arrival.has_ended:
            yield from text.finish(arrival.text)
        else:
            yield from text.feed(arrival.text)
        if arrival.is_waiting:
            yield from text.pause()


def _destination(options: Namespace, sample_rate: int) -> AbstractContextManager[Write]:
    if options.output is None:
        return _loudspeaker(sample_rate)
    return _standard_output(sample_rate) if str(options.output) == "-" else audio_writer(options.output, sample_rate)


@contextmanager
def _loudspeaker(sample_rate: int) -> Iterator[Write]:
    try:
        with player(sample_rate) as play:
            yield play
    except NothingPlays as error:
        raise Error(f"{error} To save the sound instead, add: -o speech.wav") from None


@contextmanager
def _standard_output(sample_rate: int) -> Iterator[Write]:
    """The header is open-ended at first. Where the output is a file, it gets the true length in the end."""
    if sys.stdout.isatty():
        raise Error("-o - writes audio for another program. Leave out -o to play it, or give a file's name.")
    output = sys.stdout.buffer
    size = 0
    start = output.tell() if _can_rewrite(output) else None

    def write(audio: Tensor) -> None:
        nonlocal size
        size += output.write(pcm_bytes(audio))
        output.flush()

    output.write(wav_header(sample_rate))
    try:
        yield write
    finally:
        if start is not None and size <= LARGEST_WAV:
            output.seek(start)
            output.write(wav_header(sample_rate, size))
            output.seek(0, os.SEEK_END)


def _can_rewrite(output: BinaryIO) -> bool:
    """Not a pipe, nor a file that was opened with >>, where every write goes to the end."""
    try:
        if sys.platform != "win32":
            import fcntl

            if fcntl.fcntl(output, fcntl.F_GETFL) & os.O_APPEND:
                return False
        return stat.S_ISREG(os.fstat(output.fileno()).st_mode)
    except OSError:
        return False
