"""eSpeak NG as a separate program that stays alive: a line of text in, a line of phones out."""

import os
import subprocess
import threading
import weakref
from collections.abc import Sequence
from contextlib import suppress

from torchtts.errors import Error
from torchtts.text.general import espeak_program

_FASTEST = "449"  # Words a minute. It makes the sound even when told to be quiet, and less of it at speed.
_LINES_AT_ONCE = 8  # They fit any pipe, so writing never waits for reading.
_END_MARK = "[[ktktkt]]"  # Phonemes that no word has.


class EspeakProcess:
    """Threads take turns. It starts on first use, and again after a fork or a crash.

    Unless `is_ipa`, it answers with its own names for phones.
    """

    def __init__(self, voice: str, is_ipa: bool = True) -> None:
        self._voice = voice
        self._notation = "--ipa" if is_ipa else "-x"
        self._lock = threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self._owner = 0  # The id of the process that started it.
        self._end = ""  # Its answer to the end mark, which a language's sound rules may change.

    def __call__(self, lines: Sequence[str]) -> list[str]:
        """Each line's words with spaces between them, and their phones with underscores."""
        answers: list[str] = []
        for first in range(0, len(lines), _LINES_AT_ONCE):
            group = lines[first : first + _LINES_AT_ONCE]
            found = self._ask(group)
            if len(found) != len(group):  # It has cut a line in two.
                found = [" ".join(self._ask([line])) for line in group]
            answers += found
        return answers

    def _ask(self, lines: Sequence[str]) -> list[str]:
        with self._lock:
            process = self._running()
            watchdog = threading.Timer(espeak_program.LONGEST_WAIT, process.kill)
            watchdog.daemon = True
            watchdog.start()
            answers = None
            try:
                with suppress(OSError):
                    answers = self._exchange(process, lines)
            finally:
                watchdog.cancel()
                if answers is None:  # What it still has to say would be taken for the answers to the next question.
                    _stop(process, self._owner)
            if answers is None:
                raise Error(
                    f'eSpeak NG gave no answer for "{lines[0][:40]}". Check that it has the voice {self._voice}, '
                    "or give the words in a lexicon."
                )
            return answers

    def _exchange(self, process: "subprocess.Popen[str]", lines: Sequence[str]) -> list[str] | None:
        """None if the program ends first."""
        assert process.stdin and process.stdout
        if not self._end:
            print(_END_MARK, file=process.stdin, flush=True)
            self._end = process.stdout.readline()
        print(*lines, _END_MARK, sep="\n", file=process.stdin, flush=True)
        answers: list[str] = []
        while answer := process.stdout.readline():
            if answer.strip() == self._end.strip():
                return answers
            answers.append(answer.strip())
        return None

    def _running(self) -> "subprocess.Popen[str]":
        if self._process is None or self._owner != os.getpid() or self._process.poll() is not None:
            if not espeak_program.installed_version():
                raise Error(f"This voice needs eSpeak NG 1.50 or later to read text. {espeak_program.install_advice()}")
            options = ["-q", "-b", "1", self._notation, "--sep=_", "-s", _FASTEST, "-v", self._voice]
            self._process = subprocess.Popen(
                [espeak_program.PROGRAM, *options],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                encoding="utf-8",
                errors="replace",
            )
            self._owner = os.getpid()
            self._end = ""
            weakref.finalize(self, _stop, self._process, self._owner)
        return self._process


def _stop(process: "subprocess.Popen[str]", owner: int) -> None:
    if owner == os.getpid() and process.returncode is None:
        process.kill()
        with suppress(OSError):
            process.communicate()
