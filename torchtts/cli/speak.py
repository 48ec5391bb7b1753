"""batch and annotate, and what all the speaking commands share."""

import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from torchtts import kernels
from torchtts._support import ranks
from torchtts._support.progress import meter, tell
from torchtts._support.threads import overlapped
from torchtts.cli.batch_file import Line, read_batch
from torchtts.cli.text import given_text, read_input
from torchtts.documents import Document
from torchtts.errors import Error, warn
from torchtts.functional.ragged import buckets
from torchtts.io.audio import audio_writer
from torchtts.io.files import write_text
from torchtts.io.interchange import to_json, to_xml
from torchtts.synthesis.options import Options
from torchtts.synthesis.silences import draft_size, held
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.document_blocks import own_lexicon
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft
from torchtts.voice.library import DEFAULT_NAME
from torchtts.voice.voice import Voice

_MOST_LETTERS_HELD = 6000  # A longer line, such as a chapter, is streamed.


def load_voice(options: Namespace) -> Voice:
    return Voice.load(options.voice or DEFAULT_NAME, options.device)


def speaking_options(options: Namespace) -> Options:
    return Options(
        method=options.method, rate=options.rate, pitch=options.pitch, sample_rate=options.sample_rate,
        lexicon=options.lexicon, ssml=options.ssml, markup=options.markup,
    )  # fmt: skip


def document_synthesizer(voice: Voice, document: Document, settings: Options) -> Synthesizer:
    """The document's own lexicon wins over the voice's, and the user's over both."""
    code = voice.frontend.language.code
    if document.language and document.language[:2].lower() not in (code[:2], "un"):  # "und" is undetermined.
        warn(f'The document says that its language is "{document.language}", but the voice speaks "{code}".')
    synthesizer = voice.synthesizer(**settings | {"lexicon": None})
    lexicon = synthesizer.lexicon | own_lexicon(document, code)
    given = settings.get("lexicon")
    return replace(synthesizer, lexicon=lexicon | Lexicon.load(given, code) if given else lexicon)


def batch(options: Namespace) -> int:
    lines = read_batch(read_input(options.file), str(options.file))[ranks.rank() :: ranks.count()]
    voice, settings = load_voice(options), speaking_options(options)
    synthesizer = voice.synthesizer(**settings)
    options.output.mkdir(parents=True, exist_ok=True)
    waiting = [line for line in lines if not (options.resume and (options.output / f"{line.id}.wav").is_file())]
    groups, failed = list(_groups(waiting, synthesizer.share)), list[Line]()
    drafted = (_read_lines(group, synthesizer, options, failed) for group in groups)
    written = overlapped(partial(_write_lines, synthesizer, options.output), drafted)
    letters = sum(len(line.text) for line in waiting)
    with kernels.enabled(letters >= kernels.LONG_TEXT), meter("Speaking", letters) as advance:
        for _, group in zip(written, groups, strict=True):
            advance(sum(len(line.text) for line in group))
    return int(bool(failed))


def _read_lines(
    lines: list[Line], synthesizer: Synthesizer, options: Namespace, failed: list[Line]
) -> dict[str, list[Draft]]:
    """The sentences of each id. Lines that cannot be spoken join `failed`, and very long ones are spoken at once."""
    drafts = {}
    for line in lines:
        with _warnings_about(line):
            try:
                own = held(synthesizer.read(line.text)) if len(line.text) <= _MOST_LETTERS_HELD else None
                if own is None or sum(map(draft_size, own)) > _MOST_LETTERS_HELD:
                    _stream_to(options.output / f"{line.id}.wav", synthesizer, iter(own or synthesizer.read(line.text)))
                else:
                    drafts[line.id] = own
            except Error as error:
                failed.append(line)
                tell(f"torchtts: {options.file}, line {line.number} ({line.id}): {error}")
    return drafts


@contextmanager
def _warnings_about(line: Line) -> Iterator[None]:
    """Name the line in this thread's warnings. Other threads are speaking earlier lines."""
    reader = threading.current_thread()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        where = f"line {line.number} ({line.id}): " if threading.current_thread() is reader else ""
        tell(f"torchtts: warning: {where}{message}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def _write_lines(synthesizer: Synthesizer, folder: Path, drafts: dict[str, list[Draft]]) -> None:
    pieces = iter(synthesizer.pieces([draft for own in drafts.values() for draft in own]))
    for name, own in drafts.items():
        synthesizer.speech(list(islice(pieces, len(own)))).save(folder / f"{name}.wav")


def _stream_to(path: Path, synthesizer: Synthesizer, drafts: Iterator[Draft]) -> None:
    with audio_writer(path, synthesizer.runner.sample_rate) as write:
        for speech in synthesizer.stream(drafts):
            write(speech.audio)


def _groups(lines: list[Line], most: int) -> Iterator[list[Line]]:
    """Lines of similar length together, which wastes least on padding."""
    for group in buckets([len(line.text) + 10 for line in lines], most):
        yield [lines[index] for index in group]


def annotate(options: Namespace) -> None:
    from torchtts.corpus.pitch_score import score_page

    kind = options.output.suffix.lower()
    if kind not in (".json", ".xml", ".html"):
        raise Error(f"{options.output}: an annotation can be written as .json, .xml or .html.")
    voice = load_voice(options)
    utterance = voice.annotate(given_text(options), **speaking_options(options))
    write_text(
        options.output,
        score_page(voice, utterance) if kind == ".html" else (to_json if kind == ".json" else to_xml)(utterance),
    )
