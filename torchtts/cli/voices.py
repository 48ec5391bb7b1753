"""voices, and its subcommands."""

import shlex
from argparse import Namespace

from torchtts._support.progress import tell
from torchtts.errors import Error
from torchtts.voice import library
from torchtts.voice.folder import VoiceFolder


def voices(options: Namespace) -> None:
    names = library.names()
    default = library.default_name()
    width = max(map(len, names))
    for name in names:
        print(f"{'*' if name == default else ' '} {name:<{width}}  {_description(name)}")


def add(options: Namespace) -> None:
    name = library.add(options.path, options.name, download=options.download)
    tell(f'Added {name}. Try it: torchtts say "Hello there." --voice {shlex.quote(name)}')


def remove(options: Namespace) -> None:
    library.remove(options.name)


def default(options: Namespace) -> None:
    if options.name is None:
        print(library.default_name())
    else:
        library.set_default(options.name)


def export(options: Namespace) -> None:
    library.export(options.name, options.output, compact=options.compact)
    size = options.output.stat().st_size / 1e6
    tell(
        f"Wrote {options.output} ({size:.1f} MB). It holds the speaker's recordings: share it only with their consent."
    )


def upgrade(options: Namespace) -> None:
    folder = VoiceFolder(library.find_voice(options.name))
    if folder.needs_upgrade:
        from torchtts.building.upgrade import upgrade as train_again

        train_again(folder)
        tell(f"Upgraded {options.name}. Its new models are in the cache, and its folder is as it was.")
    else:
        tell(f"{options.name} needs no upgrade.")


def _description(name: str) -> str:
    try:
        manifest = VoiceFolder(library.folder_of(name)).manifest
    except Error as error:
        return str(error)
    about = " ".join(str(manifest.about.get("speaker", "")).split())[:60]
    parts = [
        "".join(filter(str.isprintable, about)),
        manifest.language.code,
        f"{manifest.samples / manifest.sample_rate / 60:.0f} min at {manifest.sample_rate} Hz",
    ]
    if name == library.EMBEDDED_NAME:
        parts.append("made from synthetic speech")
    return ", ".join(filter(None, parts))
