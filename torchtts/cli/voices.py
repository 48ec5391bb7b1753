"""voices, and its subcommands."""

import shlex
from argparse import Namespace

from torchtts._support.progress import tell
from torchtts.errors import Error
from torchtts.voice import library, pronouncing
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


def pronounce(options: Namespace) -> None:
    if options.word is None and not options.remove:
        _print_lexicon(VoiceFolder(library.find_voice(options.name)))
    elif options.word is not None and options.remove and not options.spelling:
        pronouncing.remove_word(options.name, options.word)
    elif options.spelling and not options.remove:
        phones = pronouncing.add_word(options.name, options.word, " ".join(options.spelling))
        command = shlex.join(["torchtts", "say", options.word, "--voice", options.name])
        tell(f'{options.name} now says "{options.word}" as {" ".join(phones)}. Try it: {command}')
    else:
        raise Error("Give a word and how it sounds, as in: Siobhan shiv-AWN. Or give a word and --remove.")


def _print_lexicon(voice: VoiceFolder) -> None:
    """As the lines of a lexicon file."""
    phone_set = voice.manifest.language.phone_set
    for form, value in pronouncing.lexicon_of(voice).entries.items():
        if isinstance(value, str):
            print(f"{form} = {value}")
        else:
            print(f"{form}\t{' '.join(map(phone_set.written, value))}")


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
