"""The arguments of voices."""

from torchtts.cli.arguments.common import Commands, add_command, add_download


def add_commands(commands: Commands) -> None:
    listing = add_command(commands, "voices", "voices", "list, add, remove and export named voices")
    actions = listing.add_subparsers(metavar="ACTION", help="with none, list the voices; * marks the default")
    actions.add_parser("list", help="list the voices")

    command = add_command(actions, "add", "voices", "keep a copy of a voice under a name")
    command.add_argument("path", help="a voice's folder, an exported file, or hf:owner/name")
    command.add_argument("--name", help="default: that of the folder or file")
    add_download(command)

    command = add_command(actions, "remove", "voices", "delete a named voice")
    command.add_argument("name")

    command = add_command(actions, "default", "voices", "choose the voice that speaks when none is given")
    command.add_argument("name", nargs="?", help="with none, print the current one")

    command = add_command(actions, "export", "voices", "write a voice as one file", "the file, such as anna.voice")
    command.add_argument("name", help="a name or a folder")
    command.add_argument("--compact", action="store_true", help="only what speaking needs, with compressed audio")

    command = add_command(actions, "pronounce", "voices", "teach a named voice how a word is said")
    command.add_argument("name")
    command.add_argument("word", nargs="?", help="with none, print the voice's lexicon")
    command.add_argument("spelling", nargs="*", help="as it sounds, with the stressed part in capitals: shiv-AWN")
    command.add_argument("--remove", action="store_true", help="take the word out of the lexicon")

    command = add_command(actions, "upgrade", "voices", "train an old voice's models again, if this release needs that")
    command.add_argument("name", help="a name or a folder")
