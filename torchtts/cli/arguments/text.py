"""The arguments of normalize and phonemize, and those that say how a text is to be read."""

import argparse

from torchtts.cli.arguments.common import Commands, add_command, add_reading, add_text


def add_markup(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--markup",
        choices=("none", "markdown", "html"),
        type=str.lower,
        help="the marks to leave unspoken; default: those that are surely markup",
    )


def add_document_choices(command: argparse.ArgumentParser) -> None:
    command.add_argument("--chapters", metavar="NUMBERS", help="as book --list numbers them, such as 3-5 or 1,4,9-")
    command.add_argument(
        "--skip",
        nargs="+",
        action="extend",
        type=str.lower,
        metavar="KIND",
        help="leave out a document's code, notes, tables, or the column-names in each row",
    )


def add_language(command: argparse.ArgumentParser) -> None:
    """For commands that read a corpus."""
    command.add_argument("--language", metavar="CODE", help="a BCP 47 code such as de or pt-BR; default: English")
    command.add_argument(
        "--phones",
        choices=("espeak", "dictionary", "letters"),
        type=str.lower,
        help="outside English, how words become phones; default: the best that is at hand",
    )


def add_commands(commands: Commands) -> None:
    for name, summary in (
        ("normalize", "the words of each line"),
        ("phonemize", "each line's words and phones as JSON"),
    ):
        command = add_command(commands, name, "normalize", f"print {summary}")
        add_text(command)
        add_reading(command)
        add_markup(command)
        add_document_choices(command)
        language = command.add_mutually_exclusive_group()
        language.add_argument("--voice", help="read as this voice does, in its language and with its lexicon")
        language.add_argument("--language", metavar="CODE", help="a BCP 47 code such as de; default: English")
        if name == "normalize":
            command.add_argument("--explain", action="store_true", help="show which rule takes each part of the text")
