"""Tell Speech Dispatcher of the output module, for one user."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import platformdirs

from torchtts.io.files import write_text

SYSTEM_SETTINGS = Path("/etc/speech-dispatcher")
_OUR_LINES = re.compile(r"^# Added by torchtts\n.*\n", re.MULTILINE)
_KEPT_VARIABLES = ("TORCHTTS_HOME", "TORCHTTS_CACHE")


def launcher() -> Path:
    """Where Speech Dispatcher looks for a user's own modules."""
    return platformdirs.user_data_path().parent / "libexec" / "speech-dispatcher-modules" / "sd_torchtts"


def user_settings() -> Path:
    return platformdirs.user_config_path("speech-dispatcher") / "speechd.conf"


def install_module(*, as_default: bool = False) -> None:
    """The settings are changed only where they have to be: a single AddModule line hides all unlisted modules."""
    exports = [f"export {name}={shlex.quote(os.environ[name])}" for name in _KEPT_VARIABLES if name in os.environ]
    script = ["#!/bin/sh", *exports, f"exec {shlex.quote(sys.executable)} -P -m torchtts speechd run"]
    write_text(launcher(), "\n".join(script) + "\n")
    launcher().chmod(0o755)
    platformdirs.user_data_path().mkdir(exist_ok=True)  # Speech Dispatcher reaches the launcher by way of it.
    settings = _settings()
    lists_modules = re.search(r"(?im)^\s*AddModule\s", _OUR_LINES.sub("", settings))
    lines = []
    if lists_modules:
        lines.append(f'AddModule "torchtts" "{launcher()}" "torchtts.conf"')
    if as_default or "\nDefaultModule torchtts\n" in settings:
        lines.append("DefaultModule torchtts")
    _set_our_lines(lines)


def uninstall_module() -> None:
    launcher().unlink(missing_ok=True)
    _set_our_lines([])


def _settings() -> str:
    """Those that are in force."""
    for path in (user_settings(), SYSTEM_SETTINGS / "speechd.conf"):
        if path.is_file():
            return path.read_text("utf-8", "surrogateescape")
    return ""


def _copy_system_settings() -> None:
    """A user's settings replace the system's whole, so they must start as a copy."""
    for path in filter(Path.is_file, SYSTEM_SETTINGS.rglob("*")):
        copy = user_settings().parent / path.relative_to(SYSTEM_SETTINGS)
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)


def _set_our_lines(lines: list[str]) -> None:
    before = _settings()
    others = _OUR_LINES.sub("", before)
    if not lines and others == before:
        return
    if not user_settings().exists() and SYSTEM_SETTINGS.is_dir():
        _copy_system_settings()
    text = others.removesuffix("\n") + "\n" + "".join(f"# Added by torchtts\n{line}\n" for line in lines)
    user_settings().parent.mkdir(parents=True, exist_ok=True)
    user_settings().write_text(text, "utf-8", "surrogateescape")
