"""The arguments of check, build and transcribe."""

import argparse
from pathlib import Path

from torchtts.cli.arguments.common import Commands, add_command, add_device, add_lexicon
from torchtts.cli.arguments.text import add_language


def add_columns(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--columns",
        type=lambda given: given.split(","),
        metavar="ROLES",
        help="a list's columns, as in id,speaker,text or id=1,text=3 (default: chosen by their contents)",
    )


def add_corpus_options(command: argparse.ArgumentParser) -> None:
    """How to read a corpus. `cli.corpus.given_corpus` takes the result."""
    add_language(command)
    command.add_argument("--speaker", metavar="NAME", help='the one to take of several; "all" if they are one person')
    add_columns(command)
    add_lexicon(command)


def add_flat_start(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--flat-start", action="store_true", help="learn to label from these recordings alone, as the papers do"
    )


def add_transcription(command: argparse.ArgumentParser) -> None:
    command.add_argument("--text", dest="book", type=Path, metavar="BOOK", help="the book that was read aloud")
    command.add_argument("--whisper", metavar="MODEL", help="a folder or a name on the hub (default: by the language)")
    command.add_argument("--download", action="store_true", help="let Whisper be fetched from huggingface.co")


def add_build_options(command: argparse.ArgumentParser) -> None:
    add_corpus_options(command)
    command.add_argument("--name", help="the speaker's name, which the voice keeps (default: the folder's)")
    command.add_argument("--licence", "--license", metavar="NOTE", help="the terms on which the voice may be used")
    command.add_argument("--holdout", type=int, metavar="N", help="keep every Nth recording out, for evaluate")
    command.add_argument("--methods", nargs="+", metavar="NAME", help="train only for these and hybrid (default: all)")
    command.add_argument("--sample-rate", type=int, metavar="HZ", help="default: what the recordings' bandwidth needs")
    command.add_argument(
        "--clean", choices=("auto", "off"), type=str.lower, help="reduce noise and echo where needed (default: auto)"
    )
    add_flat_start(command)
    command.add_argument("--fresh", action="store_true", help="reuse nothing of an earlier build")
    add_device(command)


def add_commands(commands: Commands) -> None:
    command = add_command(commands, "check", "check", "report on a corpus before building")
    command.add_argument("corpus", type=Path, help="a folder of recordings, an archive of one, or a single recording")
    command.add_argument("--json", action="store_true", help="give the whole report, for a program to read")
    command.add_argument("--guesses", type=Path, metavar="FILE", help="write unknown words as a lexicon to edit")
    add_corpus_options(command)

    command = add_command(commands, "build", "corpus", "build a voice", "the voice's folder")
    command.add_argument("corpus", type=Path, help="a folder of recordings, a single one, or a voice to rebuild")
    add_build_options(command)
    command.add_argument("--transcribe", action="store_true", help="let Whisper write down what has no transcript")
    add_transcription(command)

    command = add_command(commands, "transcribe", "corpus", "find the words of recordings", "a folder for the corpus")
    command.add_argument("corpus", type=Path, metavar="FOLDER", help="recordings that have no transcript")
    add_corpus_options(command)
    command.add_argument("--transcribe", action="store_true", help="with --text, let Whisper hear what is not in it")
    add_transcription(command)
    add_device(command)
