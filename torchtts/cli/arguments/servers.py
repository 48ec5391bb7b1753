"""The arguments of serve, speechd, studio and talk."""

from pathlib import Path

from torchtts.cli.arguments.common import Commands, add_command, add_device, add_download, add_lexicon


def add_commands(commands: Commands) -> None:
    command = add_command(commands, "serve", "servers", "answer OpenAI, Wyoming and MaryTTS clients")
    command.add_argument("--voice", type=Path, action="append", help="may be repeated; the first is the default")
    command.add_argument("--host", default="127.0.0.1")
    command.add_argument("--port", type=int, default=8000)
    command.add_argument("--wyoming-port", type=int, metavar="PORT")
    command.add_argument("--api-key", help="require it of HTTP clients (default: $TORCHTTS_API_KEY)")
    command.add_argument(
        "--allow-origin", action="append", metavar="ORIGIN", help="let pages of this origin, or of any with *, call it"
    )
    command.add_argument(
        "--allow-host", action="append", metavar="NAME", help="also answer to this name, such as a proxy's, or to *"
    )
    command.add_argument(
        "--timeout", type=float, default=30.0, metavar="SECONDS", help="drop a client that reads nothing for so long"
    )
    add_lexicon(command)
    add_device(command)
    add_download(command)

    summary = "speak for screen readers, through Speech Dispatcher"
    actions = add_command(commands, "speechd", "speechd", summary).add_subparsers(metavar="ACTION", required=True)
    command = add_command(actions, "install", "speechd", "set up the output module for this user")
    command.add_argument("--default", action="store_true", help="also make it Speech Dispatcher's default")
    add_command(actions, "uninstall", "speechd", "remove the output module")
    add_command(actions, "run", "speechd", "be the output module; Speech Dispatcher starts this itself")

    command = add_command(commands, "studio", "studio", "record, correct and listen in a browser")
    command.add_argument("folder", type=Path, help="a corpus, or a new folder")
    command.add_argument("--port", type=int, default=8765)
    command.add_argument("--no-browser", action="store_true")
    command.add_argument("--language", metavar="CODE", help="the language to record, such as de; the folder keeps it")
    command.add_argument("--whisper", metavar="MODEL", help="the model that finds a memo's words: a folder or a name")

    command = add_command(commands, "talk", "studio", "talk by typing, on a page in a browser")
    command.add_argument("--voice", type=Path, help="a name, folder or exported file; see torchtts voices")
    command.add_argument("--port", type=int, default=8766)
    command.add_argument("--no-browser", action="store_true")
    command.add_argument(
        "--tablet",
        nargs="?",
        const="",
        metavar="ADDRESS",
        help="also answer on the home network, at the next port, behind a secret link that is shown as a QR code",
    )
