"""The command book, which makes an audiobook of a document."""

import shutil
from argparse import Namespace
from itertools import count
from pathlib import Path

from torchtts import __version__
from torchtts._support.extras import needs_extra
from torchtts._support.progress import spoken_duration, tell
from torchtts.audiobook.files import Audiobook
from torchtts.audiobook.narration import Guesses
from torchtts.cli.chapters import chosen_numbers, read_chosen_document
from torchtts.cli.speak import document_synthesizer, load_voice, speaking_options
from torchtts.documents import Document
from torchtts.errors import Error
from torchtts.io.audio import holdable_rate
from torchtts.io.files import replacing, write_text

_CHARACTERS_A_SECOND = 16  # For the lengths that --list estimates.
_APPLES_AUDIOBOOK = "2"  # Its number among the kinds of media.
_AUDIO_SUFFIXES = (".mp3", ".opus", ".flac", ".wav", ".ogg", ".m4a", ".aac")


def book(options: Namespace) -> None:
    document = read_chosen_document(options)
    if not document.chapters:
        raise Error(f"{options.file} has no text to read.")
    numbers = chosen_numbers(options.chapters, len(document.chapters))
    if options.list:
        _list_chapters(document, numbers)
        return
    output = _checked_output(options)
    is_one_file = output.suffix.lower() == ".m4b"
    write = _write_m4b if is_one_file else _write_folder
    try:
        guesses = write(options, document, numbers, output)
    except KeyboardInterrupt:
        tell("Stopped. Run the same command again to go on from the last finished chapter.")
        raise
    tell(f"Wrote {len(numbers)} of {len(document.chapters)} chapters to {output}.")
    _list_guesses(guesses, output.with_suffix(".guessed-words.txt") if is_one_file else output / "guessed-words.txt")


def _list_chapters(document: Document, numbers: list[int]) -> None:
    for number in numbers:
        chapter = document.chapters[number - 1]
        length = spoken_duration(len(chapter.text) / _CHARACTERS_A_SECOND)
        title = "".join(filter(str.isprintable, chapter.title))
        print(f"{number:4}  {length:>10}  {title}")


def _checked_output(options: Namespace) -> Path:
    output: Path | None = options.output
    if output is None:
        raise Error(
            "Say where the book goes: -o FOLDER for a file a chapter, or -o NAME.m4b. --list shows the chapters."
        )
    if output.suffix.lower() in _AUDIO_SUFFIXES or (output.suffix.lower() == ".m4b" and options.format):
        raise Error(f"{output}: give -o FOLDER with --format, or -o NAME.m4b. For one other file, use torchtts say -f.")
    return output


def _audiobook(options: Namespace, document: Document, folder: Path, suffix: str) -> Audiobook:
    voice = load_voice(options)
    settings = speaking_options(options)
    settings["sample_rate"] = options.sample_rate or holdable_rate(suffix, voice.sample_rate)
    sound = {name: value for name, value in settings.items() if name != "lexicon"}
    synthesizer = document_synthesizer(voice, document, settings)
    return Audiobook(document, synthesizer, folder, suffix, f"{__version__} {voice.folder.manifest.build} {sound}")


def _write_folder(options: Namespace, document: Document, numbers: list[int], output: Path) -> Guesses:
    guesses = _audiobook(options, document, output, f".{options.format or 'mp3'}").write(numbers)
    if document.cover:
        name = "cover.png" if document.cover.media_type == "image/png" else "cover.jpg"
        with replacing(output / name) as file:
            file.write_bytes(document.cover.data)
    return guesses


def _write_m4b(options: Namespace, document: Document, numbers: list[int], output: Path) -> Guesses:
    with needs_extra("documents"):
        from torchtts.io.aac import write_m4b
    audiobook = _audiobook(options, document, Path(f"{output}.work"), ".aac")
    guesses = audiobook.write(numbers)
    tags = {"title": document.title, "album": document.title, "artist": document.author, "genre": "Audiobook"}
    chapters = [(document.chapters[number - 1].title, audiobook.file(number)) for number in numbers]
    with replacing(output) as temporary:
        write_m4b(temporary, chapters, tags | {"media_type": _APPLES_AUDIOBOOK}, document.cover)
    shutil.rmtree(audiobook.folder)
    return guesses


def _list_guesses(guesses: Guesses, path: Path) -> None:
    """A list that is there already may hold the user's corrections, so it is never written over."""
    if guesses.counts:
        text = guesses.as_lexicon()
        names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
        path = next(name for name in names if not name.exists() or name.read_bytes() == text.encode())
        write_text(path, text)
        tell(f"The pronunciations of {len(guesses.counts)} words were guessed. To correct any, see {path}.")
