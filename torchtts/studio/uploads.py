"""Files that the page sends one by one, and then has the studio use together."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import Annotated

from fastapi import Path as InPath
from fastapi import Request

from torchtts.errors import Error
from torchtts.io.files import replacing
from torchtts.studio.folder import Folder

Batch = Annotated[str, InPath(pattern=r"^[0-9a-f-]{8,40}$")]  # The page's name for files that belong together.


async def receive(folder: Folder, batch: str, name: str, request: Request) -> None:
    """Write a request's body to the disk as it comes."""
    place = PureWindowsPath(name)  # It splits at both kinds of slash.
    if place.anchor or ".." in place.parts or not place.parts or "\0" in name:
        raise Error(f'A file cannot be named "{name}". Rename it.')
    with replacing(folder.incoming.joinpath(batch, *place.parts)) as temporary, temporary.open("wb") as file:
        async for block in request.stream():
            file.write(block)


@contextmanager
def uploaded(folder: Folder, batch: str) -> Iterator[Path]:
    """The folder of a batch, which is deleted afterwards and named in no message."""
    files = folder.incoming / batch
    if not files.is_dir():
        raise Error("No files have arrived. Choose them again.")
    try:
        yield files
    except Error as error:
        raise Error(str(error).replace(f"{files}{os.sep}", "").replace(str(files), "This")) from None
    finally:
        shutil.rmtree(files, ignore_errors=True)
