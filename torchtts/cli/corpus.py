"""build and transcribe, and reading the corpus that a command is given."""

import shlex
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from torchtts._support.progress import tell
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.building import build as building
from torchtts.building.settings import BuildSettings
from torchtts.building.sources import open_corpus
from torchtts.building.transcribing import Transcription, transcribed, transcribed_for
from torchtts.building.workspace import Workspace
from torchtts.cli.arguments.common import listed
from torchtts.corpus.layouts import Corpus
from torchtts.corpus.writing import LIST, check_new_corpus, write_corpus
from torchtts.voice.voice import Voice


def given_corpus(options: Namespace, path: Path | None = None, *, needs_text: bool = True) -> Corpus:
    """The corpus at `path`, or else at `options.corpus`, read as the options of `add_corpus_options` say."""
    return open_corpus(
        path or options.corpus,
        options.lexicon,
        language=options.language,
        speaker=options.speaker,
        columns=options.columns,
        phones=options.phones,
        needs_text=needs_text,
    )


def build(options: Namespace) -> None:
    how = _transcription(options, by_ear=options.transcribe or bool(options.whisper))
    try:
        corpus = given_corpus(options, needs_text=not how)
        if how:
            corpus = transcribed_for(options.output, corpus, how, fresh=options.fresh)
        build_given(corpus, options.output, options)
    except KeyboardInterrupt:
        tell("Stopped. Run the same command again, and the build goes on from where it was.")
        raise
    tell(f'Try it: torchtts say "Hello there." --voice {shlex.quote(str(options.output))}')


def transcribe(options: Namespace) -> None:
    check_new_corpus(options.output)
    how = _transcription(options, by_ear=options.transcribe or bool(options.whisper) or not options.book)
    assert how
    write_corpus(transcribed(given_corpus(options, needs_text=False), how, Workspace()), options.output)
    language = f" --language {shlex.quote(options.language)}" if options.language else ""
    tell(f"Correct the texts in {options.output / LIST} if you wish.")
    tell(f"Then build: torchtts build {shlex.quote(str(options.output))} -o my-voice{language}")


def _transcription(options: Namespace, *, by_ear: bool) -> Transcription | None:
    whisper = Whisper(options.whisper, options.language, download=options.download, device=options.device)
    how = Transcription(whisper if by_ear else None, options.book, options.language, options.speaker, options.phones)
    return how if by_ear or options.book else None


def build_given(corpus: Corpus, output: Path, options: Namespace, recipe: BuildSettings | None = None) -> Voice:
    """Build as the options of `add_build_options` say, and otherwise as the `recipe` does."""
    recipe = recipe or BuildSettings()
    clean = recipe.clean if options.clean is None else options.clean == "auto"
    return building.build(
        corpus.described(options.name, options.licence),
        output,
        options.holdout,
        methods=listed(options.methods),
        sample_rate=options.sample_rate,
        device=options.device,
        fresh=options.fresh,
        settings=replace(recipe, clean=clean, flat_start=options.flat_start or recipe.flat_start),
    )
