"""Every command and its options. Nothing here imports torch."""

import re
from argparse import Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence

from torchtts import __version__
from torchtts.cli.arguments import book, corpus, labels, servers, speaking, text, voices
from torchtts.cli.arguments.common import Parser

_EXAMPLES = """examples:
  torchtts say "Hello there."                 play it
  torchtts say -f story.txt -o story.mp3      save it
  torchtts book novel.epub -o novel.m4b       make an audiobook
  torchtts studio my-recordings               record your own voice
  torchtts talk                               talk with it by typing
  torchtts build my-recordings -o my-voice    build a voice from recordings
  torchtts say "Hello." --voice my-voice      speak with it

torchtts COMMAND --help gives a command's options."""
_OPTION = re.compile(r"--[A-Za-z]|-[A-Za-z]$")


def parser() -> Parser:
    main = Parser(
        prog="torchtts",
        description="Build a voice from recordings, and speak with it.",
        epilog=_EXAMPLES,
        formatter_class=RawDescriptionHelpFormatter,
    )
    main.add_argument("--version", action="version", version=f"torchtts {__version__}")
    commands = main.add_subparsers(required=True, metavar="COMMAND")
    for group in (speaking, book, voices, text, corpus, labels, servers):
        group.add_commands(commands)
    return main


def parse(arguments: Sequence[str]) -> Namespace:
    """A text may start with a minus sign, and may come as several words without quotes."""
    main = parser()
    options, rest = main.parse_known_args(arguments or ["--help"])
    takes_text = getattr(options, "takes_text", False) and not options.file
    if rest and (not takes_text or any(map(_OPTION.match, rest))):
        main.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        if options.text is not None:
            before = arguments[1 : arguments.index(options.text, 1)]
            rest.insert(sum(word in rest for word in before), options.text)
        options.text = " ".join(rest)
    return options
