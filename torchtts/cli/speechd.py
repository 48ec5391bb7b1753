"""speechd, and its subcommands."""

import gc
import shutil
import sys
import threading
import warnings
from argparse import Namespace

import torch

from torchtts import kernels
from torchtts._support.progress import tell
from torchtts.errors import Error, SpeechWarning
from torchtts.server.speechd.installation import install_module, launcher, uninstall_module
from torchtts.server.speechd.module import OutputModule
from torchtts.server.speechd.speaker import Speaker
from torchtts.voice.library import DEFAULT_NAME
from torchtts.voice.voice import Voice

_SWITCH_SECONDS = 0.001  # The longest that a speaking thread may keep the one that reads commands waiting.


def install(options: Namespace) -> None:
    if not shutil.which("speech-dispatcher"):
        raise Error("Speech Dispatcher is not installed. On Debian or Ubuntu: sudo apt install speech-dispatcher")
    # What is slow the first time must not hold up a screen reader.
    Voice.load(DEFAULT_NAME).synthesize("Ready.")
    kernels.load()
    install_module(as_default=options.default)
    tell(f"Wrote {launcher()}. Speech Dispatcher finds it when it next starts, as after logging in again.")
    tell('Then try it: spd-say -o torchtts "Hello there."')


def uninstall(options: Namespace) -> None:
    uninstall_module()


def run(options: Namespace) -> None:
    torch.set_num_threads(1)  # Single sentences gain nothing from more.
    warnings.simplefilter("ignore", SpeechWarning)  # They quote the text, and what is on a screen belongs in no log.
    sys.setswitchinterval(_SWITCH_SECONDS)
    OutputModule(sys.stdin.buffer, sys.stdout.buffer).run(_load_speaker)


def _load_speaker() -> Speaker:
    """Loading a model, or collecting garbage among all that is loaded, would later hold up a key or a stop."""
    speaker = Speaker()
    speaker.warm_up()
    gc.freeze()
    kernels.load_in_background()  # A screen reader's start does not wait for them.
    threading.Thread(target=_freeze_with_kernels, daemon=True).start()
    return speaker


def _freeze_with_kernels() -> None:
    kernels.load()
    gc.freeze()
