"""Download a voice from the Hugging Face Hub, or from the mirror that $HF_ENDPOINT names."""

import json
import os
import re
import shutil
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

from torchtts._support.progress import meter
from torchtts.errors import Error
from torchtts.voice import archive

PREFIX = "hf:"
_ID = re.compile(r"\w[\w.-]{0,95}/\w[\w.-]{0,95}", re.ASCII)
_TIMEOUT = 30  # Seconds without an answer.
_LARGEST_LISTING = 8 * 2**20  # Bytes.
_BLOCK = 2**18  # Bytes.


def repository(wanted: str) -> str:
    """The owner/name of "hf:owner/name"."""
    name = wanted.removeprefix(PREFIX).replace(os.sep, "/")
    if not _ID.fullmatch(name):
        raise Error(f'"{wanted}" is not a hub id. Write it as {PREFIX}owner/name.')
    return name


def download(name: str, folder: Path) -> None:
    """Fill the empty `folder` from a repository that holds a voice's files, or one exported file."""
    try:
        _download(name, folder)
    except HTTPError as error:
        raise Error(
            f"The hub did not give {PREFIX}{name} (status {error.code}). Check the id; a private voice needs $HF_TOKEN."
        ) from None
    except (OSError, HTTPException) as error:
        raise Error(f"Cannot download {PREFIX}{name}: {error}. Check the connection, and try again.") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Error(f"{PREFIX}{name} holds no voice: neither a voice.json nor a {archive.SUFFIX} file.") from None


def _download(name: str, folder: Path) -> None:
    files = f"{name}/resolve/main"
    try:
        _fetch(f"{files}/voice.json", folder / "voice.json", _LARGEST_LISTING)
    except HTTPError:
        _download_exported(name, folder)
        return
    sizes = json.loads((folder / "voice.json").read_bytes())["files"]
    if sum(map(abs, sizes.values())) > archive.LARGEST_VOICE or len(sizes) > archive.MOST_FILES:
        raise Error(f"{PREFIX}{name} is refused: it is larger than {archive.LARGEST_VOICE >> 20} MB.")
    for file, size in sizes.items():
        if not archive.is_voice_file(file):
            raise Error(f"{PREFIX}{name} is refused: {file!r} can be no part of a voice.")
        _fetch(f"{files}/{file}", folder / file, size)


def _download_exported(name: str, folder: Path) -> None:
    """The first exported file that the repository lists."""
    listing = folder / "download" / "listing.json"
    _fetch(f"api/models/{name}", listing, _LARGEST_LISTING)
    files = sorted(file["rfilename"] for file in json.loads(listing.read_bytes())["siblings"])
    exported = [file for file in files if file.endswith((archive.SUFFIX, ".zip"))][0]
    copy = listing.with_name(f"voice{archive.SUFFIX}")
    _fetch(f"{name}/resolve/main/{exported}", copy, archive.LARGEST_VOICE)
    archive.unpack(copy, folder)
    shutil.rmtree(listing.parent)


def _fetch(route: str, target: Path, most: int) -> None:
    request = Request(f"{os.environ.get('HF_ENDPOINT', 'https://huggingface.co').rstrip('/')}/{quote(route)}")
    if token := os.environ.get("HF_TOKEN"):  # Large files come by a redirect to another host, which must not see it.
        request.add_unredirected_header("Authorization", f"Bearer {token}")
    target.parent.mkdir(parents=True, exist_ok=True)
    with urlopen(request, timeout=_TIMEOUT) as reply, target.open("wb") as file:
        stated = int(reply.headers.get("Content-Length", 0))
        with meter(f"Downloading {target.name}", stated) as advance:
            while block := reply.read(_BLOCK):
                if max(stated, file.tell() + len(block)) > most:
                    raise Error(f"{route} is refused: it is larger than {most} bytes.")
                advance(file.write(block))
