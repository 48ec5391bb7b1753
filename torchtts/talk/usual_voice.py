"""Which voice `torchtts talk` takes when it is given none."""

from contextlib import suppress
from pathlib import Path

from torchtts.errors import Error
from torchtts.talk.stored import Stored, talk_folder
from torchtts.voice import library


class _Choice(Stored):
    folder: str = ""


def usual_voice() -> Path:
    """The user's default voice. Until they set one, the voice that they last took from the studio to the talk page."""
    name = library.default_name()
    if name == library.EMBEDDED_NAME and (folder := studio_voice()):
        return folder
    return library.folder_of(name)


def studio_voice() -> Path | None:
    """None if there never was one, or if it is gone."""
    with suppress(Error):
        folder = _Choice.load(_file()).folder
        if folder and Path(folder, "voice.json").is_file():
            return Path(folder)
    return None


def remember_studio_voice(folder: Path) -> None:
    _Choice(folder=str(folder)).save(_file())


def _file() -> Path:
    return talk_folder() / "studio-voice.json"
