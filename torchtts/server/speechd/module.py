"""Answer Speech Dispatcher's commands. It plays the sound itself, so the module only sends samples."""

import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import BinaryIO

from torchtts.errors import Error, warn
from torchtts.server.speechd import protocol
from torchtts.server.speechd.speaker import COMMON_KEYS, Settings, Speaker
from torchtts.voice.library import same_language

_MESSAGES = ("SPEAK", "CHAR", "KEY", "SOUND_ICON")
_OWN_MARK = b"700-__spd_"  # Speech Dispatcher puts these between sentences, and resumes from them.
_NO_VARIANT = "none"
_THREADS = 3  # A new message need not wait for the sentence that a stopped one is still at.


@dataclass
class _Message:
    command: str
    text: str
    settings: Settings
    is_pausing: bool = False


class OutputModule:
    """Commands are read on the caller's thread and messages are spoken on others, so a stop is answered at once."""

    def __init__(self, source: BinaryIO, target: BinaryIO) -> None:
        self._lines = protocol.lines(source)
        self._target = target
        self._given: dict[str, str] = {}
        self._current: _Message | None = None
        self._writing = threading.Lock()
        self._preparing = threading.Lock()
        self._threads = ThreadPoolExecutor(_THREADS)

    def run(self, load_speaker: Callable[[], Speaker] = Speaker) -> None:
        """Until it is told to quit."""
        next(self._lines, "INIT")
        try:
            speaker = load_speaker()
        except Error as error:
            self._reply(399, str(error), "ERR CANT INIT MODULE")
            raise
        self._reply(299, "torchtts is ready.", "OK LOADED SUCCESSFULLY")
        try:
            for command in self._lines:
                self._obey(command, speaker)
                if command == "QUIT":
                    break
        finally:
            self._current = None
            self._threads.shutdown(wait=False, cancel_futures=True)

    def _obey(self, command: str, speaker: Speaker) -> None:
        if command in _MESSAGES:
            self._reply(202, "OK RECEIVING MESSAGE")
            message = _Message(command, "\n".join(protocol.block(self._lines)), speaker.settings(self._given))
            self._reply(200, "OK SPEAKING")
            self._current = message
            self._send(message, protocol.BEGIN)
            self._threads.submit(self._speak, message, speaker)
        elif command == "STOP":
            self._send(self._current, protocol.STOPPED, is_last=True)
        elif command == "PAUSE":
            if message_now := self._current:
                message_now.is_pausing = True
        elif command == "SET":
            self._given |= self._received()
            self._reply(203, "OK SETTINGS RECEIVED")
        elif command == "AUDIO":
            if self._received().get("audio_output_method") == "server":
                self._reply(203, "OK AUDIO INITIALIZED")
            else:
                self._reply(300, "This needs Speech Dispatcher 0.11 or later, with working sound.", "MODULE ERROR")
        elif command == "LOGLEVEL":
            self._received()
            self._reply(203, "OK LOGLEVEL SET")
        elif command.startswith("LIST VOICES"):
            self._list_voices(speaker, *command.split()[2:4])
        elif command.startswith("DEBUG"):
            self._reply(200, "OK DEBUGGING")
        elif command == "QUIT":
            self._reply(210, "OK QUIT")
        else:
            self._reply(300, "ERR UNKNOWN COMMAND")

    def _list_voices(self, speaker: Speaker, language: str = "", variant: str = _NO_VARIANT) -> None:
        """Later releases of Speech Dispatcher may ask for a language, and for a variant, of which we have none."""
        rows = []
        for name, own_language in speaker.languages.items():
            if variant.lower() == _NO_VARIANT and (not language or same_language(own_language, language)):
                rows.append(f"{name}\t{own_language}\t{_NO_VARIANT}")
        if rows:
            self._reply(200, *rows, "OK VOICE LIST SENT")
        else:
            self._reply(304, "CANT LIST VOICES")

    def _received(self) -> dict[str, str]:
        self._reply(207, "OK RECEIVING SETTINGS")
        settings = {}
        for line in protocol.block(self._lines):
            name, _, value = line.partition("=")
            settings[name] = value
        return settings

    def _speak(self, message: _Message, speaker: Speaker) -> None:
        try:
            ending = self._send_all(message, speaker.events(message.command, message.text, message.settings))
        except Error as error:
            warn(str(error))
            ending = protocol.END
        except Exception:  # Whatever went wrong, the next message must still be spoken.
            traceback.print_exc()
            ending = protocol.END
        self._send(message, ending, is_last=True)
        self._prepare_keys(speaker, message.settings)

    def _prepare_keys(self, speaker: Speaker, settings: Settings) -> None:
        """Only while nothing else is asked for, and on one thread, so that the others are free for the next key."""
        if not self._preparing.acquire(blocking=False):
            return
        try:
            for key in COMMON_KEYS:
                if self._current is None:
                    speaker.key_sound(key, settings)
        finally:
            self._preparing.release()

    def _send_all(self, message: _Message, events: Iterator[bytes]) -> bytes:
        """Returns the event that ends the message."""
        while message is self._current and (event := next(events, None)):
            self._send(message, event)
            if message.is_pausing and event.startswith(_OWN_MARK):
                return protocol.PAUSED
        return protocol.END

    def _send(self, message: _Message | None, event: bytes, *, is_last: bool = False) -> None:
        """Nothing is sent for a message that has had its last event."""
        with self._writing:
            if message is not None and message is self._current:
                self._current = None if is_last else message
                self._target.write(event)
                self._target.flush()

    def _reply(self, code: int, *rows: str) -> None:
        with self._writing:
            self._target.write(protocol.reply(code, *rows))
            self._target.flush()
