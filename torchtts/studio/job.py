"""Long work in a process of its own, so that it can be watched and cancelled."""

import json
import os
import subprocess
import sys
import threading
import warnings
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, Literal

from torchtts._support.progress import Progress, reporting, tell
from torchtts.errors import Error
from torchtts.talk.web import without_shell_talk

_PROGRESS = "progress: "  # It starts a line of the process's output that is no message.
_MOST_MESSAGES = 40


class Job(ABC):
    """The studio's side. The process's side is `run_as_job`."""

    def __init__(self) -> None:
        self.state: Literal["idle", "running", "done", "cancelled", "failed"] = "idle"
        self._process: subprocess.Popen[str] | None = None
        self._messages: deque[str] = deque(maxlen=_MOST_MESSAGES)
        self._is_cancelled = False

    def status(self) -> dict[str, Any]:
        step, fraction, seconds_left = self._reading()
        return {
            "state": self.state,
            "step": "Cancelling" if self._is_cancelled else step,
            "percent": int(100 * fraction),
            "seconds_left": seconds_left,
            "messages": list(self._messages),
        }

    def cancel(self) -> None:
        if self._process and self.state == "running":
            self._is_cancelled = True
            self._process.terminate()

    @abstractmethod
    def _reading(self) -> tuple[str, float, float | None]:
        """The step, the fraction done, and the seconds left if they are known."""

    @abstractmethod
    def _advance(self, progress: Progress) -> None: ...

    @abstractmethod
    def _finish(self, has_succeeded: bool) -> None:
        """Called after the process has ended, and before the page hears of it."""

    def _reworded(self, message: str) -> str:
        """For the page. An empty message is not shown."""
        return without_shell_talk(message)

    def _launch(self, module: str, *arguments: object) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONIOENCODING": "utf-8", "HF_HUB_VERBOSITY": "error"},
        )
        self.state = "running"
        self._is_cancelled = False
        self._messages.clear()
        threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()

    def _watch(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout
        with process:
            for line in process.stdout:
                if line.startswith(_PROGRESS):
                    self._advance(Progress(**json.loads(line.removeprefix(_PROGRESS))))
                elif message := self._reworded(line.strip()):
                    self._messages.append(message)
        has_succeeded = process.returncode == 0
        try:
            self._finish(has_succeeded)
        except (Error, OSError) as error:
            self._messages.append(self._reworded(str(error)))
            has_succeeded = False
        if has_succeeded:
            self.state = "done"
        else:
            self.state = "cancelled" if self._is_cancelled else "failed"


def run_as_job(work: Callable[[], object]) -> None:
    """Do the work, and keep telling its progress on standard output. If the studio has gone, that write ends it."""
    warnings.showwarning = lambda message, *_, **__: tell(str(message))
    try:
        with reporting(report):
            work()
    except Error as error:
        sys.exit(str(error))


def report(progress: Progress) -> None:
    sys.stdout.write(f"{_PROGRESS}{json.dumps(asdict(progress))}\n")  # One write, which no message can split.
    sys.stdout.flush()
