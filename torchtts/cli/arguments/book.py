"""The arguments of book."""

from pathlib import Path

from torchtts.cli.arguments.common import Commands, add_command, add_lexicon
from torchtts.cli.arguments.speaking import add_delivery
from torchtts.cli.arguments.text import add_document_choices


def add_commands(commands: Commands) -> None:
    command = add_command(commands, "book", "book", "make an audiobook")
    command.add_argument("file", type=Path, help="EPUB, PDF, Word, HTML, Markdown or plain text")
    command.add_argument("-o", "--output", type=Path, help="a folder for a file a chapter, or NAME.m4b")
    command.add_argument("--format", choices=("mp3", "opus", "flac", "wav"), type=str.lower, help="default: mp3")
    command.add_argument("--list", action="store_true", help="only show the chapters")
    add_document_choices(command)
    add_delivery(command)
    add_lexicon(command)
    command.set_defaults(ssml=False, markup=None)
