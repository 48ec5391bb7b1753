"""A build in a process of its own, so that it can be watched and cancelled."""

import os
import re
import subprocess
import sys
import threading
from collections import deque

from torchtts.errors import Error
from torchtts.studio.folder import Folder


class Build:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._process: subprocess.Popen[str] | None = None
        self.state, self.step, self.percent = "idle", "", 0
        self.messages: deque[str] = deque(maxlen=40)

    def start(self) -> None:
        with self._folder.lock:
            if self.state == "running":
                raise Error("A build is running already.")
            corpus, output = str(self._folder.root), str(self._folder.output)
            command = [sys.executable, "-m", "torchtts", "build", corpus, "-o", output]
            environment = os.environ | {"TORCHTTS_PROGRESS_SECONDS": "0.5"}
            self._process = subprocess.Popen(
                command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace", env=environment
            )
            self.state, self.step, self.percent = "running", "Starting", 0
            self.messages.clear()
        threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()

    def cancel(self) -> None:
        if self._process and self.state == "running":
            self.step = "Cancelling"
            self._process.terminate()

    def _watch(self, process: subprocess.Popen[str]) -> None:
        for line in process.stderr or ():
            if bar := re.match(r"(.+?): +(\d+)%\|", line):
                self.step, self.percent = bar[1] if self.step != "Cancelling" else self.step, int(bar[2])
            elif line.strip() and not line.startswith("Training"):
                message = line.strip().removeprefix("torchtts: ").replace(str(self._folder.output), "the voice")
                self.messages.append(message.replace("See its report.json.", "Correct lists the doubtful ones."))
        status = process.wait()
        self._folder.refresh()
        self.state = "done" if not status else "cancelled" if self.step == "Cancelling" else "failed"
