"""The upgrade of a voice whose speaking models take other features than today's.

`torchtts voices upgrade VOICE` trains those models again from the voice's own recordings and labels, once, into the
user's cache. Loading runs that command when it has to, and says so. The voice's folder is never changed.
"""

import os
import shlex
import subprocess
import sys

from torchtts._support.paths import writable_cache_folder
from torchtts._support.progress import tell
from torchtts.errors import Error
from torchtts.voice.folder import VoiceFolder


def upgraded(folder: VoiceFolder) -> VoiceFolder:
    """The voice, with every model that speaking needs."""
    if not folder.needs_upgrade:
        return folder
    name = shlex.quote(str(folder.path))
    tell(f"{name} was built by another release, so its models are trained again, once: torchtts voices upgrade {name}")
    # Another process does it, so that one that speaks never holds the training code or its memory.
    command = [sys.executable, "-m", "torchtts", "voices", "upgrade", str(folder.path.resolve())]
    environment = os.environ | {"TORCHTTS_CACHE": str(writable_cache_folder())}
    subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, env=environment, check=False)
    reopened = VoiceFolder(folder.path)
    if reopened.needs_upgrade:
        raise Error(f"{name} could not be upgraded. Rebuild it: torchtts build {name} -o {name}")
    return reopened
