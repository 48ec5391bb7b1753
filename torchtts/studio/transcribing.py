"""Cut the recordings that have no text into sentences and find their words, as a job."""

import shutil
from pathlib import Path
from typing import Any

from torchtts._support.extras import needs_extra
from torchtts._support.progress import Progress
from torchtts.annotation.transcription.whisper import FOR_ENGLISH, FOR_OTHER_LANGUAGES, Whisper
from torchtts.errors import Error
from torchtts.studio.folder import Folder
from torchtts.studio.importing import import_sentences
from torchtts.studio.job import Job

_MEGABYTES = {FOR_ENGLISH: 290, FOR_OTHER_LANGUAGES: 970}  # To download.


class Transcribing(Job):
    """`model` is a folder or a name on the hub. By default, it is the one that suits the studio's language."""

    def __init__(self, folder: Folder, model: str | None = None) -> None:
        super().__init__()
        self._folder = folder
        self._model = model
        self._output = folder.incoming / "sentences"
        self._progress = Progress()

    def needed_download(self) -> dict[str, Any] | None:
        """What the user must agree to fetch, or None if the model is on this computer. It asks no server."""
        name = self._model_name
        if Path(name).exists():
            return None
        with needs_extra("transcribe"):
            from huggingface_hub import try_to_load_from_cache
        try:
            weights = try_to_load_from_cache(name, "model.safetensors")  # They are the last file to be fetched.
        except ValueError:
            raise Error(f"{name} is neither a folder nor the name of a Whisper model.") from None
        return None if isinstance(weights, str) else {"name": name, "megabytes": _MEGABYTES.get(name)}

    def start(self, *, may_download: bool) -> None:
        folder = self._folder
        with folder.lock:
            if self.state == "running":
                return
            if not folder.corpus.untranscribed:
                raise Error("Every recording has its words already.")
            if not may_download and self.needed_download():
                raise Error("The speech recogniser has to be downloaded first.")
            shutil.rmtree(self._output, ignore_errors=True)
            work = folder.output.with_name("transcribing.work")
            arguments = [folder.root, self._output, work, folder.language, self._model_name]
            if may_download:
                arguments.append("--download")
            self._progress = Progress(task="Starting")
            self._launch("torchtts.studio.transcriber", *arguments)

    @property
    def _model_name(self) -> str:
        return Whisper(self._model, self._folder.language).name

    def _reading(self) -> tuple[str, float, float | None]:
        return self._progress.task, self._progress.fraction, self._progress.seconds_left

    def _advance(self, progress: Progress) -> None:
        self._progress = progress

    def _finish(self, has_succeeded: bool) -> None:
        try:
            if has_succeeded:
                import_sentences(self._folder, self._output)
        finally:
            shutil.rmtree(self._output, ignore_errors=True)

    def _reworded(self, message: str) -> str:
        return super()._reworded(message.replace(str(self._folder.root), "these recordings"))
