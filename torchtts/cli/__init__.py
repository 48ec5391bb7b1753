"""The `torchtts` command. Each command's module is imported only when it runs, so `--help` is instant."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module

from torchtts.cli.arguments import parser
from torchtts.errors import Error, SpeechWarning


def run(command: Callable[[], int | None]) -> int:
    """Run a command, turning a user's mistake into one message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", SpeechWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"torchtts: warning: {message}", file=sys.stderr)
            status = command() or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # The player was closed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Error, OSError) as error:
        print(f"torchtts: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def main(argv: Sequence[str] | None = None) -> int:
    options = parser().parse_args(argv)
    module, function = options.handler.split(".")
    return run(lambda: getattr(import_module(f"torchtts.cli.{module}"), function)(options))
