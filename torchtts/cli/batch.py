"""batch. This thread reads the texts, while others speak, encode and write the earlier ones."""

import re
import threading
import unicodedata
import warnings
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from torchtts import kernels
from torchtts._support import ranks
from torchtts._support.progress import meter, tell
from torchtts._support.threads import overlapped
from torchtts.cli import batch_manifest
from torchtts.cli.batch_file import Line, read_batch
from torchtts.cli.speak import load_voice, speaking_options
from torchtts.cli.text import read_input
from torchtts.errors import Error
from torchtts.functional.ragged import buckets
from torchtts.io.audio import audio_writer, check_format, holdable_rate
from torchtts.synthesis.options import Options
from torchtts.synthesis.silences import draft_size, held
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.sentences import Draft
from torchtts.voice.voice import Voice

_MOST_LETTERS_HELD = 6000  # A longer line, such as a chapter, is streamed.
_LETTERS_A_LINE = 10  # What a line costs beyond its own letters.
_NUMBER = re.compile(r"[-+]?(?:\d{1,30}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?")


def batch(options: Namespace) -> int:
    suffix = f".{options.format}"
    lines = read_batch(read_input(options.file), str(options.file), options.columns, suffix)
    if options.manifest and options.file.resolve() == (options.output / batch_manifest.NAME).resolve():
        raise Error(f"The manifest would replace {options.file}. Choose another folder with -o.")
    voice = load_voice(options)
    settings = speaking_options(options)
    settings["sample_rate"] = sample_rate = options.sample_rate or holdable_rate(suffix, voice.sample_rate)
    job = _Job(voice, settings, voice.synthesizer(**settings), options.file, options.output, suffix)
    check_format(suffix, sample_rate)
    options.output.mkdir(parents=True, exist_ok=True)
    if options.manifest:
        job.manifest = batch_manifest.Manifest(options.output, suffix, resume=options.resume)

    own_lines = lines[ranks.rank() :: ranks.count()]
    job.speak([line for line in own_lines if not (options.resume and job.is_done(line))])
    if job.manifest:
        job.manifest.finish(lines)
    return 1 if job.failed else 0


@dataclass
class _Share:
    """Lines for one thread to speak together: the sentences of those that are `ready`, and the letters of all."""

    synthesizer: Synthesizer
    letters: int
    ready: list[tuple[Line, list[Draft]]] = field(default_factory=list)


@dataclass
class _Job:
    """`usual` speaks the lines that have no rate, pitch or seed of their own."""

    voice: Voice
    settings: Options
    usual: Synthesizer
    source: Path
    folder: Path
    suffix: str
    manifest: batch_manifest.Manifest | None = None
    failed: list[Line] = field(default_factory=list)

    def is_done(self, line: Line) -> bool:
        return self._path(line).is_file() and (self.manifest is None or self.manifest.has(line))

    def speak(self, lines: list[Line]) -> None:
        all_letters = sum(len(line.text) for line in lines)
        with kernels.enabled(all_letters >= kernels.LONG_TEXT), meter("Speaking", all_letters) as advance:
            for letters in overlapped(self._speak_share, self._shares(lines)):
                advance(letters)

    def _shares(self, lines: list[Line]) -> Iterator[_Share]:
        """Lines of one delivery and of similar length go together, which wastes least on padding."""
        by_delivery = defaultdict(list)
        for line in lines:
            by_delivery[tuple(line.delivery.items())].append(line)
        for alike in by_delivery.values():
            try:
                synthesizer = self._synthesizer(alike[0].delivery)
            except Error as error:
                for line in alike:
                    self._fail(line, error)
                continue
            for group in buckets([len(line.text) + _LETTERS_A_LINE for line in alike], synthesizer.share):
                yield self._read([alike[index] for index in group], synthesizer)

    def _synthesizer(self, delivery: dict[str, str]) -> Synthesizer:
        if not delivery:
            return self.usual
        settings = self.settings | _options(delivery) | {"lexicon": None}
        return replace(self.voice.synthesizer(**settings), lexicon=self.usual.lexicon)  # Its file is read only once.

    def _read(self, lines: list[Line], synthesizer: Synthesizer) -> _Share:
        """A very long line is spoken at once, as a stream."""
        share = _Share(synthesizer, sum(len(line.text) for line in lines))
        for line in lines:
            with _warnings_about(line):
                try:
                    drafts = held(synthesizer.read(line.text)) if len(line.text) <= _MOST_LETTERS_HELD else None
                    if drafts is None or sum(map(draft_size, drafts)) > _MOST_LETTERS_HELD:
                        self._write(line, synthesizer.stream(iter(drafts or synthesizer.read(line.text))))
                    else:
                        share.ready.append((line, drafts))
                except Error as error:
                    self._fail(line, error)
        return share

    def _speak_share(self, share: _Share) -> int:
        """Returns its letters."""
        pieces = iter(share.synthesizer.pieces([draft for _, drafts in share.ready for draft in drafts]))
        for line, drafts in share.ready:
            self._write(line, [share.synthesizer.speech(list(islice(pieces, len(drafts))))])
        return share.letters

    def _write(self, line: Line, speeches: Iterable[Speech]) -> None:
        sample_rate = self.usual.runner.sample_rate
        samples = 0
        words = []
        with audio_writer(self._path(line), sample_rate) as write:
            for speech in speeches:
                write(speech.audio)
                samples += len(speech.audio)
                if self.manifest:
                    words += speech.words
        if self.manifest:
            self.manifest.add(line, samples / sample_rate, words)

    def _path(self, line: Line) -> Path:
        return self.folder / f"{line.id}{self.suffix}"

    def _fail(self, line: Line, error: Error) -> None:
        self.failed.append(line)
        tell(f"torchtts: {self.source}, line {line.number} ({line.id}): {error}")


def _options(delivery: dict[str, str]) -> Options:
    """From cells as spreadsheets write them, such as 1,25 and −2 and 7.0."""
    numbers = {}
    for role, cell in delivery.items():
        numbers[role] = unicodedata.normalize("NFKC", cell).replace(",", ".").replace("−", "-")
        if not _NUMBER.fullmatch(numbers[role]):
            raise Error(f'The {role} must be a number, not "{cell[:20]}".')
    options = Options()
    if "rate" in numbers:
        options["rate"] = float(numbers["rate"])
    if "pitch" in numbers:
        options["pitch"] = float(numbers["pitch"])
    if "seed" in numbers:
        if not (whole := re.fullmatch(r"([-+]?\d+)(?:\.0{0,2})?", numbers["seed"])):  # 1,000 may be a thousand.
            raise Error(f'The seed must be a whole number in digits alone, not "{delivery["seed"][:20]}".')
        options["seed"] = int(whole[1])
    return options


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
