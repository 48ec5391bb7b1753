"""Fetch a CMU ARCTIC speaker, from the addresses and with the checksums that torchaudio lists."""

import http.client
import shutil
import tarfile
import tempfile
import urllib.request
from pathlib import Path

from torchtts._support.paths import cache_folder
from torchtts._support.progress import tell
from torchtts.building.workspace import file_digest
from torchtts.errors import Error

_TIMEOUT = 60  # Seconds.


def download(speaker: str) -> Path:
    from torchaudio.datasets.cmuarctic import _CHECKSUMS

    known = {url.split("_")[-2]: (url, checksum) for url, checksum in _CHECKSUMS.items()}
    if speaker not in known:
        raise Error(f'CMU ARCTIC has no speaker "{speaker}". It has {", ".join(known)}.')
    return fetch(*known[speaker], cache_folder() / "corpora")


def fetch(url: str, sha256: str, folder: Path) -> Path:
    """Download, verify and unpack NAME.tar.bz2 into `folder`/NAME, unless that is there already."""
    corpus = folder / url.rsplit("/", 1)[1].removesuffix(".tar.bz2")
    if corpus.is_dir():
        return corpus
    folder.mkdir(parents=True, exist_ok=True)
    tell(f"Downloading {url}")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        archive = Path(scratch, "archive")
        try:
            with urllib.request.urlopen(url, timeout=_TIMEOUT) as reply, archive.open("wb") as file:
                shutil.copyfileobj(reply, file)
        except (OSError, http.client.HTTPException) as error:
            raise Error(f"Cannot download {url}: {error}. Try again, or fetch it yourself and give --corpus.") from None
        if file_digest(archive) != sha256:
            raise Error(f"{url} does not match its checksum. Try again, or fetch it yourself and give --corpus.")
        with tarfile.open(archive) as packed:
            packed.extractall(scratch, filter="data")
        Path(scratch, corpus.name).rename(corpus)
    return corpus
