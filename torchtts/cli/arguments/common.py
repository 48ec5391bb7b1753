"""The parser, and the options that several commands share."""

import argparse
import os
import re
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"  # noqa: SLF001 (argparse has no public name for it)
_DASH_AND_WORD = re.compile(r"-[^\W\d_].")
_FILE_NAME = re.compile(r"-|=.*|.*\.\w{2,4}|\S*[/\\]\S*")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")

    def _parse_optional(self, arg_string: str) -> Any:
        """argparse's own hook, which returns None for what is no option. It would take the text "-ok" for "-o k"."""
        if self.get_default("takes_text") and _DASH_AND_WORD.match(arg_string):
            name = arg_string.partition("=")[0]
            if f"-{name}" in self._option_string_actions:
                self.error(f"write -{name}, with two hyphens")
            if not _is_option_with_file(arg_string):
                return None
        return super()._parse_optional(arg_string)


def _is_option_with_file(argument: str) -> bool:
    """As "-oout.wav" and "-fstory.txt" are."""
    value = argument[2:]
    if argument.startswith("-f") and os.path.isfile(value):
        return True
    return argument.startswith(("-o", "-f")) and _FILE_NAME.fullmatch(value) is not None


def listed(names: list[str] | None) -> list[str] | None:
    """Names given with spaces or commas between them."""
    return names and [name for part in names for name in part.split(",") if name]


def add_device(command: argparse.ArgumentParser) -> None:
    command.add_argument("--device", default="cpu", help="cpu (default), cuda, cuda:1, ...")


def add_download(command: argparse.ArgumentParser) -> None:
    command.add_argument("--download", action="store_true", help="fetch a voice given as hf:owner/name")


def add_lexicon(command: argparse.ArgumentParser) -> None:
    command.add_argument("--lexicon", type=Path, metavar="FILE", help="pronunciations: CMUdict lines or W3C PLS")


def add_text(command: argparse.ArgumentParser) -> None:
    command.set_defaults(takes_text=True)
    source = command.add_mutually_exclusive_group()
    source.add_argument("text", nargs="?", help="default: standard input")
    source.add_argument("-f", "--file", type=Path, help="read the text from a file")


def add_reading(command: argparse.ArgumentParser) -> None:
    add_lexicon(command)
    command.add_argument("--ssml", action="store_true", help="the text is SSML")


def add_command(commands: Commands, name: str, module: str, summary: str, output: str = "") -> Parser:
    """A command that the function of its name in `cli.<module>` runs. With `output`, it takes -o."""
    command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    command.set_defaults(handler=f"{module}.{name.replace('-', '_')}")
    if output:
        command.add_argument("-o", "--output", type=Path, required=True, help=output)
    return command
