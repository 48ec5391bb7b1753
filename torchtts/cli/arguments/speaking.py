"""The arguments of say, batch and annotate."""

import argparse
from pathlib import Path

from torchtts.cli.arguments.common import (
    Commands,
    add_command,
    add_device,
    add_download,
    add_reading,
    add_text,
)
from torchtts.cli.arguments.corpus import add_columns
from torchtts.cli.arguments.text import add_markup


def add_delivery(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--voice", type=Path, help="a name, folder, exported file or hf:owner/name; see torchtts voices"
    )
    command.add_argument("--method", default="hybrid", metavar="NAME", help="hybrid (default), or one that info lists")
    command.add_argument("--rate", type=float, default=1.0, help="speed, from 0.5 to 5")
    command.add_argument("--pitch", type=float, default=0.0, metavar="SEMITONES", help="from -12 to 12")
    command.add_argument("--seed", type=int, metavar="N", help="another delivery for each N; default: the likeliest")
    command.add_argument("--sample-rate", type=int, metavar="HZ", help="default: the voice's own")
    add_device(command)
    add_download(command)


def add_speaking(command: argparse.ArgumentParser) -> None:
    add_delivery(command)
    add_reading(command)
    add_markup(command)


def add_commands(commands: Commands) -> None:
    command = add_command(commands, "say", "say", "speak a text or a document")
    command.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a .wav, .flac, .ogg, .opus or .mp3 file, or - to stream WAV; default: play it",
    )
    add_text(command)
    add_speaking(command)
    command.add_argument("--utterance", type=Path, metavar="FILE", help="speak JSON or XML from annotate")
    command.add_argument("--timings", type=Path, metavar="FILE", help="write .json, .srt, .vtt or .TextGrid")
    command.add_argument("--like", type=Path, metavar="RECORDING", help="copy the delivery of a recording of the text")

    command = add_command(commands, "batch", "batch", "speak each line of a file", "a folder for ID.wav")
    command.add_argument("file", type=Path, help="lines of id|text, plain lines, or a table in CSV, TSV or JSON")
    add_speaking(command)
    add_columns(command)
    command.add_argument(
        "--format",
        choices=("wav", "flac", "ogg", "opus", "mp3", "aac"),
        default="wav",
        type=lambda given: given.lower().removeprefix("."),
        help="of the files (default: wav)",
    )
    command.add_argument("--manifest", action="store_true", help="list the files and their words in manifest.jsonl")
    command.add_argument("--resume", action="store_true", help="skip lines whose files exist")

    command = add_command(
        commands, "annotate", "speak", "write a text as the voice would say it", "a .json, .xml or .html file"
    )
    add_text(command)
    add_speaking(command)
