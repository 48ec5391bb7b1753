"""Whether eSpeak NG is installed, and which voices it has."""

import re
import shutil
import subprocess
import sys
from functools import cache

from torchtts.text.general.cldr import lineage

PROGRAM = "espeak-ng"
VOICE_NAME = re.compile(r"[a-z]{2,3}(-[a-z0-9]{1,12}){0,4}")  # So a stranger's voice can name no file.
LONGEST_WAIT = 30.0  # Seconds, for an answer that takes some milliseconds.
_INSTALL = {"darwin": "brew install espeak-ng", "win32": "winget install eSpeak-NG.eSpeak-NG"}
_OLDEST = (1, 50)  # Earlier ones hold their output back until the input ends.
_BETTER_VOICES = {
    "cmn": "cmn-latn-pinyin",  # The plain Mandarin voice turns characters into pinyin, and then reads that as English.
    "zh": "cmn-latn-pinyin",
    "zh-cmn": "cmn-latn-pinyin",
    "zh-hk": "yue",
    "chr-us-qaaa-x-west": "chr",  # The program does not find this one by its listed code.
}
_OTHER_LANGUAGE = re.compile(r"\(([a-z\d-]+) \d+\)")  # With its priority, in the last column of the list of voices.


def install_advice() -> str:
    return f"Install it with: {_INSTALL.get(sys.platform, 'sudo apt install espeak-ng')}"


def installed_version() -> str | None:
    """None if there is no program that is new enough."""
    path = shutil.which(PROGRAM)
    return _version(path) if path else None


def languages() -> frozenset[str]:
    """The codes that it lists, in lower case. Each is also the name of a voice."""
    path = shutil.which(PROGRAM)
    return _languages(path) if path else frozenset()


def voice_for(code: str) -> str | None:
    """The name of the nearest voice to a BCP 47 code, such as es-419 for es-AR.

    The program itself would take any unknown region for the language's first one, so only listed names are used.
    """
    listed = languages()
    for variety in map(str.lower, lineage(code)):
        for name in (_BETTER_VOICES.get(variety), variety):
            if name in listed and VOICE_NAME.fullmatch(name):
                return name
    return None


@cache
def _version(path: str) -> str | None:
    found = re.search(r"(\d+)\.(\d+)[\w.-]*", _output(path, "--version"))
    return found[0] if found and (int(found[1]), int(found[2])) >= _OLDEST else None


@cache
def _languages(path: str) -> frozenset[str]:
    listing = _output(path, "--voices").lower()
    own = re.findall(r"^ *\d+ +(\S+)", listing, re.MULTILINE)
    files = re.findall(r" [a-z]{3}/([a-z]{2,3}) ", listing)
    return frozenset(own + files + _OTHER_LANGUAGE.findall(listing))


def _output(*command: str) -> str:
    """Empty if the program does not answer."""
    try:
        return subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", timeout=LONGEST_WAIT, check=False
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
