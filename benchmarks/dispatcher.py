"""How soon a key sounds and a stop takes effect through Speech Dispatcher: python -m benchmarks.dispatcher [VOICE]

It starts a private Speech Dispatcher, whose sound goes to a file. The tests use that too. Run this file from another
release's folder, with that first on the path, to compare. It needs Debian's speech-dispatcher.
"""

import argparse
import os
import random
import socket
import string
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.common import TORCHTTS, sentences, table
from torchtts._support.paths import cache_folder

KEYS = string.ascii_lowercase + string.digits
_SETTINGS = 'AudioOutputMethod "libao"\nDefaultVolume 100\n'
_SOUND_TO_FILE = 'pcm.!default {{ type file; slave.pcm "null"; file "{}"; format "raw"; truncate false }}\n'
_ENDINGS = ("702 ", "703 ")  # A message has ended, or was stopped.
_PATIENCE = 60  # Seconds.
_KEY_INTERVAL = 0.08  # Seconds, as at 150 words a minute.
_LATEST_STOP = 0.1  # Seconds after a message begins.
_REST = 3.0  # Seconds in which the module prepares its keys.


class Client:
    """One connection, in Speech Dispatcher's own protocol."""

    def __init__(self, address: Path) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(_PATIENCE)
        self._socket.connect(str(address))
        self.lines = self._socket.makefile()
        self.send("SET self NOTIFICATION all on", until="2")

    def send(self, command: str, until: str | tuple[str, ...] = "") -> None:
        """With `until`, waits for a line that starts so."""
        self._socket.sendall(f"{command}\r\n".encode())
        while until and not next(self.lines).startswith(until):
            pass

    def close(self) -> None:
        self.lines.close()
        self._socket.close()


class Dispatcher:
    def __init__(self, home: Path, environment: dict[str, str]) -> None:
        self.sound = home / "sound.raw"
        self.address = home / "socket"
        self._environment = environment | {"SPEECHD_ADDRESS": f"unix_socket:{self.address}"}

    def played_bytes(self) -> int:
        return self.sound.stat().st_size if self.sound.exists() else 0

    def say(self, *arguments: str) -> tuple[str, NDArray[np.int16]]:
        """What spd-say prints, and the samples that are played."""
        before = self.played_bytes()
        command = ["spd-say", *arguments]
        done = subprocess.run(command, env=self._environment, capture_output=True, timeout=_PATIENCE, text=True)
        played = self.sound.read_bytes()[before:] if self.sound.exists() else b""
        return done.stdout, np.frombuffer(played, "<i2")


@contextmanager
def private_dispatcher(home: Path, voice: Path | None = None) -> Iterator[Dispatcher]:
    """One that has our module as its only one, and keeps all its files in `home`."""
    environment = _environment_at(home)
    settings = home / ".config" / "speech-dispatcher" / "speechd.conf"
    settings.parent.mkdir(parents=True)
    settings.write_text(_SETTINGS)
    (home / ".libao").write_text("default_driver=alsa\ndev=default\n")
    (home / ".asoundrc").write_text(_SOUND_TO_FILE.format(home / "sound.raw"))
    (home / "no modules").mkdir()
    commands = [["voices", "add", str(voice), "--name", "own"], ["voices", "default", "own"]] if voice else []
    for command in [*commands, ["speechd", "install", "--default"]]:
        subprocess.run([*TORCHTTS, *command], env=environment, check=True, stderr=subprocess.DEVNULL)
    dispatcher = Dispatcher(home, environment)
    places = ["-S", dispatcher.address, "-P", home / "pid", "-L", home, "-m", home / "no modules"]
    command = ["speech-dispatcher", "-s", "-t", "0", "-c", "unix_socket", *map(str, places)]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            while not dispatcher.address.exists() and process.poll() is None:
                time.sleep(0.05)
            yield dispatcher
        finally:
            process.terminate()


def _environment_at(home: Path) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "SPEECHD_", "PULSE_"))}
    return kept | {"HOME": str(home), "TORCHTTS_HOME": str(home / "voices"), "TORCHTTS_CACHE": str(cache_folder())}


def typing_delays(dispatcher: Dispatcher, client: Client) -> list[float]:
    """Seconds from each key to its first samples in the sound file. A key that is late makes the next ones late."""
    delays = []
    start = time.perf_counter()
    for number, key in enumerate(KEYS):
        pressed = start + number * _KEY_INTERVAL
        time.sleep(max(0.0, pressed - time.perf_counter()))
        if number:
            client.send("CANCEL self", until=_ENDINGS)  # As a screen reader cuts off the last key.
        before = dispatcher.played_bytes()
        client.send(f"CHAR {key}")
        while dispatcher.played_bytes() == before and time.perf_counter() < pressed + _PATIENCE:
            time.sleep(0.0005)
        delays.append(time.perf_counter() - pressed)
    client.send("CANCEL self", until=_ENDINGS)
    return delays


def stop_delays(client: Client, count: int) -> list[float]:
    """Seconds from a stop, at a random moment of a long message, to its confirmation."""
    chance = random.Random(0)
    delays = []
    for seed in range(count):
        client.send("SPEAK", until="230")
        client.send(" ".join(sentences(400, seed)) + "\r\n.", until="701 ")
        time.sleep(chance.uniform(0, _LATEST_STOP))
        start = time.perf_counter()
        client.send("STOP self", until="703 ")
        delays.append(time.perf_counter() - start)
    return delays


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice", type=Path, nargs="?")
    arguments.add_argument("--stops", type=int, default=200)
    options = arguments.parse_args()
    delays = {}
    with tempfile.TemporaryDirectory() as home, private_dispatcher(Path(home), options.voice) as dispatcher:
        dispatcher.say("-w", "Ready.")
        time.sleep(_REST)
        with closing(Client(dispatcher.address)) as client:
            delays["36 keys, typed quickly"] = typing_delays(dispatcher, client)
            client.send("SET self RATE 40", until="2")
            delays["the same, just after a change of rate"] = typing_delays(dispatcher, client)
            delays[f"{options.stops} stops"] = stop_delays(client, options.stops)
    rows = [(name, *np.percentile(1000 * np.array(own), [50, 99, 100]).tolist()) for name, own in delays.items()]
    print(table(("ms", "median", "99th percentile", "worst"), rows))


if __name__ == "__main__":
    main()
