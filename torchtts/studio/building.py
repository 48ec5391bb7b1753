"""Build the studio's voice, as a job."""

from contextlib import suppress

from torchtts._support.progress import Progress
from torchtts.errors import Error
from torchtts.studio.build_clock import BuildClock
from torchtts.studio.folder import Folder
from torchtts.studio.job import Job
from torchtts.studio.names import give_voice_the_lexicon


class Build(Job):
    def __init__(self, folder: Folder) -> None:
        super().__init__()
        self._folder = folder
        self._clock = BuildClock(0.0)

    def start(self, minutes: float) -> None:
        """`minutes` of recordings tell how long it will take."""
        folder = self._folder
        with folder.lock:
            if self.state == "running":
                raise Error("A build is running already.")
            if not folder.used:
                raise Error("There is nothing to build from yet. Record some sentences, or bring recordings.")
            self._clock = BuildClock(minutes)
            self._launch("torchtts.studio.builder", folder.root, folder.output, folder.language)

    def _reading(self) -> tuple[str, float, float]:
        return self._clock.step, *self._clock.reading()

    def _advance(self, progress: Progress) -> None:
        self._clock.advance(progress.step)

    def _finish(self, has_succeeded: bool) -> None:
        self._folder.refresh("corpus", "built", "takes", "report", "voices")
        with suppress(Error):  # An export tries again, and then says what is wrong.
            give_voice_the_lexicon(self._folder)  # A name may have been fixed during the build.

    def _reworded(self, message: str) -> str:
        # Neither is news: the page shows what is excluded, and what was built.
        if message.endswith(("excluded by hand", "See its report.json.")):
            return ""
        return super()._reworded(message.replace(str(self._folder.output), "The voice"))
