"""The user's named voices, and finding a voice by whatever the user calls it."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from torchtts._support.paths import EMBEDDED, cache_folder, data_folder, writable_cache_folder
from torchtts.errors import Error
from torchtts.io.files import read_text, write_text
from torchtts.io.partial import partial_folder, remove_abandoned
from torchtts.voice import archive
from torchtts.voice.cache import forget
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.installing import install, rename
from torchtts.voice.upgrading import upgraded

EMBEDDED_NAME = "embedded"
DEFAULT_NAME = "default"
_NAME = re.compile(r"\w(?:[\w .-]{0,62}\w)?")


def names() -> list[str]:
    """Of all the voices that can be named, starting with the embedded one."""
    added = (path.parent.name for path in _voices().glob("*/voice.json"))
    return [EMBEDDED_NAME, *sorted(name for name in added if _NAME.fullmatch(name))]


def default_name() -> str:
    """The voice that commands use when they are given none."""
    file = data_folder() / "default.txt"
    if not file.is_file():
        return EMBEDDED_NAME
    return _known(read_text(file).strip()) or EMBEDDED_NAME


def set_default(name: str) -> None:
    write_text(data_folder() / "default.txt", f"{required_name(name)}\n")


def find_voice(wanted: str | os.PathLike[str], *, download: bool = False) -> Path:
    """The folder of a voice, given as a folder, an exported file, a name or a hub id. A path wins over a name."""
    text = os.fspath(wanted)
    path = Path(wanted).expanduser()
    if text.startswith("hf:"):
        return _from_hub(text, download)
    if (path / "voice.json").is_file():
        return path
    if path.name == "voice.json" and path.is_file():
        return path.parent
    if text == DEFAULT_NAME:
        return folder_of(default_name())
    if name := _known(text):
        return folder_of(name)
    if path.is_file():
        status = path.stat()
        identity = hashlib.sha256(os.fsencode(f"{path.resolve()} {status.st_size} {status.st_mtime_ns}")).hexdigest()
        return _cached(f"files/{identity[:16]}/{_as_name(path.stem)}", lambda folder: archive.unpack(path, folder))
    if path.is_dir():
        return path  # Opening it says what it lacks.
    raise Error(
        f"{text} is not a voice: there is no such folder, file or name. The named voices are {', '.join(names())}."
    )


def folder_of(name: str) -> Path:
    """Of one of the `names`."""
    return EMBEDDED / "voice" if name == EMBEDDED_NAME else _voices() / name


def name_of(folder: Path) -> str:
    """What a voice that `find_voice` found is called."""
    return EMBEDDED_NAME if folder == EMBEDDED / "voice" else folder.resolve().name


def same_language(code: str, other: str | None) -> bool:
    """Whatever the region, and however a client writes it: "en" is the language of "en-GB" and of "EN_us"."""
    return re.split("[-_]", code.lower())[0] == re.split("[-_]", (other or "").lower())[0]


def add(
    source: str | os.PathLike[str], name: str | None = None, *, download: bool = False, replacing: bool = False
) -> str:
    """Copy a voice into the user's data folder, and return its name. One that it replaces stays until it is whole."""
    remove_abandoned(_voices())
    found = VoiceFolder(find_voice(source, download=download))
    found.check_all()
    name = _as_name(name_of(found.path)) if name is None else name
    if not _NAME.fullmatch(name) or name.lower() in (EMBEDDED_NAME, DEFAULT_NAME):
        raise Error(f'A voice cannot be named "{name}". Choose another --name, of letters, digits, spaces and - or _.')
    if (taken := _known(name)) and not replacing:
        raise Error(
            f'There is a voice "{name}" already. Choose another --name, or first: torchtts voices remove {name}'
        )

    def copy(folder: Path) -> None:
        cache = [f"cache/{path.name}" for path in found.path.glob("cache/*") if path.is_file()]
        for file in (*archive.voice_files(found), *cache):
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(found.file(file), folder / file)

    with _drafted(_voices(), name, copy) as draft:
        install(draft, _voices() / (taken or name))
    if taken and taken != name:  # They differ in letter case.
        rename(_voices() / taken, _voices() / name)
    return name


def remove(name: str) -> None:
    """Delete a named voice, with what was derived from it."""
    name = required_name(name)
    if name == EMBEDDED_NAME:
        raise Error("The embedded voice is part of torchtts, and cannot be removed.")
    was_default = name == default_name()
    with partial_folder(_voices()) as aside:
        rename(_voices() / name, aside / name)
    forget(_voices() / name)
    if was_default:
        set_default(EMBEDDED_NAME)


def export(wanted: str | os.PathLike[str], output: Path, *, compact: bool = False) -> None:
    """Write a voice as one file."""
    voice = VoiceFolder(find_voice(wanted))
    voice.check_all()
    with partial_folder(Path(tempfile.gettempdir())) as scratch:
        if compact:
            from torchtts.voice.compact import write_compact

            write_compact(upgraded(voice), scratch)
            voice = VoiceFolder(scratch)
        archive.pack(voice, output)


def _voices() -> Path:
    return data_folder() / "voices"


def _known(name: str) -> str | None:
    """Letter case does not count, as it does not in the file systems of Windows and macOS."""
    return next((known for known in names() if known.casefold() == name.casefold()), None)


def required_name(name: str) -> str:
    """As it is among the `names`."""
    if known := _known(name):
        return known
    raise Error(f'There is no voice named "{name}". The named voices are {", ".join(names())}.')


def _as_name(text: str) -> str:
    return "-".join(re.findall(r"\w+", text))[:64].strip("-") or "voice"


def _from_hub(wanted: str, download: bool) -> Path:
    from torchtts.voice import hub

    repository = hub.repository(wanted)

    def fill(folder: Path) -> None:
        if not download:
            raise Error(f"{wanted} is not on this computer yet. Allow fetching it with --download (download=True).")
        hub.download(repository, folder)

    return _cached(f"hub/{repository}", fill)


def _cached(name: str, fill: Callable[[Path], None]) -> Path:
    for cache in (cache_folder(), writable_cache_folder()):
        if (cache / name / "voice.json").is_file():
            return cache / name
    folder = cache / name
    with _drafted(folder.parent, folder.name, fill) as draft:
        try:
            rename(draft, folder)
        except OSError:
            if not (folder / "voice.json").is_file():  # Or else another process was quicker.
                raise
    return folder


@contextmanager
def _drafted(parent: Path, name: str, fill: Callable[[Path], None]) -> Iterator[Path]:
    """A hidden folder that is filled and opens as a voice, to be renamed into `parent`."""
    with partial_folder(parent) as scratch:
        draft = scratch / name
        draft.mkdir()
        fill(draft)
        try:
            VoiceFolder(draft).check_all()
        except Error as error:
            raise Error(str(error).replace(f"{scratch}{os.sep}", "")) from None
        yield draft
