"""The whole project as one zip file, and back."""

import io
import shutil
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from torchtts.corpus.archives import unpack
from torchtts.corpus.edits import FOLDER
from torchtts.corpus.layouts import MARKER
from torchtts.errors import Error
from torchtts.studio.folder import Folder
from torchtts.studio.importing import IMPORTED

_REPLACED = "replaced"  # In the studio's own subfolder: what restoring has moved aside.
_TOP = "project"  # The one folder in the zip file.
_OURS = ("takes", IMPORTED, FOLDER, "script.txt", "lexicon.txt")
_BLOCK = 2**20  # Bytes.


class _Outlet(io.RawIOBase):
    """Collects what a zip file writes, to be sent on."""

    def __init__(self) -> None:
        self._blocks: list[bytes] = []

    def write(self, data: Any) -> int:
        self._blocks.append(bytes(data))
        return len(self._blocks[-1])

    def drain(self) -> bytes:
        written = b"".join(self._blocks)
        self._blocks.clear()
        return written


def backup(folder: Folder) -> Iterator[bytes]:
    """It is made as it is sent, so it needs no room on the disk."""
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w") as archive:
        for path in _files(folder):
            name = f"{_TOP}/{path.relative_to(folder.root).as_posix()}"
            entry = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
            with path.open("rb") as source, archive.open(entry, "w") as target:
                while block := source.read(_BLOCK):
                    target.write(block)
                    yield outlet.drain()
    yield outlet.drain()


def restore(folder: Folder, archive: Path) -> Path | None:
    """Make the project what the backup holds. Returns the folder into which what was there has been moved, if any."""
    refusal = Error("That file is not a whole backup of a studio. Choose the zip file that Back up made.")
    if not zipfile.is_zipfile(archive):
        raise refusal
    unpacked = unpack(archive)
    if not (unpacked / folder.own.name / MARKER).is_file():
        shutil.rmtree(unpacked)
        raise refusal
    staged = Path(shutil.move(unpacked, archive.with_name("unpacked")))  # From here on, files are only renamed.
    arriving = _entries(staged, folder)
    aside = folder.own / _REPLACED / time.strftime("%Y-%m-%d %H.%M.%S") / archive.parent.name[:4]
    with folder.lock:
        present = _entries(folder.root, folder)
        leaving = [name for name in present if name in arriving or name.parts[0] in (folder.own.name, *_OURS)]
        try:
            _move(leaving, folder.root, aside)
            _move(arriving, staged, folder.root)
        finally:
            folder.refresh()
    return aside if leaving else None


def _files(folder: Folder) -> list[Path]:
    """All but hidden files, links that lead elsewhere, and what a build can make again."""

    def is_kept(path: Path) -> bool:
        parts = path.relative_to(folder.root).parts
        if any(part.startswith(".") for part in parts) or not path.resolve().is_relative_to(folder.root):
            return False
        match parts:
            case (folder.own.name, "voices", voice, inner, *_):
                return not voice.endswith(".work") and inner != "cache"
            case (folder.own.name, inner, *_):
                return inner not in (folder.incoming.name, _REPLACED)
        return True

    return [path for path in sorted(folder.root.rglob("*")) if path.is_file() and is_kept(path)]


def _entries(root: Path, folder: Folder) -> list[Path]:
    """Relative names of what is at the top, and at the top of the studio's own subfolder."""
    own = root / folder.own.name
    outer = [path for path in root.iterdir() if path != own]
    inner = [path for path in own.iterdir() if path.name not in (folder.incoming.name, _REPLACED, MARKER)]
    return [path.relative_to(root) for path in outer + inner]


def _move(names: list[Path], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).rename(target / name)
