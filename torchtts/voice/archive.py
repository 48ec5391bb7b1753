"""A voice as one file: a zip of its folder, without the cache."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from torchtts.errors import Error
from torchtts.io.files import replacing
from torchtts.voice.folder import VoiceFolder

SUFFIX = ".voice"
LARGEST_VOICE = 2 * 2**30  # Bytes unpacked: about 30 hours at 16 kHz.
MOST_FILES = 20_000
# Audio and weights hardly shrink, so a large archive that unpacks to many times its size is no voice.
_GREATEST_RATIO = 20
_SMALL = 64 * 2**20  # Bytes unpacked, up to which any ratio is allowed.
_AUDIO = (".flac", ".opus")
_KEPT = (*_AUDIO, ".json", ".safetensors", ".lab", ".textgrid", ".txt", ".md")


def is_voice_file(name: str) -> bool:
    """Whether a voice may hold a file of this relative name. Programs, hidden files and the cache are no part of it."""
    path = PurePosixPath(name)
    is_plain = _stays_inside(name) and not any(part.startswith(".") for part in path.parts)
    return is_plain and path.suffix.lower() in _KEPT and path.parts[0].lower() != "cache"


def voice_files(folder: VoiceFolder) -> Iterator[str]:
    """The relative names of all that a voice keeps."""
    for path in sorted(folder.path.rglob("*")):
        name = path.relative_to(folder.path).as_posix()
        if is_voice_file(name) and folder.file(name).is_file():
            yield name


def pack(folder: VoiceFolder, output: Path) -> None:
    names = list(voice_files(folder))
    with replacing(output) as temporary, zipfile.ZipFile(temporary, "w", strict_timestamps=False) as archive:
        for name in names:
            compression = zipfile.ZIP_STORED if name.endswith(_AUDIO) else zipfile.ZIP_DEFLATED
            archive.write(folder.file(name), name, compression)


def unpack(path: Path, folder: Path) -> None:
    """Write a voice's files into the empty `folder`, and nothing anywhere else. Links become plain files."""
    try:
        with zipfile.ZipFile(path) as archive:
            for name, member in _members(archive, path).items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, (folder / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise Error(f"{path} is not a voice file, or is incomplete. Make one with: torchtts voices export") from None


def _members(archive: zipfile.ZipFile, path: Path) -> dict[str, zipfile.ZipInfo]:
    """By their names within the voice, which may be a folder that someone zipped by hand."""
    members = archive.infolist()
    if escaping := [member.filename for member in members if not _stays_inside(member.filename)]:
        raise Error(f"{path} is refused: {escaping[0]!r} would be written outside the voice's folder.")
    size = sum(member.file_size for member in members)
    allowed = min(LARGEST_VOICE, max(_SMALL, _GREATEST_RATIO * path.stat().st_size))
    if size > allowed or len(members) > MOST_FILES:
        raise Error(
            f"{path} is refused: it unpacks to {size >> 20} MB in {len(members)} files. The limits are "
            f"{LARGEST_VOICE >> 20} MB, {_GREATEST_RATIO} times the file's own size, and {MOST_FILES} files."
        )
    manifests = [member.filename for member in members if PurePosixPath(member.filename).name == "voice.json"]
    if not manifests:
        raise Error(f"{path} is not a voice file: it has no voice.json. Make one with: torchtts voices export")
    root = min(manifests, key=len).removesuffix("voice.json")
    inside = {member.filename.removeprefix(root): member for member in members if member.filename.startswith(root)}
    return {name: member for name, member in inside.items() if is_voice_file(name)}


def _stays_inside(name: str) -> bool:
    return not name.startswith("/") and ".." not in name.split("/") and not set(name) & set("\\:\0")
